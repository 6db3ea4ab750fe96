"""Linear programs in HiGHS."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lotwise.solver.context import Run
from lotwise.solver.engine import execute, load
from lotwise.solver.program import Flags, Floats, Program

_Status = highspy.HighsModelStatus
LinearStatus = Literal["optimal", "infeasible", "unbounded", "unfinished"]
_LINEAR_STATUS: dict[Any, LinearStatus] = {
    _Status.kOptimal: "optimal",
    _Status.kModelEmpty: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kUnbounded: "unbounded",
}


def model_of(program: Program, *, relaxed: bool = False) -> tuple[Any, ...]:
    """The arguments of HiGHS's `passModel`."""
    program = program.explicit()
    matrix = program.matrix
    if not matrix.has_canonical_format:
        matrix = matrix.copy()
        matrix.sum_duplicates()
    integer = np.zeros(program.columns) if relaxed else program.integer
    return (
        program.columns, program.rows, matrix.nnz, 1, 1, program.offset,
        program.cost, program.lower, program.upper, program.row_lower, program.row_upper,
        matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32),
        matrix.data.astype(np.float64), integer.astype(np.int32),
    )  # fmt: skip


@dataclass(frozen=True, eq=False)
class LinearSolution:
    """`reduced_costs` is `cost - matrix.T @ duals`. Only an optimal solution's arrays count."""

    status: LinearStatus
    objective: float
    x: Floats
    duals: Floats
    reduced_costs: Floats


class LinearProgram:
    """A program's linear relaxation, kept in HiGHS so that each solve starts from the last.

    Gates become rows after the program's own. `settings` are HiGHS options.
    """

    def __init__(self, program: Program, **settings: str | float | bool) -> None:
        self._highs = load(model_of(program, relaxed=True))
        self.configure(**settings)

    def configure(self, **settings: str | float | bool) -> None:
        for name, value in settings.items():
            self._highs.setOptionValue(name, value)

    def set_costs(self, columns: ArrayLike, costs: ArrayLike) -> None:
        self._highs.changeColsCost(*_indexed(columns, costs))

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        self._highs.changeColsBounds(*_indexed(columns, lower, upper))

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        self._highs.changeRowsBounds(*_indexed(rows, lower, upper))

    def add_rows(self, matrix: Any, lower: ArrayLike, upper: ArrayLike) -> None:
        rows = sparse.csr_array(matrix)
        count = rows.shape[0]
        self._highs.addRows(count, _spread(lower, count), _spread(upper, count), *_packed(rows))

    def add_columns(self, matrix: Any, cost: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        columns = sparse.csc_array(matrix)
        count = columns.shape[1]
        vectors = (_spread(values, count) for values in (cost, lower, upper))
        self._highs.addCols(count, *vectors, *_packed(columns))

    def delete_rows(self, rows: ArrayLike) -> None:
        self._highs.deleteRows(*_indexed(rows))

    def solve(self, time_limit: float = math.inf) -> LinearSolution:
        highs = self._highs
        # HiGHS counts its limit across all runs of one object.
        highs.setOptionValue("time_limit", highs.getRunTime() + max(time_limit, 0.0))
        execute(highs)
        return self._solution()

    def solve_in(self, run: Run) -> LinearSolution:
        """Solve as a step of `run`, raising `Stopped` as soon as that is stopped."""
        highs = self._highs
        highs.setOptionValue("time_limit", math.inf)
        # HiGHS reads its limit as it goes, so this stops it with no callback to slow it down.
        # Only the interior point method works from a copy.
        highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(run.stopped))
        with run.control.on_stop(lambda: highs.setOptionValue("time_limit", 0.0)):
            execute(highs)
        highs.cbIpmInterrupt.clear()
        run.check()
        return self._solution()

    def basis(self) -> Flags:
        """Which columns, and after them which rows, are basic in the last solution."""
        basis = self._highs.getBasis()
        statuses = [status.value for status in (*basis.col_status, *basis.row_status)]
        return np.isin(statuses, highspy.HighsBasisStatus.kBasic.value)

    def _solution(self) -> LinearSolution:
        highs = self._highs
        solution = highs.getSolution()
        return LinearSolution(
            _LINEAR_STATUS.get(highs.getModelStatus(), "unfinished"),
            highs.getObjectiveValue(),
            np.array(solution.col_value),
            np.array(solution.row_dual),
            np.array(solution.col_dual),
        )


def _spread(values: ArrayLike, count: int) -> Floats:
    return np.ascontiguousarray(np.broadcast_to(values, count), dtype=np.float64)


def _indexed(indices: ArrayLike, *values: ArrayLike) -> tuple[Any, ...]:
    index = np.atleast_1d(np.asarray(indices, dtype=np.int32))
    order = np.argsort(index)
    return (len(index), index[order], *(_spread(each, len(index))[order] for each in values))


def _packed(matrix: Any) -> tuple[Any, ...]:
    starts, indices = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return matrix.nnz, starts, indices, matrix.data.astype(np.float64)
