"""Why an auction says no."""

from __future__ import annotations

import math
from dataclasses import dataclass

from lotwise.market.faults import Fault, InputError


class OutOfTurn(InputError):
    """The request may be sound, but the auction is not at a point where it can be made."""


@dataclass(frozen=True)
class PriceFault(Fault):
    """`price`, written in the cell at `place`, would pass."""

    price: float | None = None


def passing(limit: float, sign: int, places: int = 2) -> float:
    """The limit, rounded towards the prices that pass."""
    scale = 10.0**places
    return sign * math.floor(sign * limit * scale + 1e-6) / scale + 0.0


def or_better(sign: int) -> str:
    return "or less" if sign > 0 else "or more"
