"""A mixed-integer program held as arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `cost @ x + offset` with `row_lower <= matrix @ x <= row_upper` and bounds on x.

    Where `gate[j] >= 0`, column j may leave zero only if the binary column `gate[j]` is 1. A gated
    column has the lower bound 0 and a finite upper bound. Gates stay out of the matrix because
    there is one for each bid, and a search over winners needs few of them as rows.
    """

    cost: Floats
    lower: Floats
    upper: Floats
    integer: Flags
    matrix: sparse.csc_array
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0
    gate: Ints | None = None

    @property
    def columns(self) -> int:
        return len(self.cost)

    @property
    def rows(self) -> int:
        return len(self.row_lower)

    def value(self, x: Floats) -> float:
        # Not a dot product, whose rounding depends on how many threads BLAS has.
        return float((self.cost * x).sum()) + self.offset

    def violation(self, x: Floats) -> float:
        """The most by which `x` breaks a bound, a row, a gate or integrality."""
        activity = self.matrix @ x
        excess = [
            self.lower - x,
            x - self.upper,
            self.row_lower - activity,
            activity - self.row_upper,
            np.abs(x - np.round(x))[self.integer],
        ]
        if self.gate is not None:
            gated = self.gate >= 0
            excess.append(x[gated] - self.upper[gated] * x[self.gate[gated]])
        return max(float(part.max(initial=0.0)) for part in excess)

    def admits(self, x: Floats) -> bool:
        """Whether `x` is feasible, but for the rounding that its own size explains."""
        return self.violation(x) <= 1e-6 + 1e-12 * float(np.abs(self.matrix @ x).max(initial=0.0))

    def box_bound(self) -> float:
        """The least objective that the columns' own bounds allow."""
        at = np.where(self.cost > 0, self.lower, np.where(self.cost < 0, self.upper, 0.0))
        return self.value(at)

    def with_rows(self, matrix: Any, lower: ArrayLike, upper: ArrayLike) -> Program:
        """This program with more rows after its own."""
        added = sparse.csc_array(matrix)
        count = added.shape[0]
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, added], format="csc"),
            row_lower=np.concatenate([self.row_lower, np.broadcast_to(lower, count)]),
            row_upper=np.concatenate([self.row_upper, np.broadcast_to(upper, count)]),
        )

    def with_columns(
        self, cost: Floats, lower: ArrayLike, upper: ArrayLike, integer: ArrayLike
    ) -> Program:
        """This program with more columns after its own, as yet in no row."""
        count = len(cost)
        empty = sparse.csc_array((self.rows, count))
        return replace(
            self,
            cost=np.concatenate([self.cost, cost]),
            lower=np.concatenate([self.lower, np.broadcast_to(lower, count)]),
            upper=np.concatenate([self.upper, np.broadcast_to(upper, count)]),
            integer=np.concatenate([self.integer, np.broadcast_to(integer, count)]),
            matrix=sparse.hstack([self.matrix, empty], format="csc"),
            gate=None if self.gate is None else np.concatenate([self.gate, np.full(count, -1)]),
        )

    def gate_rows(self, columns: Ints) -> sparse.csr_array:
        """The rows `x - upper * gate <= 0` of these gated columns."""
        assert self.gate is not None
        count = len(columns)
        return sparse.csr_array(
            (
                np.concatenate([np.ones(count), -self.upper[columns]]),
                (np.tile(np.arange(count), 2), np.concatenate([columns, self.gate[columns]])),
            ),
            shape=(count, self.columns),
        )

    def explicit(self) -> Program:
        """The same program with each gate written as a row, after its own rows."""
        if self.gate is None:
            return self
        gated = np.flatnonzero((self.gate >= 0) & (self.upper > 0))
        return replace(self.with_rows(self.gate_rows(gated), -np.inf, 0.0), gate=None)
