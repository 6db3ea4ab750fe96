"""Conditional discounts."""

from __future__ import annotations

from dataclasses import dataclass

from lotwise.market.arrays import Flags
from lotwise.market.bidders import Bidders
from lotwise.market.findings import Findings
from lotwise.market.lots import Lots
from lotwise.market.table import Table


@dataclass(frozen=True, eq=False)
class Discount:
    """`percent` off the bidder's unit bids on `lots`, once `measure` there reaches `threshold`."""

    bidder: int
    measure: str
    threshold: float
    percent: float
    lots: Flags


def read_discounts(
    table: Table, lots: Lots, bidders: Bidders, findings: Findings
) -> tuple[Discount, ...]:
    percent = table.numbers("percent")
    findings.fault_rows(
        table,
        (percent < 0) | (percent > 100),
        "percent",
        lambda row: f"{percent[row]:g} is not between 0 and 100. Write 3 for 3% off.",
    )
    bidder = table.texts("bidder").map(bidders.names.find)
    measure, threshold, scope = (
        table.texts("measure"),
        table.numbers("threshold"),
        table.texts("lots"),
    )
    discounts = []
    for row in range(len(table)):
        if 0 < percent[row] < 0.1:
            message = f"read as {percent[row]:g}%. For {100 * percent[row]:g}%, write that."
            findings.warn(message, table.place(row, "percent"))
        chosen = lots.select(scope[row], table.place(row, "lots"), findings)
        discounts.append(
            Discount(
                int(bidder[row]), measure[row], float(threshold[row]), float(percent[row]), chosen
            )
        )
    return tuple(
        sorted(
            discounts, key=lambda d: (d.bidder, d.lots.tobytes(), d.measure, d.threshold, d.percent)
        )
    )
