"""What was understood of a sheet, and the choices that steer it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from lotwise.files.limits import Limits
from lotwise.files.sheets.grid import Grid, letters
from lotwise.market.faults import Fault, InputError
from lotwise.market.schema import TABLES, Column
from lotwise.market.table import Table

PRICES = ("price", "rate_per_mile")
# For each field, the columns that make it up.
Fields = dict[str, tuple[int, ...]]


@dataclass(frozen=True)
class Options:
    """The user's choices. `bidder` is set when all of the file must be that one bidder's."""

    format: str | None = None
    sheets: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    exclude: tuple[str, ...] = ()
    decimal: str | None = None
    encoding: str | None = None
    limits: Limits = field(default_factory=Limits)
    bidder: str | None = None


@dataclass
class Harvest:
    """All that reading has found so far."""

    tables: list[Table] = field(default_factory=list)
    # Every row that describes a lot, bid on or not, for a market that has no lots table.
    listed: list[Table] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Each currency that amounts were marked with, and where it was first seen.
    currencies: dict[str, str] = field(default_factory=dict)
    # All who are named beside prices, even if they gave none.
    bidders: dict[str, None] = field(default_factory=dict)
    # Warnings that hold only if no table turns out to give the lots' quantities.
    if_no_quantities: list[str] = field(default_factory=list)
    # Warnings that hold only if the lots have no table of their own.
    if_no_lots: list[str] = field(default_factory=list)
    headers: dict[str, None] = field(default_factory=dict)
    mapped: set[str] = field(default_factory=set)
    sheets: dict[str, None] = field(default_factory=dict)


class Unrecognised(InputError):
    """A grid holds no table that can be made out. `near` is set if it seems meant as one."""

    def __init__(self, fault: Fault, near: bool = False) -> None:
        super().__init__(fault)
        self.near = near


@dataclass(frozen=True)
class Block:
    """The columns that are one bidder's own, in a sheet that has some for each."""

    bidder: str
    fields: Fields


@dataclass(frozen=True, eq=False)
class Layout:
    """`fields` hold for the whole row. `others` are columns that pass under their own header.

    The `kind` is 'rows' if each row is a record, 'columns' if bidders stand side by side, and
    'single' if the sheet is one bidder's and does not name it in a column.
    """

    grid: Grid
    table: str
    header_row: int
    headers: list[str]
    fields: Fields
    others: tuple[int, ...] = ()
    kind: Literal["rows", "columns", "single"] = "rows"
    blocks: tuple[Block, ...] = ()
    # Whether the headers that count are the schema's own, so that little need be guessed.
    plain: bool = False

    def columns_of(self, *names: str) -> list[int]:
        every = (self.fields, *(block.fields for block in self.blocks))
        return [at for fields in every for name in names for at in fields.get(name, ())]

    def label(self, *columns: int) -> str:
        """The user's own header, with the column's letter if others have the same."""
        return "+".join(
            self.headers[at] + (f" ({letters(at)})" * (self.headers.count(self.headers[at]) > 1))
            for at in columns
        )


def schema_column(table: str, name: str) -> Column | None:
    """A row of unit bids may also describe its lot."""
    column = TABLES[table].column(name)
    return TABLES["lots"].column(name) if column is None and table == "bids" else column
