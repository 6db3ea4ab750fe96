"""The least that a bid must earn."""

from __future__ import annotations

import math
from dataclasses import dataclass

from lotwise.market.faults import InputError, figure

_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Floor:
    """`margin` is profit over revenue and `markup` profit over cost, both as shares.

    In this folder all money is multiplied by `sign`, so that a bidder in a sale, who pays a price
    for something of value, has the same models as a supplier: profit is price less cost.
    """

    profit: float = 0.0
    margin: float | None = None
    markup: float | None = None
    sign: int = 1

    def __post_init__(self) -> None:
        for name, value in (
            ("profit", self.profit),
            ("margin", self.margin),
            ("markup", self.markup),
        ):
            if value is not None and not (isinstance(value, int | float) and math.isfinite(value)):
                raise InputError(f"the least {name} cannot be {value!r}. Give a number.")
        if self.margin is not None and self.margin >= 1:
            raise InputError(
                f"a margin of {self.margin:g} is all of the revenue or more. Give 0.15 for 15%."
            )

    @property
    def is_relative(self) -> bool:
        """Whether a bid with less profit may meet the floor where the most profitable does not."""
        return self.margin is not None or self.markup is not None

    def rows(self) -> list[tuple[float, float, float]]:
        """Each is (a, b, c), for a * price + b * cost >= c."""
        rows = [(1.0, -1.0, self.profit)]
        of_price, of_cost = (self.margin, self.markup)[:: self.sign]
        if of_price is not None:
            rows.append((1 - self.sign * of_price, -1.0, 0.0))
        if of_cost is not None:
            rows.append((1.0, -1 - self.sign * of_cost, 0.0))
        return rows

    def met(self, price: float, cost: float) -> bool:
        slack = _TOLERANCE * max(1.0, abs(price) * 1e-3)
        return all(a * price + b * cost >= c - slack for a, b, c in self.rows())

    def __str__(self) -> str:
        parts = [f"a profit of {figure(self.profit)}"] * bool(self.profit or not self.is_relative)
        if self.margin is not None:
            parts.append(f"a margin of {figure(100 * self.margin)}%")
        if self.markup is not None:
            parts.append(f"{figure(100 * self.markup)}% over cost")
        return " and ".join(parts)


def rounded_down(price: float, places: int) -> float:
    """A signed price, rounded so that it stays competitive."""
    scale = 10.0**places
    return math.floor(price * scale + 1e-4 + abs(price) * scale * 1e-14) / scale + 0.0
