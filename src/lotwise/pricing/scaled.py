"""A linear program that HiGHS sees in numbers of a comfortable size."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lotwise.market.arrays import Floats
from lotwise.solver import LinearProgram, LinearSolution, Program

Amounts = Floats | float
_TOLERANCE = 1e-8


class Scaled:
    """Each row is an amount of money, and so is each column once multiplied by its size.

    HiGHS's tolerances are absolute, so it gets amounts in the unit that makes its own `tolerance`.
    The first columns have the given `sizes`, and any others the size 1. Powers of two lose nothing.
    """

    def __init__(self, program: Program, sizes: Floats, tolerance: float, **settings: Any) -> None:
        self._unit = 2.0 ** np.floor(np.log2(tolerance / _TOLERANCE))
        self._sizes = np.ones(program.columns)
        self._sizes[: len(sizes)] = 2.0 ** np.round(np.log2(sizes))
        self._factors = self._sizes / self._unit
        scaled = replace(
            program,
            cost=program.cost / self._sizes,
            lower=program.lower * self._factors,
            upper=program.upper * self._factors,
            matrix=sparse.csc_array(self._by_size(program.matrix)),
            row_lower=program.row_lower / self._unit,
            row_upper=program.row_upper / self._unit,
        )
        defaults: dict[str, Any] = {"presolve": "off", "dual_feasibility_tolerance": 1e-9}
        settings = defaults | settings
        self._linear = LinearProgram(scaled, primal_feasibility_tolerance=_TOLERANCE, **settings)

    def _by_size(self, matrix: Any) -> Any:
        rows = sparse.csr_array(matrix, dtype=float, copy=True)
        rows.data /= self._sizes[rows.indices]
        return rows

    def set_costs(self, columns: Any, costs: Amounts) -> None:
        self._linear.set_costs(columns, costs / self._sizes[columns])

    def set_bounds(self, columns: Any, lower: Amounts, upper: Amounts) -> None:
        factors = self._factors[columns]
        self._linear.set_bounds(columns, lower * factors, upper * factors)

    def set_row_bounds(self, rows: ArrayLike, lower: Amounts, upper: Amounts) -> None:
        self._linear.set_row_bounds(rows, lower / self._unit, upper / self._unit)

    def add_rows(self, matrix: Any, lower: Amounts, upper: Amounts) -> None:
        self._linear.add_rows(self._by_size(matrix), lower / self._unit, upper / self._unit)

    def solve(self, time_limit: float = np.inf) -> LinearSolution:
        """Only the status, `x` and the rows' duals are of use."""
        deadline = time.monotonic() + time_limit
        found = self._linear.solve(time_limit)
        if found.status == "unfinished" and (left := deadline - time.monotonic()) > 0:
            # A warm start now and then ends in numerical doubt, which another method does not share.
            self._linear.configure(solver="ipm")
            found = self._linear.solve(left)
            self._linear.configure(solver="choose")
        return replace(found, x=found.x / self._factors) if found.status == "optimal" else found
