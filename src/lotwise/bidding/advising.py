"""Choose the model for a bidder, and advise it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np

from lotwise.bidding import functions
from lotwise.bidding.advice import Advice, Offer
from lotwise.bidding.floor import Floor
from lotwise.bidding.packages import advise_package
from lotwise.bidding.position import Position
from lotwise.market.faults import InputError, listing
from lotwise.market.market import Market
from lotwise.market.money import decimals, rounded

Parts = list[tuple[Offer, list[dict[str, Any]]]]


def advise(
    market: Market,
    bidder: str,
    *,
    prices: Mapping[str, float] | None = None,
    form: Literal["packages", "functions"] | None = None,
    keep_lots: bool | None = None,
    risk: str | None = None,
    min_profit: float = 0.0,
    min_margin: float | None = None,
    min_markup: float | None = None,
    method: Literal["closed", "program"] = "closed",
) -> Advice:
    """The most profitable bid that is as competitive as the bidder's last, or why to withdraw.

    It reads only the bidder's own `costs` and bids, and the announced `prices` (by default the
    market's table). The `form` is that of its last bids. Lots may be left out of a package with
    fixed unit costs, but not of a cost scenario or price function, unless `keep_lots` says
    otherwise. `risk` is one of R11 to R33. `min_margin` is profit over revenue, and `min_markup`
    profit over cost. A closed form gives way to the program wherever it would not be optimal.
    """
    _choose("form", form, ("packages", "functions"))
    _choose("method", method, ("closed", "program"))
    risk = risk and str(risk).upper()
    _choose("risk", risk, functions.RISKS)
    position = Position(market, bidder)
    floor = Floor(min_profit, min_margin, min_markup, position.sign)
    package = market.bids.package[position.own]
    form = form or ("functions" if risk or (len(package) and not package.any()) else "packages")
    program, notes = method == "program", []
    if form == "packages":
        if risk:
            raise InputError("a risk attitude is for price functions. Leave it out for a package.")
        model, parts = _package(position, prices, floor, keep_lots, program)
    else:
        model, parts = _functions(position, prices, floor, keep_lots is not False, program, risk)
    if package.any() and not package.all():
        notes.append(f"You have both packages and unit bids. This is the advice on {form}.")
    if exposed := [repr(offer.bid) for offer, _ in parts if (offer.least_profit or 0) < -0.005]:
        notes.append(f"Some quantities in the ranges of {listing(exposed)} would bring a loss.")
    large = sorted({lot for offer, _ in parts for lot, q in offer.quantities.items() if q > 1})
    if large and not (position.sizes_known or market.settings.surplus_allowed):
        notes.append(
            f"No quantity is given for {listing(large)}, and a package for more than a lot has "
            "cannot win. Add a quantity column to the lots table to keep the bid within the lots."
        )
    rows = tuple(row for _, own in parts for row in own)
    places = max(2, decimals(market.bids.lump_sum[position.own]))
    return Advice(
        bidder=position.name,
        action="bid" if rows else "withdraw",
        model=model,
        profit=rounded(sum(offer.profit for offer, _ in parts), places),
        packages=rows if form == "packages" else (),
        bids=rows if form == "functions" else (),
        offers=tuple(offer for offer, _ in parts),
        notes=tuple(notes),
    )


def _package(
    position: Position,
    given: Mapping[str, float] | None,
    floor: Floor,
    keep_lots: bool | None,
    program: bool,
) -> tuple[str, Parts]:
    supplies, bids = position.scenarios(), position.market.bids
    bid_on = bids.lines.lot[bids.bidder[bids.lines.bid] == position.bidder]
    prices = position.announced(given, np.concatenate([bid_on, *(each.lot for each in supplies)]))
    varying = bool(supplies[0].name)
    keep_lots = varying if keep_lots is None else keep_lots
    model = "VPMB" if varying else "FPMB3" if keep_lots else "FPMB"
    return model, [
        advise_package(position, supplies, prices, floor, keep_lots=keep_lots, program=program)
    ]


def _functions(
    position: Position,
    given: Mapping[str, float] | None,
    floor: Floor,
    keep_lots: bool,
    program: bool,
    risk: str | None,
) -> tuple[str, Parts]:
    own = position.functions()
    if not own:
        raise InputError(
            f"{position.name!r} has no price function to reprice. Add its last unit bids to the "
            "bids table, or ask for a package."
        )
    if risk and not keep_lots:
        raise InputError("the risk attitudes keep every lot. Leave out one of the two options.")
    announced = position.announced(given, np.concatenate([each.lot for each in own]))
    parts = []
    for function in own:
        prices = announced[function.lot]
        found = (
            functions.by_risk(function, prices, floor, risk, program=program)
            if risk
            else functions.by_quantity(
                function, prices, floor, keep_lots=keep_lots, program=program
            )
        )
        parts.append(
            functions.describe(position, function, prices, found, floor, keep_lots=keep_lots)
        )
    return risk or "QPMBD", parts


def _choose(name: str, value: str | None, allowed: tuple[str, ...]) -> None:
    if value is not None and value not in allowed:
        raise InputError(f"{name} cannot be {value!r}. Choose from {listing(allowed, 9)}.")
