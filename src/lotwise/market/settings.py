"""How a market works."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from lotwise.market.cells import word
from lotwise.market.findings import Findings
from lotwise.market.names import split_list
from lotwise.market.schema import SETTINGS
from lotwise.market.table import Table

_SYNONYMS = {
    "incumbent": "incumbents",
    "fewest": "fewest_winners",
    "most": "most_winners",
    "earliest_bid": "earliest",
}


@dataclass(frozen=True)
class Settings:
    direction: Literal["buy", "sell"] = "buy"
    coverage: Literal["exact", "at_least"] = "exact"
    name: str = ""
    currency: str = ""
    tie_break: tuple[str, ...] = ()

    @property
    def selling(self) -> bool:
        return self.direction == "sell"

    @property
    def sign(self) -> int:
        """What turns an amount of money into something to minimise."""
        return -1 if self.selling else 1

    @property
    def surplus_allowed(self) -> bool:
        return self.coverage == "at_least"


def read_settings(table: Table, findings: Findings) -> Settings:
    known = {setting.name: setting for setting in SETTINGS}
    given: dict[str, Any] = {}
    rows: dict[str, int] = {}
    for row, (name, value) in enumerate(
        zip(table.texts("setting"), table.texts("value"), strict=True)
    ):
        setting = known.get(word(name))
        if setting is None:
            hint = findings.hint(name, known) or f" The settings are {', '.join(known)}."
            findings.fault(table.place(row, "setting"), f"unknown setting {name!r}.{hint}")
            continue
        if not value:
            continue
        read: Any = value
        if setting.choices:
            items = split_list(value) if setting.kind == "list" else [value]
            chosen = tuple(_SYNONYMS.get(word(item), word(item)) for item in items)
            if not set(chosen) <= set(setting.choices):
                fix = f"Write one of: {', '.join(setting.choices)}."
                findings.fault(table.place(row, "value"), f"{name} cannot be {value!r}. {fix}")
                continue
            read = chosen if setting.kind == "list" else chosen[0]
        rows[setting.name] = row
        if given.setdefault(setting.name, read) != read:
            message = f"{name} is set twice, here to {value!r}. Remove one."
            findings.fault(table.place(row, "value"), message)
    settings = Settings(**given)
    if settings.selling and settings.surplus_allowed:
        findings.fault(
            table.place(rows["coverage"], "value"),
            "'at_least' is for buying: a sale gives out at most each quantity. Remove the setting.",
        )
    return settings
