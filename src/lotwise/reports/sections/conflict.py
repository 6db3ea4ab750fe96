"""Why no award can exist, and what would help."""

from __future__ import annotations

from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.results.conflict import Conflict
from lotwise.reports.content import Cell, Column, Section, Table

ORDER = 5


def section(market: Market, award: Award) -> Section | None:
    conflict = award.conflict
    if conflict is None:
        return None
    rows: list[list[Cell]] = [
        [
            "Rule",
            name,
            "; ".join(each.where for each in conflict.repeats if each.rule == name),
            None,
        ]
        for name in conflict.rules
    ]
    quantity = market.lots.quantity
    rows += [
        ["Lot", name, "", float(quantity[market.lots.names.find(name)])] for name in conflict.lots
    ]
    columns = [Column("Kind"), Column("Name"), Column("Where"), Column("Units needed", "quantity")]
    return Section(
        "Why no award can exist",
        [conflict.reason, _remedy(conflict)],
        tables=[Table("Conflict", columns, rows)],
        notes=["Other clashes may show once this one is removed."],
    )


def _remedy(conflict: Conflict) -> str:
    many = "one" if conflict.minimal else "some"
    ways = []
    if conflict.rules:
        which = "the rule" if len(conflict.rules) == 1 else f"{many} of these rules"
        ways.append(f"drop {which} or make it soft with a penalty")
    if conflict.lots:
        which = "the lot" if len(conflict.lots) == 1 else f"{many} of these lots"
        ways += [f"give {which} a reserve", "use --allow-shortfall to award as much as can be"]
    return f"To end this clash, {', or '.join(ways or ['correct the bids'])}."
