"""Generate cycles between the steps of a first-order method, whose duals move smoothly."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from lotwise.solver.program import Floats, Program
from lotwise.solver.sifting.duality import price
from lotwise.solver.sifting.first_order import FirstOrder
from lotwise.solver.sifting.master import plain_rows
from lotwise.solver.sifting.pool import Pool

_ROUNDS = 60
# A search has settled once this many rounds together have gained less than this share.
_STILL_ROUNDS, _STILL = 3, 3e-4


def estimate(pool: Pool, propose: Callable[[Floats], None]) -> None:
    """Fill the pool, set its duals to nearly the best, and prove a bound near them.

    `propose` is given rounded values of the kept columns and the pool's cycles, feasible or not.
    """
    x, weight, values, hasty = np.zeros(0), 0.0, list[float](), True
    for turn in range(_ROUNDS):
        program, spread = pool.linear(np.arange(len(pool.members)))
        relaxation = FirstOrder(pool.run, program, program.rows, weight)
        relaxation.x[: len(x)], relaxation.duals = x, pool.padded(pool.duals)
        for _ in range(1 + min(turn // 3, 3)):
            relaxation.advance(program, 100, 8)
        x, pool.duals, weight = relaxation.x, relaxation.duals, relaxation.natural_weight
        values.append(program.value(x))
        recent = values[-_STILL_ROUNDS - 1 :]
        still = len(values) > _STILL_ROUNDS and np.ptp(recent) <= _STILL * abs(values[-1])
        if pool.master.whole and (still or turn % 4 == 3):
            propose(_rounded(pool, program, x))
        if (over := pool.master.over_cap(spread @ x)).any():
            pool.master.cap(over)
        if still and not hasty:
            break
        if still:
            hasty, values = False, values[-2:]
        pool.improving(pool.reduced(pool.duals), hasty=hasty)
    # Where costs are positive, slightly smaller duals are undercut by no cycle.
    for shrink in (0.002, 0.006, 0.02):
        duals = pool.padded(pool.duals) * (1 - shrink)
        if not len(pool.improving(pool.reduced(duals))):
            bound = price(pool.linear(pool.seeds[:0])[0], duals).bound
            pool.run.raise_bound(bound - 1e-8 * abs(bound))
            return


def _rounded(pool: Pool, program: Program, x: Floats) -> Floats:
    """Give the cycles in use what they round to, and then fill the rows by least reduced cost."""
    kept, matrix = len(pool.master.kept), program.matrix
    whole = np.zeros(len(x))
    whole[:kept] = np.where(pool.master.wide.integer[pool.master.kept], x[:kept].round(), x[:kept])
    room = np.where(plain_rows(program), program.row_upper - matrix @ whole, np.inf).tolist()
    used = kept + np.flatnonzero(x[kept:] > 0.5)
    reduced = (program.cost - matrix.T @ pool.duals)[kept:]
    others = kept + np.argsort(reduced, kind="stable")
    starts, rows, sizes = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for order, wanted in ((used, np.floor(x + 0.1)), (used, x.round()), (others, x + np.inf)):
        for column in order.tolist():
            entries = [at for at in range(starts[column], starts[column + 1]) if sizes[at] > 0]
            fits = min((room[rows[at]] / sizes[at] for at in entries), default=0.0)
            if 1 - 1e-9 <= fits < np.inf:
                count = min(int(fits + 1e-9), wanted[column] - whole[column])
                whole[column] += count
                for at in entries:
                    room[rows[at]] -= count * sizes[at]
    return whole
