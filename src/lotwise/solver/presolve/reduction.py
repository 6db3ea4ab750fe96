"""A smaller program, with the ways there and back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lotwise.solver.context import Run
from lotwise.solver.program import Floats, Ints, Program
from lotwise.solver.run import Solution


def _same(x: Floats) -> Floats:
    return x


@dataclass(frozen=True, eq=False)
class Reduction:
    program: Program
    lift: Callable[[Floats], Floats] = _same
    project: Callable[[Floats], Floats] = _same

    def then(self, further: Reduction) -> Reduction:
        lift, project = self.lift, self.project  # not self, whose program is no longer needed
        inner_lift, inner_project = further.lift, further.project
        return Reduction(
            further.program, lambda x: lift(inner_lift(x)), lambda x: inner_project(project(x))
        )

    def solve(self, run: Run, strategy: Callable[[Run], Solution]) -> Solution:
        """Apply a strategy to the reduced program, on behalf of a run on the original."""
        inner = run.within(self.program, self.lift)
        if run.x is not None and self.program.admits(start := self.project(run.x)):
            inner.offer(start, feasible=True)
            if self.program.value(start) <= inner.objective + inner.tolerance:
                inner.x = start
        inner.hint = None if run.hint is None else self.project(run.hint)
        if (found := strategy(inner)).status == "unbounded":
            return found
        if inner.closed:
            # The two programs round their sums differently.
            run.raise_bound(run.objective - run.tolerance)
        return run.result()


def restrict(program: Program, lower: Floats, upper: Floats) -> Reduction:
    """A plain program within these bounds: columns start at zero, and what is settled is gone."""
    return restrict_with_rows(program, lower, upper)[0]


def restrict_with_rows(program: Program, lower: Floats, upper: Floats) -> tuple[Reduction, Ints]:
    """Also gives the rows that remain."""
    kept = np.flatnonzero(upper > lower)
    span = (upper - lower)[kept]
    matrix = program.matrix[:, kept] if len(kept) < program.columns else program.matrix
    taken = program.matrix @ lower
    row_lower, row_upper = program.row_lower - taken, program.row_upper - taken
    row_lower[row_lower <= 0] = -np.inf
    row_upper[row_upper >= matrix @ span] = np.inf
    rows = np.flatnonzero(np.isfinite(row_lower) | np.isfinite(row_upper))
    smaller = Program(
        program.cost[kept], np.zeros(len(kept)), span, program.integer[kept],
        take_rows(matrix, rows), row_lower[rows], row_upper[rows], program.value(lower),
    )  # fmt: skip

    def lift(x: Floats) -> Floats:
        full = lower.copy()
        full[kept] += x
        return full

    return Reduction(smaller, lift, lambda x: (x - lower)[kept]), rows


def take_rows(matrix: sparse.csc_array, rows: Ints) -> sparse.csc_array:
    return matrix if len(rows) == matrix.shape[0] else matrix[rows]


def entry_columns(matrix: sparse.csc_array) -> Ints:
    """The column of each stored entry."""
    return np.repeat(np.arange(matrix.shape[1]), np.diff(matrix.indptr))
