"""A bidder's own part of the award, for its notice."""

from __future__ import annotations

import math

import numpy as np

from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.results.allocation import Awarded
from lotwise.reports.content import Column, Figure, Section, Table
from lotwise.reports.lot_columns import described, lot_numbers
from lotwise.reports.wording import Wording

ORDER = 10


def notice(market: Market, award: Award, bidder: str) -> Section | None:
    number = market.bidders.names.find(bidder)
    lines = [line for line in award.awards if line.bidder == bidder]
    lines.sort(key=lambda line: market.lots.names.find(line.lot))
    offered = market.offers[1][market.offers[0] == number]
    if not len(offered):
        return None
    lost = np.setdiff1d(offered, lot_numbers(market, lines)).tolist()
    tables = [Table.of("Not awarded to you", described(market, lost))] if lost else []
    if not lines:
        return Section(
            "Your bids", ["Thank you for bidding. None of your bids was accepted."], tables=tables
        )
    amount = next(winner.amount for winner in award.bidders if winner.bidder == bidder)
    figures = [Figure("Amount as bid", amount, note="after your discounts")]
    beyond = round(
        amount - math.fsum(line.amount or 0 for line in lines), Wording.of(market).decimals
    )
    if beyond:
        figures.append(Figure("Of which fixed and other", beyond))
    return Section(
        "Your award", figures=figures, tables=[*_awarded(market, number, lines), *tables]
    )


def _awarded(market: Market, bidder: int, lines: list[Awarded]) -> list[Table]:
    """A package shows its whole price only: the split among its lots would give baselines away."""
    bids = market.bids
    numbers = [bids.find(bidder, line.bid) for line in lines]
    packaged = [number >= 0 and bool(bids.package[number]) for number in numbers]
    amounts = [
        None if hidden else line.amount for line, hidden in zip(lines, packaged, strict=True)
    ]
    prices = [
        None if amount is None else amount / line.quantity
        for line, amount in zip(lines, amounts, strict=True)
    ]
    awarded = Table.of(
        "Awarded to you",
        [
            *described(market, lot_numbers(market, lines)),
            ("Bid", "text", [line.bid for line in lines]),
            ("Quantity", "quantity", [line.quantity for line in lines]),
            ("Unit price", "price", prices),
            ("Amount", "money", amounts),
        ],
        note="Lots won in a package are priced as a whole." * any(packaged),
    )
    rows = [
        (
            bids.names[number],
            int(bids.starts[number + 1] - bids.starts[number]),
            float(bids.lump_sum[number]),
        )
        for number in sorted(
            {number for number, whole in zip(numbers, packaged, strict=True) if whole}
        )
    ]
    columns = [Column("Bid"), Column("Lots", "count"), Column("Price", "money")]
    return [awarded, Table("Your packages", columns, rows)] if rows else [awarded]
