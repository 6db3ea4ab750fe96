"""Each buyer's part of the bill, and the statement that each buyer gets."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.results.shares import NO_BUYER, Shares
from lotwise.market.tally import Tally
from lotwise.reports.content import Cell, Figure, Kind, Ranges, Section, Series, Table
from lotwise.reports.lot_columns import described
from lotwise.reports.wording import counted

ORDER = 45
Columns = list[tuple[str, Kind, Sequence[Cell] | None]]
_RULES = {
    "max-gain": "keeps each lot as far as it can from its worst amount",
    "min-loss": "keeps each lot as near as it can to its best amount",
    "shapley": "gives each lot the mean of what it adds to the other lots of its winning bid",
}


def section(market: Market, award: Award) -> Section | None:
    shares = award.shares
    if shares is None:
        return None
    ranges = shares.buyer_ranges
    names, bills = [each.buyer for each in ranges], [shares.buyers[each.buyer] for each in ranges]
    chart = Ranges(
        "Each share within its range",
        names,
        [each.lowest for each in ranges],
        [each.highest for each in ranges],
        span_name="What the bids allow",
        marks=[Series("Share", bills)],
    )
    buyers: Columns = [
        ("Buyer", "text", names),
        ("Share", "money", bills),
        ("Lowest", "money", [each.lowest for each in ranges]),
        ("Highest", "money", [each.highest for each in ranges]),
        ("Under the middle by", "percent", [each.gap for each in ranges]),
        (
            "Standard error",
            "money",
            [each.error for each in ranges] if shares.seed is not None else None,
        ),
    ]
    lots, total = range(len(market.lots)), {"Share": math.fsum(bills)}
    owners: Columns = [("Buyer", "text", [each.buyer for each in shares.lot_ranges])]
    by_lot = [*described(market, lots), *owners, *_amounts(market, shares, lots)]
    return Section(
        "Shares",
        [f"The payments are split among {counted(len(bills), 'buyer')}. {_method(shares)}"],
        figures=_fairness(shares),
        charts=[chart],
        tables=[
            Table.of("Shares by buyer", buyers, total={"Buyer": "Total", **total}, brief=10),
            Table.of("Shares by lot", by_lot, total={"Lot": "Total", **total}),
        ],
        notes=_notes(shares),
    )


def statement(market: Market, award: Award, buyer: str) -> Section | None:
    """It holds nothing of other buyers."""
    owners = market.lots.table.texts("buyer")
    lots = [lot for lot, owner in enumerate(owners) if key(owner or NO_BUYER) == key(buyer)]
    if not lots or not award.found:
        return None
    winners: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for line in award.awards:
        winners[line.lot][line.bidder] = None
    names = [market.lots.names[lot] for lot in lots]
    columns: Columns = [*described(market, lots)]
    columns.append(("Awarded to", "text", ["; ".join(winners[name]) or "nobody" for name in names]))
    shares = award.shares
    if shares is None:
        return _as_awarded(market, award, lots, columns)
    bill = next(each for each in shares.buyer_ranges if key(each.buyer) == key(buyer))
    amount, own = shares.buyers[bill.buyer], [shares.lot_ranges[lot] for lot in lots]
    figures = [Figure("Your share", amount, note=f"for {counted(len(lots), 'lot')}")]
    figures += [Figure("Lowest that the bids allow", bill.lowest), Figure("Highest", bill.highest)]
    open_ = sorted(own, key=lambda each: each.lowest - each.highest)
    open_ = [each for each in open_ if each.highest > each.lowest]
    chart = Ranges(
        "Your lots within their ranges",
        [each.lot for each in open_],
        [each.lowest for each in open_],
        [each.highest for each in open_],
        span_name="What the bids allow",
        marks=[Series("Share", [shares.lots[each.lot] for each in open_])],
        note="The bids leave your other lots no range." * (len(open_) < len(own)),
    )
    columns += _amounts(market, shares, lots)
    past = [name for name in names if name in shares.off_reserve]
    return Section(
        "Your lots",
        [f"{_method(shares)} Who owns a lot plays no part."],
        figures=figures,
        charts=[chart] if open_ else [],
        tables=[Table.of("Your lots", columns, total={"Lot": "Total", "Share": amount}, brief=20)],
        notes=[f"The share of lot {name} is past its reserve." for name in past],
    )


def _as_awarded(market: Market, award: Award, lots: list[int], columns: Columns) -> Section:
    tally = Tally(market, award)
    units, money = (
        [float(values[tally.lot == lot].sum()) for lot in lots]
        for values in (tally.quantity, tally.amount + tally.overhead)
    )
    columns += [("Quantity", "quantity", units), ("Amount", "money", money)]
    total = math.fsum(money)
    return Section(
        "Your lots",
        [
            "These are the amounts as bid. A package, or a cost that spans lots, is split in proportion."
        ],
        figures=[Figure("Your lots as awarded", total)],
        tables=[Table.of("Your lots", columns, total={"Lot": "Total", "Amount": total}, brief=20)],
    )


def _method(shares: Shares) -> str:
    return (
        "The winning and losing bids leave each lot a range of amounts, and the method "
        f"{shares.method} {_RULES[shares.method]}."
    )


def _amounts(market: Market, shares: Shares, lots: Sequence[int]) -> Columns:
    rows = [shares.lot_ranges[lot] for lot in lots]
    several = any(each.quantity not in (0, 1) for each in rows)

    def valued(prices: Sequence[float]) -> list[Cell] | None:
        cells: list[Cell] = [
            None if math.isnan(price) else price * each.quantity
            for price, each in zip(prices, rows, strict=True)
        ]
        return cells if any(cell is not None for cell in cells) else None

    errors = [each.error for each in rows]
    return [
        ("Quantity", "quantity", [each.quantity for each in rows] if several else None),
        ("Unit price", "price", [each.unit_price for each in rows] if several else None),
        ("Share", "money", [shares.lots[each.lot] for each in rows]),
        ("Lowest", "money", [each.lowest for each in rows]),
        ("Highest", "money", [each.highest for each in rows]),
        ("Standard error", "money", errors if any(errors) else None),
        ("At reserve", "money", valued(market.lots.reserve[list(lots)].tolist())),
        ("At baseline", "money", valued(market.lots.baseline[list(lots)].tolist())),
    ]


def _fairness(shares: Shares) -> list[Figure]:
    fairness = shares.fairness
    if fairness is None or len(shares.buyers) < 2:
        return []
    return [
        Figure("Mean gap", fairness.mean_gap, "percent", "from the middle of each range"),
        Figure("Spread of the gaps", fairness.gap_deviation, "percent", "lower is fairer"),
        Figure("Mean range", fairness.variation, "percent", "of the total"),
    ]


def _notes(shares: Shares) -> list[str]:
    notes = []
    if shares.greatest_distortion:
        notes.append(
            "No split prices out every losing bid. The ranges hold the splits that come closest, "
            f"which a losing bid beats by at most {shares.greatest_distortion:,.2f}."
        )
    if not shares.in_price_set:
        notes.append(
            "Shapley values are made for each winning bid apart. Together they leave the set of "
            "splits that the losing bids allow, so a share may lie outside its range."
        )
    if shares.seed is not None:
        notes.append(f"Winning bids with many lots were sampled, with the seed {shares.seed}.")
    return notes
