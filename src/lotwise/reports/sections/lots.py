"""Who gets each lot, and which lots are left."""

from __future__ import annotations

import math
from collections.abc import Sequence

from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.results.allocation import Awarded
from lotwise.reports.content import Section, Table
from lotwise.reports.lot_columns import described, lot_numbers, texts
from lotwise.reports.wording import counted

ORDER = 50
_BRIEF = 12


def section(market: Market, award: Award) -> Section | None:
    if not award.found:
        return None
    lead = _packages(market, award)
    if award.unawarded:
        won = {line.lot for line in award.awards}
        how = ", wholly or in part" * any(each.lot in won for each in award.unawarded)
        lead.append(f"{counted(len(award.unawarded), 'lot is', 'lots are')} unawarded{how}.")
    lines = sorted(award.awards, key=lambda line: market.lots.names.find(line.lot))
    return Section(
        "Lots",
        [" ".join(lead)] * bool(lead),
        tables=[_awarded(market, lines), _unawarded(market, award)],
    )


def _packages(market: Market, award: Award) -> list[str]:
    """Said only where packages compete with unit bids."""
    bids, offered = market.bids, int(market.bids.package.sum())
    if not 0 < offered < len(bids):
        return []
    numbers = [bids.find(market.bidders.names.find(line.bidder), line.bid) for line in award.awards]
    won = [
        (bid, line.lot)
        for bid, line in zip(numbers, award.awards, strict=True)
        if bid >= 0 and bids.package[bid]
    ]
    if not won:
        return [f"Packages accepted: none of {offered:,}."]
    count, lots = (len(set(each)) for each in zip(*won, strict=True))
    return [f"Packages accepted: {count:,} of {offered:,}, covering {counted(lots, 'lot')}."]


def _awarded(market: Market, lines: Sequence[Awarded]) -> Table:
    lots = lot_numbers(market, lines)
    named = [line.bid if line.bid != line.lot else "" for line in lines]
    prices = [None if line.amount is None else line.amount / line.quantity for line in lines]
    return Table.of(
        "Awards by lot",
        [
            *described(market, lots),
            ("Buyer", "text", texts(market, "buyer", lots)),
            ("Bidder", "text", [line.bidder for line in lines]),
            ("Bid", "text", named if any(named) else None),
            ("Quantity", "quantity", [line.quantity for line in lines]),
            ("Unit price", "price", prices),
            ("Amount", "money", [line.amount for line in lines]),
            ("Incumbent", "text", texts(market, "incumbent", lots)),
        ],
        total={
            "Lot": "Total",
            "Quantity": math.fsum(line.quantity for line in lines),
            "Amount": math.fsum(line.amount or 0 for line in lines),
        },
        note="Amounts are after discounts and without fixed costs."
        + " A package's price is split among its lots by baseline value, else by quantity."
        * bool(market.bids.package.any()),
        brief=_BRIEF * (len(lines) <= _BRIEF),
    )


def _unawarded(market: Market, award: Award) -> Table:
    lots = lot_numbers(market, award.unawarded)
    reserves = market.lots.reserve[lots].tolist()
    return Table.of(
        "Unawarded lots",
        [
            *described(market, lots),
            ("Unawarded", "quantity", [each.quantity for each in award.unawarded]),
            ("Out of", "quantity", market.lots.quantity[lots].tolist()),
            ("Reserve", "price", None if all(map(math.isnan, reserves)) else reserves),
            ("Why", "text", [_why(market, award, lot) for lot in lots]),
        ],
        brief=5,
    )


def _why(market: Market, award: Award, lot: int) -> str:
    if not market.bid_on[lot]:
        return "Nobody bid"
    if not math.isnan(market.lots.reserve[lot]):
        return "Left at its reserve"
    if market.settings.selling:
        return "No winning bid takes it"
    return "Cannot be filled with the rest" if award.status == "optimal" else "Not filled"
