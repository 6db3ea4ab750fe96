"""Each lot's primary bidders, and who is next."""

from __future__ import annotations

from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.reports.content import Section, Table
from lotwise.reports.lot_columns import described, lot_numbers
from lotwise.reports.wording import counted

ORDER = 65


def section(market: Market, award: Award) -> Section | None:
    if not award.backups:
        return None
    primary: dict[str, dict[str, None]] = {}
    sums: dict[str, tuple[float, float]] = {}
    for line in award.awards:
        primary.setdefault(line.lot, {})[line.bidder] = None
        amount, units = sums.get(line.lot, (0.0, 0.0))
        sums[line.lot] = amount + (line.amount or 0.0), units + line.quantity
    backups, winners = award.backups, {winner.bidder for winner in award.bidders}
    prices = [sums[each.lot][0] / sums[each.lot][1] for each in backups]
    changes = [
        each.price / price - 1 if price > 0 else None
        for each, price in zip(backups, prices, strict=True)
    ]
    table = Table.of(
        "Backups",
        [
            ("Lot", "text", [each.lot for each in backups]),
            ("Primary", "text", ["; ".join(primary[each.lot]) for each in backups]),
            ("Primary price", "price", prices),
            ("Rank", "count", [each.rank for each in backups]),
            ("Backup", "text", [each.bidder for each in backups]),
            ("Backup price", "price", [each.price for each in backups]),
            ("Difference", "percent", changes),
            ("Can take", "quantity", [each.quantity for each in backups]),
            (
                "Wins elsewhere",
                "text",
                ["yes" if each.bidder in winners else "no" for each in backups],
            ),
        ],
        note="Backup prices are before discounts. Calling on a backup may break a rule.",
        brief=12 * (len(backups) <= 12),
    )
    covered = len({each.lot for each in backups})
    lead = f"There is a backup for {covered:,} of {counted(len(primary), 'awarded lot')}."
    return Section("Backups", [lead], tables=[table])


def notice(market: Market, award: Award, bidder: str) -> Section | None:
    """Without the rank, which would say how many others bid better."""
    own = [each for each in award.backups if each.bidder == bidder]
    if not own:
        return None
    table = Table.of(
        "You are a backup",
        [
            *described(market, lot_numbers(market, own)),
            ("Quantity", "quantity", [each.quantity for each in own]),
            ("Unit price", "price", [each.price for each in own]),
        ],
    )
    lead = f"You are a backup on {counted(len(own), 'lot')}. No quantity is promised there."
    return Section("Backup", [lead], tables=[table])
