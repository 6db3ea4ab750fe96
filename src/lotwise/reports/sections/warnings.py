"""What was warned of. The terminal has already shown it."""

from __future__ import annotations

from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.reports.content import Column, Section, Table
from lotwise.reports.wording import counted

ORDER = 90
_MOST_SAID = 5


def section(market: Market, award: Award) -> Section | None:
    if len(award.warnings) <= _MOST_SAID:
        return Section("Warnings", award.warnings, brief=False) if award.warnings else None
    table = Table("Warnings", [Column("Warning")], [[each] for each in award.warnings])
    lead = f"{counted(len(award.warnings), 'thing')} may need a look."
    return Section("Warnings", [lead], tables=[table], brief=False)
