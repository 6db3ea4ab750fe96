"""What each winner gets in all."""

from __future__ import annotations

import numpy as np

from lotwise.market.arrays import Floats
from lotwise.market.award import Award
from lotwise.market.faults import listing
from lotwise.market.market import Market
from lotwise.market.tally import Tally
from lotwise.reports.content import Bars, Section, Series, Table
from lotwise.reports.wording import counted, percent

ORDER = 10


def section(market: Market, award: Award) -> Section | None:
    if not award.bidders or award.total is None:
        return None
    tally, selling = Tally(market, award), market.settings.selling
    winners = sorted(award.bidders, key=lambda winner: -winner.amount)
    order = [market.bidders.names.find(winner.bidder) for winner in winners]

    def each(values: Floats) -> list[float]:
        return list(tally.by_bidder(values)[order].round(9).tolist())

    names, amounts = [each.bidder for each in winners], [each.amount for each in winners]
    # A share of a total that has negative parts would mislead.
    shares = [each / award.total for each in amounts] if amounts[-1] >= 0 < award.total else None
    pairs = np.unique(tally.bidder * len(market.lots) + tally.lot)
    overhead = each(tally.overhead)
    table = Table.of(
        "Awards by bidder",
        [
            ("Bidder", "text", names),
            ("Lots", "count", np.bincount(pairs // len(market.lots))[order].tolist()),
            ("Quantity", "quantity", each(tally.quantity)),
            ("For lots", "money", each(tally.amount) if any(overhead) else None),
            ("Fixed and other", "money", overhead if any(overhead) else None),
            ("Amount", "money", amounts),
            ("Share", "percent", shares),
        ],
        total={
            "Bidder": "Total",
            "Lots": len(np.unique(tally.lot)),
            "Quantity": tally.quantity.sum(),
            "For lots": tally.amount.sum(),
            "Fixed and other": sum(overhead),
            "Amount": award.total,
            "Share": 1.0,
        },
        note="A lot that is split counts for each of its winners, and once in the total."
        * (len(pairs) > len(np.unique(tally.lot))),
        brief=12,
    )
    chart = Bars(
        "Revenue by bidder" if selling else "Spend by bidder",
        names,
        [Series("Amount", amounts)],
        notes=[percent(share) for share in shares or ()],
    )
    lead = _lead(market, award, names, shares)
    return Section(
        "Winners", [lead], charts=[chart] * (len(names) > 1), tables=[table], brief=False
    )


def _lead(market: Market, award: Award, names: list[str], shares: list[float] | None) -> str:
    bidders = counted(market.bidding.sum(), "bidder")
    lead = f"The award goes to {len(names):,} of {bidders}."
    if shares and len(names) > 1:
        money = "revenue" if market.settings.selling else "spend"
        lead += f" {names[0]} has {percent(shares[0])} of the {money}"
        lead += (
            f", and the largest three have {percent(sum(shares[:3]))}." if len(names) > 4 else "."
        )
    if award.excluded:
        lead += f" Left out on request: {listing(award.excluded)}."
    return lead
