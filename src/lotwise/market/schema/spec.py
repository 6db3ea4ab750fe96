"""How a table is described."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Kind = Literal[
    "text",
    "list",  # items separated by ";"
    "number",
    "nonnegative",
    "count",  # a whole number, not negative
    "percent",  # 3 and "3%" both mean three in a hundred
    "limit",  # a number, or a share written as "30%"
    "flag",  # yes or no
    "time",  # a number, or an ISO date and time
]
NUMERIC: tuple[Kind, ...] = ("number", "nonnegative", "count", "percent")


@dataclass(frozen=True)
class Column:
    """A `private` column is the buyer's secret and never reaches a bidder."""

    name: str
    kind: Kind
    help: str
    required: bool = False
    choices: tuple[str, ...] = ()
    private: bool = False


@dataclass(frozen=True)
class TableSpec:
    """`by_bidder` marks the tables that make up a bid; `attributes` keeps unknown columns."""

    name: str
    help: str
    columns: tuple[Column, ...]
    by_bidder: bool = False
    attributes: bool = False

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if column.name == name), None)


BIDDER = Column("bidder", "text", "The bidder's name.", required=True)
LOT = Column("lot", "text", "The lot's name.", required=True)
