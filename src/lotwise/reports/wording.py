"""Numbers as people read them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from lotwise.market.faults import figure
from lotwise.market.market import Market
from lotwise.market.money import amount_decimals, decimals
from lotwise.reports.content import Cell, Kind, Table, Value

_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£", "$": "$", "€": "€", "£": "£", "¥": "¥"}


@dataclass(frozen=True)
class Wording:
    currency: str = ""
    decimals: int = 2

    @classmethod
    def of(cls, market: Market) -> Wording:
        return cls(market.settings.currency, amount_decimals(market))

    @property
    def sign(self) -> str:
        """What stands before an amount, if the currency has a well-known sign."""
        return _SIGNS.get(self.currency.upper(), "")

    def money(self, amount: float) -> str:
        """An amount for a sentence, with its currency and without cents that are zero."""
        whole = round(amount, self.decimals) % 1 == 0
        return self.in_currency(fixed(amount, 0 if whole else self.places([amount], "money")))

    def in_currency(self, number: str) -> str:
        if sign := self.sign:
            return f"-{sign}{number[1:]}" if number.startswith("-") else sign + number
        return f"{number} {self.currency}".rstrip()

    def cell(self, cell: Cell, kind: Kind, places: int | None = None) -> str:
        """A table's cell, which leaves the currency to the page."""
        if isinstance(cell, Value):
            return self.cell(cell.value, cell.kind)
        if isinstance(cell, str):
            return cell
        if cell is None or not math.isfinite(cell):
            return ""
        if kind == "percent":
            return percent(cell)
        return fixed(cell, self.places([cell], kind) if places is None else places)

    def places(self, cells: Iterable[Cell], kind: Kind) -> int:
        """The decimals of a column, the same all the way down."""
        if kind in ("count", "percent") or (kind == "money" and self.decimals <= 2):
            return self.decimals if kind == "money" else 0
        numbers = np.array([cell for cell in cells if isinstance(cell, Real)], np.float64)
        numbers = numbers[np.isfinite(numbers) & (numbers != 0)]
        if not len(numbers):
            return 2 * (kind != "quantity")
        if kind == "money":  # 27.500 would read as thousands in much of the world
            return max(2, decimals(numbers.round(self.decimals), self.decimals))
        # Enough for four digits of the smallest, which keeps an average price from running on.
        telling = min(3 - math.floor(math.log10(np.abs(numbers).min())), 6)
        if kind == "price":
            return max(2, decimals(numbers, max(telling, self.decimals)))
        return decimals(numbers.round(9), max(telling, 3))

    def columns(self, table: Table, rows: Sequence[Sequence[Cell]]) -> list[list[str]]:
        """These rows of a table as text, column by column."""
        texts = []
        for at, column in enumerate(table.columns):
            cells = [row[at] for row in rows]
            places = None if column.kind == "text" else self.places(cells, column.kind)
            texts.append([self.cell(cell, column.kind, places) for cell in cells])
        return texts

    def figure(self, value: str | float | None, kind: Kind) -> str:
        """A value that stands alone."""
        if isinstance(value, str):
            return value
        if value is None or not math.isfinite(value):
            return "n/a"
        if kind == "money":
            return self.money(value)
        text = self.cell(value, kind)
        return self.in_currency(text) if kind == "price" else text


def fixed(number: float, places: int) -> str:
    return f"{number:z,.{places}f}"


def percent(share: float) -> str:
    """With one decimal, or as many more as keep a small share from reading as none."""
    size = abs(share) * 100
    places = 1 if size >= 0.1 or size < 1e-6 else 1 - math.floor(math.log10(size))
    return f"{fixed(share * 100, places)}%"


def counted(number: float, noun: str, plural: str = "") -> str:
    """'1 lot', '2,000 lots'."""
    return f"{figure(number)} {noun if number == 1 else plural or noun + 's'}"
