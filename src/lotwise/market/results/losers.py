"""Why bids lost."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from lotwise.market.results.plain import OPTIONAL

# What `price` is: a package's total, a unit price, the value of a bid of several lines at their
# full quantities, or what a cost function asks for the `lots` that it came closest to winning.
Basis = Literal["total", "unit", "lines", "function"]
# exact: proven. bounds: only `level_low` and `level_high` are. never: no price would have won.
# searched: it wins at the level and loses just short of it, but a nearer level is not ruled out.
Proof = Literal["exact", "bounds", "never", "searched"]
Cause = Literal["tie", "price", "reserve", "fixed_cost", "combination", "own_terms", "rule"]


@dataclass(frozen=True)
class Loser:
    """`winning_level` is the price at which the bid would have tied the award.

    `causes` say what goes wrong if the bid simply takes its lots from their winners, and `rules`
    are those that this would break.
    """

    bidder: str
    bid: str
    price: float | None
    winning_level: float | None
    basis: Basis = "total"
    proof: Proof = "exact"
    level_low: float | None = field(default=None, metadata=OPTIONAL)
    level_high: float | None = field(default=None, metadata=OPTIONAL)
    causes: tuple[Cause, ...] = field(default=(), metadata=OPTIONAL)
    rules: tuple[str, ...] = field(default=(), metadata=OPTIONAL)
    lots: tuple[str, ...] = field(default=(), metadata=OPTIONAL)
