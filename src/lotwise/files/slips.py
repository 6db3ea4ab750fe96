"""Likely slips in a market that is valid: they are for its author to judge, so they only warn."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

import numpy as np

from lotwise.market.arrays import Flags, Floats, Ints
from lotwise.market.faults import figure, listing
from lotwise.market.market import Market
from lotwise.market.names import Names, key

_LISTED = 20
# A price is far off at this factor at the least, and at a greater one where bids scatter widely.
_FAR, _ALWAYS_FAR = 3.0, 8.0
_NEAR = 2.5
_MOST_PER_MILE, _LONG_HAUL = 15.0, 100.0
_LEGAL_FORMS = re.compile(r"\b(inc|llc|ltd|co|corp|company|corporation|gmbh|plc|the)\b")


def check(market: Market) -> tuple[str, ...]:
    """The market's warnings, and then its likely slips. They quote bids, so they are the buyer's."""
    typical, compared = _typical_prices(market)
    return (
        *market.warnings,
        *_odd_unit_prices(market, typical, compared),
        *_odd_packages(market, typical),
        *_lone_bidders(market),
        *_twins(market.bidders.names, "bidders", _bare_company),
        *_twins(market.lots.names, "lots", _bare_lot),
    )


def _typical_prices(market: Market) -> tuple[Floats, Ints]:
    """Each lot's median price, with its baseline as one more, and how many prices that is."""
    lines, known = market.bids.lines, np.flatnonzero(market.lots.baseline > 0)
    priced = lines.price > 0
    lot = np.concatenate([lines.lot[priced], known])
    price = np.concatenate([lines.price[priced], market.lots.baseline[known]])
    ordered = np.append(price[np.lexsort((price, lot))], np.nan)
    counts = np.bincount(lot, minlength=len(market.lots))
    starts = np.cumsum(counts) - counts
    middle = ordered[starts + (counts - 1) // 2] * ordered[starts + counts // 2]
    return np.where(counts > 0, np.sqrt(middle), np.nan), counts


def _odd_unit_prices(market: Market, typical: Floats, compared: Ints) -> Iterator[str]:
    bids, lines, table = market.bids, market.bids.lines, market.tables["bids"]
    unit = np.flatnonzero(~bids.package[lines.bid])
    lot, price, record = lines.lot[unit], lines.price[unit], lines.record[unit]
    miles, rate = market.lots.miles[lot], table.numbers("rate_per_mile")[record]
    with np.errstate(divide="ignore", invalid="ignore"):
        # The median of two lies between them, so this gives the other one.
        others = np.where(compared[lot] == 2, typical[lot] ** 2 / price, typical[lot])
        off = np.where((compared[lot] > 1) & (price > 0), np.abs(np.log(price / others)), np.nan)
        known = off[~np.isnan(off)]
        spread = np.exp(8 * np.median(known)) if len(known) > 10 else 0.0
        far = off > np.log(np.clip(spread, _FAR, _ALWAYS_FAR))
        fits_by_mile = np.abs(np.log(price * miles / others)) < np.log(_NEAR)
        fits_flat = np.abs(np.log(rate / others)) < np.log(_NEAR)
    implausible = (price > 0) & (price < _MOST_PER_MILE) & (miles >= _LONG_HAUL)
    per_mile = np.isnan(rate) & ((far & fits_by_mile) | implausible)
    flat = (far & fits_flat) | ((rate > 10 * _MOST_PER_MILE) & (miles >= _LONG_HAUL))
    far &= ~per_mile & ~flat & ~((compared[lot] == 2) & np.isin(lot, lot[per_mile | flat]))
    free = (price == 0) & (bids.lump_sum[lines.bid[unit]] == 0)

    def say(where: Flags, rest: Callable[[int], str], what: str) -> Iterator[str]:
        found = np.flatnonzero(where)
        for at in found[np.argsort(-np.nan_to_num(off[found]), kind="stable")][:_LISTED].tolist():
            place = table.place(record[at], "price" if np.isnan(rate[at]) else "rate_per_mile")
            bidder = market.bidders.names[bids.bidder[lines.bid[unit[at]]]]
            amount = figure(price[at]) if np.isnan(rate[at]) else f"{figure(rate[at])} a mile"
            yield f"{place}: {bidder!r} bids {amount} on lot {market.lots.names[lot[at]]!r}{rest(at)}"
        if len(found) > _LISTED:
            yield f"{len(found) - _LISTED:,} more prices {what}."

    yield from say(
        per_mile,
        lambda at: (
            f", which looks like a rate per mile: over {_rough(miles[at])} miles that would be "
            f"{_rough(price[at] * miles[at])}. If it is one, put it under rate_per_mile."
        ),
        "look like rates per mile",
    )
    yield from say(
        flat,
        lambda _: ", which looks like a flat rate. If it is one, put it under price.",
        "look like flat rates",
    )
    yield from say(
        far,
        lambda at: (
            f", far {'above' if price[at] > others[at] else 'below'} the other prices for it "
            f"(about {_rough(others[at])}). Check for a typing slip."
        ),
        "are far from the others",
    )
    yield from say(free, lambda _: ". If that means no bid, clear the cell.", "are 0")


def _odd_packages(market: Market, typical: Floats) -> Iterator[str]:
    bids, lines = market.bids, market.bids.lines
    worth = np.bincount(lines.bid, typical[lines.lot] * lines.low, len(bids))
    price = bids.lump_sum
    odd = np.flatnonzero(
        bids.package & (worth > 0) & ((price * _FAR < worth) | (price > worth * _FAR))
    )
    for bid in odd[:_LISTED].tolist():
        place = market.tables["packages"].place(lines.record[bids.starts[bid]], "price")
        yield (
            f"{place}: {market.bidders.names[bids.bidder[bid]]!r} bids {figure(price[bid])} for a "
            f"package that comes to about {_rough(worth[bid])} at its lots' unit prices. Check "
            "that this is the total for all its units."
        )
    if len(odd) > _LISTED:
        yield f"{len(odd) - _LISTED:,} more packages are far from their lots' unit prices."


def _lone_bidders(market: Market) -> Iterator[str]:
    bidder, lot = market.offers
    width = max(len(market.bidders), 1)
    lots, bidders = np.divmod(np.unique(lot * width + bidder), width)
    lone = np.flatnonzero(np.bincount(lots, minlength=len(market.lots))[lots] == 1).tolist()
    if lone:
        names = (
            f"{market.lots.names[lots[at]]} ({market.bidders.names[bidders[at]]})" for at in lone
        )
        yield f"Only one bidder bid on {listing(names, _LISTED)}."
    if not len(lot):
        yield "Nobody has bid on any lot."


def _twins(names: Names, what: str, bare: Callable[[str], str]) -> Iterator[str]:
    first: dict[str, str] = {}
    pairs = [
        (first[form], name)
        for name in names
        if first.setdefault(form := bare(name), name) != name and form
    ]
    for one, other in pairs[:_LISTED]:
        yield f"{one!r} and {other!r} are read as two {what}. If they are one, spell them alike."


def _bare_company(name: str) -> str:
    return re.sub(r"[\W_]+", "", _LEGAL_FORMS.sub("", key(name).replace(".", "")))


def _bare_lot(name: str) -> str:
    return " ".join(key(name).split()).lstrip("0")


def _rough(amount: float) -> str:
    return figure(round(float(amount), 2) if amount >= 1 else float(f"{amount:.2g}"))
