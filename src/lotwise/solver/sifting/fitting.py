"""Make a nearly feasible point meet its demands exactly."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from lotwise.solver.program import Flags, Floats, Program
from lotwise.solver.sifting.master import plain_rows


def fitted(
    program: Program, x: Floats, reduced: Floats, rounded: Flags, divisible: Flags
) -> Floats:
    """A demand is a row with no negative entry and a positive least value."""
    demands = np.flatnonzero(plain_rows(program) & (program.row_lower > 0))
    matrix = sparse.csr_array(program.matrix[demands])
    lower, upper = program.row_lower[demands], program.row_upper[demands]
    x = np.where(rounded, x.round(), np.where(np.abs(x) < 1e-3, 0.0, x))

    def missing(row: int) -> float:
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        activity = float(matrix.data[span] @ x[matrix.indices[span]])
        return float(min(max(activity, lower[row]), upper[row]) - activity)

    activity = matrix @ x
    missed = np.flatnonzero((activity < lower - 1e-9) | (activity > upper + 1e-9))
    # A long row, such as a least spend, is no demand for one lot, and has its own margin.
    lengths = np.diff(matrix.indptr)
    for row in missed[lengths[missed] <= 10 * np.median(lengths if len(lengths) else 0)].tolist():
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        columns, sizes = matrix.indices[span], matrix.data[span]
        loose = divisible[columns]
        if have := float(sizes[loose] @ x[columns[loose]]):
            x[columns[loose]] *= max(1 + missing(row) / have, 0.0)
        way = np.sign(missing(row))
        for at in np.argsort(way * reduced[columns], kind="stable").tolist():
            steps, column = np.floor(abs(missing(row)) / sizes[at] + 1e-6), columns[at]
            if abs(missing(row)) < 1e-6:
                break
            if rounded[column]:
                x[column] = np.clip(
                    x[column] + way * steps, program.lower[column], program.upper[column]
                )
    return x
