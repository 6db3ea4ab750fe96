"""From concessions to the result's list of losers."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lotwise.market.money import amount_decimals, rounded
from lotwise.market.results.losers import Basis, Cause, Loser, Proof
from lotwise.pricing.levels.causes import Obstacles
from lotwise.pricing.levels.knowledge import Knowledge

_UNIT_PLACES = 6
# A cost function has no lots of its own to take, so no swap tells more than this.
_OF_A_FUNCTION = Obstacles(("price",))


def as_losers(known: Knowledge, obstacles: dict[int, Obstacles]) -> tuple[Loser, ...]:
    model, offers = known.model, known.offers
    market, exact, cents = model.market, known.exact, amount_decimals(model.market)
    sign, single = market.settings.sign, np.diff(offers.rate.indptr) == 1
    losers = []
    for offer, bid in enumerate(offers.bid.tolist()):
        low, high = float(known.low[offer]), float(known.high[offer])
        basis: Basis = (
            "function"
            if bid < 0
            else "total"
            if market.bids.package[bid]
            else "unit"
            if single[offer]
            else "lines"
        )
        proof: Proof = (
            "never"
            if low == math.inf
            else "exact"
            if exact[offer]
            else "searched"
            if known.searched[offer]
            else "bounds"
        )
        name = model.bid_name(int(offers.first_slot[offer]))
        loser = Loser(market.bidders.names[offers.bidder[offer]], name, None, None, basis, proof)
        price, scale = float(offers.price[offer]), 1.0
        if bid < 0:
            price, scale, lots = _nearest_bundle(known, offer)
            loser = replace(loser, lots=lots)
        places = _UNIT_PLACES if basis == "unit" else cents
        if not math.isnan(price):
            stated = price if basis in ("unit", "total") else rounded(price, places)
            near, far = (price - sign * scale * concession for concession in (min(low, high), high))
            loser = _with_level(replace(loser, price=stated), near, far, places, sign)
        causes, rules = _causes(obstacles.get(offer, _OF_A_FUNCTION), low, high)
        losers.append(replace(loser, causes=causes, rules=rules))
    return tuple(losers)


def _with_level(loser: Loser, near: float, far: float, places: int, sign: int) -> Loser:
    assert loser.price is not None
    clip = min if sign > 0 else max
    if loser.proof == "never":
        return loser
    if loser.proof != "bounds":
        return replace(loser, winning_level=clip(rounded(far, places), loser.price))
    least, most = sorted((near, far))
    unit = 10.0**places
    low = math.floor(least * unit + 1e-3) / unit if math.isfinite(least) else None
    high = math.ceil(most * unit - 1e-3) / unit if math.isfinite(most) else None
    low, high = (None if end is None else clip(end, loser.price) for end in (low, high))
    return replace(loser, level_low=low, level_high=high)


def _nearest_bundle(known: Knowledge, offer: int) -> tuple[float, float, tuple[str, ...]]:
    """What a cost function asks in the award where it ties, its figures' sum, and its lots there."""
    change, model = known.change(offer), known.model
    if change is None or known.low[offer] == math.inf:
        return math.nan, 0.0, ()
    x = known.x + change.toarray()[0]
    columns, slots = known.offers.direction[[offer]].indices, known.offers.slots(offer)
    money = model.draft.money[columns] * x[columns]
    lots = np.unique(model.draft.slot_lot[slots[model.units[slots] @ x > 0]])
    return (
        float(money.sum()),
        float(np.abs(money).sum()),
        tuple(model.market.lots.names[lot] for lot in lots),
    )


def _causes(found: Obstacles, low: float, high: float) -> tuple[tuple[Cause, ...], tuple[str, ...]]:
    """What the direct swap breaks is no cause if another way costs the bid nothing more."""
    if high <= 1e-9 and low < math.inf:
        return ("tie",), ()
    if found.direct and high <= found.alone * (1 + 1e-9):
        return found.direct, ()
    return (*found.direct, *found.further) or ("combination",), found.rules
