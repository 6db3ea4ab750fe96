"""Write a linear model as a bid, in Python."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

from lotwise.market.faults import InputError
from lotwise.market.names import key


class LinearBid:
    """One bidder's linear model. Add it to a market with `market.with_tables(bid.to_tables())`.

    Variables combine with `+`, `-` and numbers, and compare with `<=`, `>=` and `==`. The bid for
    a bundle is the least cost that the constraints allow; in a sale, the greatest.
    """

    def __init__(self, bidder: str) -> None:
        self.bidder = bidder
        self._variables: dict[str, dict[str, Any]] = {}
        self._constraints: list[tuple[str, Condition]] = []

    def supply(
        self,
        lot: str,
        *,
        cost: float = 0.0,
        min: float = 0.0,
        max: float | None = None,
        name: str | None = None,
    ) -> Expression:
        """A variable for units won of a lot. Give it a name if the lot has several."""
        return self._add(name or lot, lot=lot, cost=cost, min=min, max=max)

    def variable(
        self,
        name: str,
        *,
        cost: float = 0.0,
        min: float = 0.0,
        max: float | None = None,
        integer: bool = False,
    ) -> Expression:
        """Any other choice of the bidder's, such as overtime or whether to set up a machine."""
        if min == -math.inf:
            raise InputError(
                f"the variable {name!r} of {self.bidder} needs a finite min. For one without, "
                "subtract one variable from another."
            )
        return self._add(name, cost=cost, min=min, max=max, integer=integer)

    def require(self, condition: Condition, name: str | None = None) -> None:
        """A constraint, such as `2 * a + b <= 40`, that holds if the bidder wins anything."""
        if not isinstance(condition, Condition) or condition.sum.bid is not self:
            raise InputError(
                f"a constraint of {self.bidder} must compare its own variables, as in 2 * a + b <= 40."
            )
        self._constraints.append((name or f"constraint {len(self._constraints) + 1}", condition))

    def to_tables(self) -> dict[str, list[dict[str, Any]]]:
        """The rows of `model_variables`, `model_constraints` and `model_terms`."""
        constraints, terms = [], []
        for name, condition in self._constraints:
            row = {"bidder": self.bidder, "constraint": name}
            constraints.append(row | dict.fromkeys(condition.sides, 0.0 - condition.sum.constant))
            terms += [
                row | {"variable": variable, "coefficient": coefficient}
                for variable, coefficient in condition.sum.terms.items()
            ]
        return {
            "model_variables": [dict(row) for row in self._variables.values()],
            "model_constraints": constraints,
            "model_terms": terms,
        }

    def _add(self, name: str, **terms: Any) -> Expression:
        if key(name) in self._variables:
            raise InputError(f"{self.bidder} already has a variable {name!r}. Give another name.")
        if terms["max"] in (None, math.inf):
            del terms["max"]
        self._variables[key(name)] = {"bidder": self.bidder, "variable": name, **terms}
        return Expression(self, {name: 1.0})


@dataclass(frozen=True, eq=False)
class Expression:
    """A weighted sum of one bid's variables, plus a number."""

    bid: LinearBid
    terms: Mapping[str, float]
    constant: float = 0.0

    # Makes a NumPy number on the left hand the operation over.
    __array_ufunc__ = None

    def __add__(self, other: Expression | float) -> Expression:
        if not isinstance(other, Expression):
            return Expression(self.bid, self.terms, self.constant + float(other))
        if other.bid is not self.bid:
            raise InputError(
                f"variables of two bids ({self.bid.bidder}, {other.bid.bidder}) cannot be combined."
            )
        added = {name: self.terms.get(name, 0.0) + value for name, value in other.terms.items()}
        return Expression(self.bid, {**self.terms, **added}, self.constant + other.constant)

    def __mul__(self, factor: float) -> Expression:
        if not isinstance(factor, Real):
            raise InputError("a model must be linear: multiply variables by numbers only.")
        terms = {name: value * float(factor) for name, value in self.terms.items()}
        return Expression(self.bid, terms, self.constant * float(factor))

    __radd__ = __add__
    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Expression:
        return self * (1 / divisor)

    def __neg__(self) -> Expression:
        return self * -1

    def __sub__(self, other: Expression | float) -> Expression:
        return self + -other

    def __rsub__(self, other: float) -> Expression:
        return -self + other

    def __le__(self, other: Expression | float) -> Condition:
        return Condition(self - other, ("max",))

    def __ge__(self, other: Expression | float) -> Condition:
        return Condition(self - other, ("min",))

    def __eq__(self, other: Expression | float) -> Condition:  # type: ignore[override]
        return Condition(self - other, ("min", "max"))


@dataclass(frozen=True, eq=False)
class Condition:
    """Zero is the `sum`'s min, its max or both."""

    sum: Expression
    sides: tuple[str, ...]

    def __bool__(self) -> bool:
        # Python reads `a <= x <= b` as two comparisons, and would silently keep only the second.
        raise InputError("a constraint is not true or false. Write a <= x <= b as two constraints.")
