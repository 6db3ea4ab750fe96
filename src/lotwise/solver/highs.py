"""The one adapter to HiGHS."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lotwise.solver.program import Floats, Program
from lotwise.solver.run import Options, Solution

_Status = highspy.HighsModelStatus
LinearStatus = Literal["optimal", "infeasible", "unbounded", "unfinished"]
_LINEAR_STATUS: dict[Any, LinearStatus] = {
    _Status.kOptimal: "optimal",
    _Status.kModelEmpty: "optimal",
    _Status.kInfeasible: "infeasible",
    _Status.kUnbounded: "unbounded",
}


def _load(program: Program, *, relaxed: bool) -> Any:
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    matrix = program.matrix
    integer = np.zeros(program.columns) if relaxed else program.integer
    highs.passModel(
        program.columns, program.rows, matrix.nnz, 1, 1, program.offset,
        program.cost, program.lower, program.upper, program.row_lower, program.row_upper,
        matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32),
        matrix.data.astype(np.float64), integer.astype(np.int32),
    )  # fmt: skip
    return highs


def solve_mip(program: Program, options: Options) -> Solution:
    """Branch and bound on the program as it stands."""
    program = program.explicit()
    if not program.columns:
        x = np.zeros(0)
        if program.violation(x) > 1e-9:
            return Solution("infeasible", "proof")
        return Solution("solved", "proof", x, program.offset, program.offset)
    highs = _load(program, relaxed=False)
    highs.setOptionValue("time_limit", max(options.time_limit, 0.0))
    highs.setOptionValue("mip_rel_gap", options.gap)
    highs.setOptionValue("mip_abs_gap", options.absolute_gap)
    highs.setOptionValue("random_seed", options.seed)
    if options.strict:
        highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
    if options.start is not None:
        highs.setSolution(
            program.columns, np.arange(program.columns, dtype=np.int32), options.start
        )
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kInfeasible:
        return Solution("infeasible", "proof")
    if status in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible):
        return Solution("unbounded", "proof")
    solved = status == _Status.kOptimal
    if info.primal_solution_status != 2:
        return Solution("no_solution", "time_limit")
    x = np.array(highs.getSolution().col_value)
    x[program.integer] = np.round(x[program.integer])
    value = program.value(x)
    bound = info.mip_dual_bound if program.integer.any() else value if solved else -math.inf
    if solved:
        return Solution("solved", "proof", x, value, min(bound, value))
    return Solution("feasible", "time_limit", x, value, min(bound, value))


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
        self._highs = _load(program.explicit(), relaxed=True)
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

    def solve(self, time_limit: float = math.inf) -> LinearSolution:
        highs = self._highs
        # HiGHS counts its limit across all runs of one object.
        highs.setOptionValue("time_limit", highs.getRunTime() + max(time_limit, 0.0))
        highs.run()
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
