"""Why an auction says no."""

from __future__ import annotations

from dataclasses import dataclass

from lotwise.market.faults import Fault, InputError


class OutOfTurn(InputError):
    """The request may be sound, but the auction is not at a point where it can be made."""


@dataclass(frozen=True)
class PriceFault(Fault):
    """`price`, written in the cell at `place`, would pass."""

    price: float | None = None


def or_better(sign: int) -> str:
    return "or less" if sign > 0 else "or more"
