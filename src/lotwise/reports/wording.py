"""Numbers as people read them."""

from __future__ import annotations

import math
from dataclasses import dataclass

from lotwise.market.market import Market
from lotwise.market.money import amount_decimals
from lotwise.reports.content import Cell, Kind, Value

_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£", "$": "$", "€": "€", "£": "£", "¥": "¥"}


@dataclass(frozen=True)
class Wording:
    currency: str = ""
    decimals: int = 2

    @classmethod
    def of(cls, market: Market) -> Wording:
        return cls(market.settings.currency, amount_decimals(market))

    def money(self, amount: float) -> str:
        """An amount for a sentence, with its currency and without cents that are zero."""
        whole = round(amount, self.decimals) % 1 == 0
        return self.in_currency(fixed(amount, 0 if whole else self.decimals))

    def in_currency(self, number: str) -> str:
        if sign := _SIGNS.get(self.currency.upper()):
            return f"-{sign}{number[1:]}" if number.startswith("-") else sign + number
        return f"{number} {self.currency}".rstrip()

    def cell(self, cell: Cell, kind: Kind) -> str:
        """A table's cell, which leaves the currency to the page."""
        if isinstance(cell, Value):
            return self.cell(cell.value, cell.kind)
        if isinstance(cell, str):
            return cell
        if cell is None or not math.isfinite(cell):
            return ""
        if kind == "percent":
            return percent(cell)
        if kind == "money":
            return fixed(cell, self.decimals)
        if kind == "price":
            return fixed(cell, _needed(cell, 2, max(4, self.decimals)))
        return fixed(cell, 0 if kind == "count" else _needed(cell, 0, 6 if abs(cell) < 1 else 3))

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


def _needed(number: float, least: int, most: int) -> int:
    finest = round(number, most)
    return next((places for places in range(least, most) if round(number, places) == finest), most)


def percent(share: float) -> str:
    """With one decimal, or as many more as keep a small share from reading as none."""
    size = abs(share) * 100
    places = 1 if size >= 0.1 or size < 1e-6 else 1 - math.floor(math.log10(size))
    return f"{fixed(share * 100, places)}%"


def counted(number: float, noun: str, plural: str = "") -> str:
    """'1 lot', '2,000 lots'."""
    return f"{fixed(number, _needed(number, 0, 3))} {noun if number == 1 else plural or noun + 's'}"
