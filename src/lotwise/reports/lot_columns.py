"""The columns that say which lot a row is about."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Protocol

from lotwise.market.market import Market
from lotwise.reports.content import Cell, Kind


class OnLot(Protocol):
    @property
    def lot(self) -> str: ...


def lot_numbers(market: Market, rows: Iterable[OnLot]) -> list[int]:
    return [market.lots.names.find(row.lot) for row in rows]


def texts(market: Market, column: str, lots: Sequence[int]) -> list[str] | None:
    """A column of the lots table, or None if it is blank for all of these lots."""
    cells = market.lots.table.texts(column)
    values = [cells.values[code] for code in cells.codes[list(lots)].tolist()]
    return values if any(values) else None


def described(market: Market, lots: Sequence[int]) -> list[tuple[str, Kind, Sequence[Cell] | None]]:
    """Each lot's name and ends, which bidders may see too."""
    return [
        ("Lot", "text", [market.lots.names[lot] for lot in lots]),
        ("Origin", "text", texts(market, "origin", lots)),
        ("Destination", "text", texts(market, "destination", lots)),
    ]
