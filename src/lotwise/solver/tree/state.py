"""The arrays that one thread of the branch and bound works in."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotwise.solver.program import Floats, Ints, Program

Indices = NDArray[np.uint32]  # unsigned, so that Numba need not check for negative indices

# Places in `Relaxation.tally`
SIZE, FIRST, LAST, AGE, WORK, PIVOTS = range(6)
# Places in `Relaxation.value`
FIXED_COST, OBJECTIVE = range(2)
LARGEST_BASIS = 1200
_FAR = 1000.0


class Relaxation(NamedTuple):
    """A linear program with its basis. Variables are the n columns, then each row's activity.

    Only the square part of the basis, of basic columns by tight rows, is inverted. Rows with room
    to spare then cost next to nothing, and they are most rows in an auction.
    """

    n: int
    cost: Floats
    tilted: Floats  # the costs, perturbed to break ties
    col_start: Indices
    col_row: Indices
    col_value: Floats
    row_start: Indices
    row_end: Indices  # entries past this belong to columns that are gone
    row_col: Indices
    row_value: Floats
    row_lower: Floats
    row_upper: Floats
    row_reach: Floats  # the greatest activity, in size
    base: Floats  # the activity of the columns that are gone
    lower: Floats
    upper: Floats
    x: Floats
    dual: Floats
    weight: Floats
    side: Floats  # 1 at the lower bound, -1 at the upper, 0 if basic or fixed
    place: Ints  # of a basic column in `basic` or a tight row in `tight`, else -1
    basic: Indices
    tight: Indices
    inverse: Floats
    live: Indices  # columns in [FIRST, n), rows in [n, LAST)
    flag: NDArray[np.bool_]  # a column is gone, or a row needs another look
    rho: Floats
    alpha: Floats
    step: Floats
    tau: Floats
    picks: Indices
    tally: Ints
    value: Floats


def relaxation(program: Program, scale: float, tilt: Floats) -> Relaxation:
    """Costs are divided by `scale`, and rows by powers of two, which loses nothing."""
    n, m = program.columns, program.rows
    columns = program.matrix.astype(np.float64)
    largest = np.ones(m)
    np.maximum.at(largest, columns.indices, np.abs(columns.data))
    shrink = 2.0 ** -np.floor(np.log2(largest))
    columns.data *= shrink[columns.indices]
    rows = columns.tocsr()
    reach = abs(rows) @ np.maximum(np.abs(program.lower), np.abs(program.upper))
    row_lower, row_upper = program.row_lower * shrink, program.row_upper * shrink
    size = min(n, m, LARGEST_BASIS) + 1

    def floats(length: int = n + m) -> Floats:
        return np.zeros(length)

    def indices(values: Any) -> Indices:
        return np.array(values, dtype=np.uint32)

    return Relaxation(
        n=n,
        cost=program.cost / scale,
        tilted=(program.cost + tilt) / scale,
        col_start=indices(columns.indptr),
        col_row=indices(columns.indices),
        col_value=columns.data,
        row_start=indices(rows.indptr),
        row_end=indices(rows.indptr[1:]),
        row_col=indices(rows.indices),
        row_value=rows.data,
        row_lower=row_lower,
        row_upper=row_upper,
        row_reach=reach,
        base=floats(m),
        # With every variable boxed, any basis is dual feasible once each is at the right end.
        lower=np.concatenate([program.lower, np.maximum(row_lower, -reach - _FAR)]),
        upper=np.concatenate([program.upper, np.minimum(row_upper, reach + _FAR)]),
        x=floats(),
        dual=floats(),
        weight=floats(),
        side=floats(),
        place=np.full(n + m, -1),
        basic=indices(floats(size)),
        tight=indices(floats(size)),
        inverse=np.zeros((size, size // 16 * 16 + 24)),  # an odd count of cache lines a row
        live=indices(floats()),
        flag=np.zeros(n + m, dtype=bool),
        rho=floats(size),
        alpha=floats(),
        step=floats(),
        tau=floats(),
        picks=indices(floats()),
        tally=np.zeros(6, dtype=np.int64),
        value=floats(2),
    )
