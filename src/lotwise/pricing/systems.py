"""The way in to every price system."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from lotwise.clearing import Cleared
from lotwise.market.faults import InputError, listing, suggestion
from lotwise.market.names import key
from lotwise.market.results.prices import Prices, price_key
from lotwise.pricing.clock import Clock
from lotwise.pricing.cuts import cuts
from lotwise.pricing.lagrangian import lagrangian
from lotwise.pricing.linear import linear
from lotwise.pricing.marginal import marginal
from lotwise.pricing.nonlinear import nonlinear
from lotwise.pricing.offers import Offers, offers_of
from lotwise.pricing.options import read_options
from lotwise.pricing.reduced import reduced
from lotwise.solver import Options

_UNFINISHED = {
    "linear": "Time ran out: the distortions may not be the least, nor the prices unique.",
    "nonlinear": "Time ran out: fewer vectors may do, or more of the losers may be priced out.",
    "reduced": "Time ran out: fewer deletions may do, and a greatest reduced cost may be greater.",
    "cuts": "The search for cuts ended with some losers not priced out. Raise max_cuts and the "
    "time limit, or use nonlinear prices.",
    "marginal": "Time ran out before every value and LP level was proven. Raise the time limit, or "
    "use lagrangian prices, which estimate the values from one LP.",
}


def price(
    cleared: Cleared,
    method: str,
    options: Options | None = None,
    variant: Mapping[str, Any] | None = None,
    *,
    executor: Executor | None = None,
    on_done: Callable[[int, int], None] | None = None,
) -> Prices:
    """Prices for an award. `InputError` says why a method does not apply, and which one does."""
    chosen = read_options(variant or {}, method)
    clock, offers = Clock(options), offers_of(cleared)
    if method == "linear":
        prices = linear(offers, clock, **chosen)
    elif method == "nonlinear":
        levels = chosen.pop("levels", True)
        prices = nonlinear(offers, clock, **chosen)
        if levels and prices.unexplained:
            prices = _with_levels(cleared, prices, clock.rest(), executor, on_done)
    elif method == "reduced":
        prices = reduced(offers, clock, _deleted(offers, **chosen))
    elif method == "cuts":
        prices = cuts(offers, clock, halve=_lots(offers, chosen.pop("halve", ())), **chosen)
    elif method == "marginal":
        prices = marginal(cleared, offers, clock, executor, on_done)
    else:
        prices = lagrangian(cleared.model, offers, clock)
    notes = [*prices.notes, *_caveats(cleared, prices)]
    if clock.cut_short:
        notes.insert(0, _UNFINISHED[method])
    return replace(prices, complete=not clock.cut_short, notes=tuple(notes))


def _with_levels(
    cleared: Cleared,
    prices: Prices,
    options: Options,
    executor: Executor | None,
    on_done: Callable[[int, int], None] | None,
) -> Prices:
    """A bid that no vector prices out is told the price at which it would have won."""
    from lotwise.pricing.levels import winning_levels

    market = cleared.market
    bids = [
        market.bids.find(market.bidders.names.find(each.bidder), each.bid)
        for each in prices.unexplained
    ]
    found = winning_levels(cleared, options, bids=bids, executor=executor, on_done=on_done)
    losers = {(each.bidder, each.bid): each for each in found}
    unexplained = tuple(
        replace(each, winning_level=loser.winning_level, basis=loser.basis)
        if (loser := losers.get((each.bidder, each.bid)))
        else each
        for each in prices.unexplained
    )
    notes = prices.notes
    if any(each.winning_level is None for each in unexplained):
        notes += ("A bid has no winning level if no price would win, or if time ran out first.",)
    return replace(prices, unexplained=unexplained, notes=notes)


def _caveats(cleared: Cleared, prices: Prices) -> Iterable[str]:
    market, award = cleared.market, cleared.award
    if award.payments is not None and award.payments.method != "bid":
        yield f"Prices explain the bids as they were made, not the {award.payments.method} payments."
    if prices.method in ("marginal", "lagrangian"):
        return
    if market.parts:
        yield (
            "Only the bids in the bids and packages tables are priced out, not all that a cost "
            "function or a synergy implies. Lagrangian and marginal prices take those in."
        )
    unseen = {
        "rules": market.rules,
        "adjustments": market.adjustments,
        "discounts": market.discounts,
        "plans": len(market.bids.plans),
    }
    if prices.unexplained and (terms := [name for name, rows in unseen.items() if rows]):
        yield (
            f"Prices of lots do not show {listing(terms)}, which may be why a bid lost. Winning "
            "levels (--explain) and lagrangian prices take them in."
        )
    if prices.unexplained and award.status != "optimal":
        yield "The award is not proven optimal, so a bid that is not priced out may belong in a better one."


def _deleted(
    offers: Offers, delete: tuple[Any, ...] | None = None, keep: tuple[Any, ...] | None = None
) -> list[int] | None:
    if keep is not None:
        return sorted(set(range(offers.winners, len(offers))) - set(_offers_named(offers, keep)))
    if delete is None:
        return None
    found = _offers_named(offers, delete)
    if winning := [price_key(*offers.name(at)) for at in found if at < offers.winners]:
        raise InputError(
            f"a reduced auction keeps its winners, so {winning[0]!r} cannot be deleted."
        )
    return found


def _offers_named(offers: Offers, names: tuple[Any, ...]) -> list[int]:
    """Each is a pair of bidder and bid, "bidder: bid", or a name that only one bid has."""
    bids, bidders = offers.market.bids, offers.market.bidders.names
    known: dict[str, list[int]] = {}
    for bid, (bidder, name) in enumerate(zip(bids.bidder.tolist(), bids.names, strict=True)):
        for label in (name, f"{bidders[bidder]}: {name}"):
            known.setdefault(key(label), []).append(bid)
    found = []
    for name in names:
        label = ": ".join(map(str, name)) if isinstance(name, tuple | list) else str(name)
        matches = known.get(key(label), [])
        if len(matches) != 1:
            fault = (
                f"several bids are called {label!r}." if matches else f"there is no bid {label!r}."
            )
            hint = "" if matches else suggestion(label, known)
            raise InputError(f"{fault}{hint} Name a bid as 'bidder: bid'.")
        found += matches
    return [int(at) for at in np.flatnonzero(np.isin(offers.bid, found))]


def _lots(offers: Offers, names: tuple[Any, ...]) -> list[int]:
    known = offers.market.lots.names
    for name in map(str, names):
        if name not in known:
            raise InputError(f"halve names the unknown lot {name!r}.{suggestion(name, known)}")
    return sorted({known.find(str(name)) for name in names})
