"""Generate cycles between the steps of a first-order method, whose duals move smoothly."""

from __future__ import annotations

import numpy as np

from lotwise.solver.sifting.duality import price
from lotwise.solver.sifting.first_order import FirstOrder
from lotwise.solver.sifting.pool import Pool

_ROUNDS = 60
# The search ends once this many rounds together have gained less than this share.
_STILL_ROUNDS, _STILL = 3, 1e-4


def estimate(pool: Pool) -> None:
    """Fill the pool, set its duals to nearly the best, and prove a bound near them."""
    x, weight, values = np.zeros(0), 0.0, list[float]()
    for _ in range(_ROUNDS):
        program, spread = pool.linear(np.arange(len(pool.members)))
        relaxation = FirstOrder(pool.run, program, program.rows, weight)
        relaxation.x[: len(x)], relaxation.duals = x, pool.padded(pool.duals)
        for _ in range(1 + min(len(values) // 4, 3)):
            relaxation.advance(program, 100, 8)
        x, pool.duals, weight = relaxation.x, relaxation.duals, relaxation.natural_weight
        values.append(program.value(x))
        if (over := pool.master.over_cap(spread @ x)).any():
            pool.master.cap(over)
        pool.improving(pool.reduced(pool.duals))
        recent = values[-_STILL_ROUNDS - 1 :]
        if len(values) > 8 and max(recent) - min(recent) <= _STILL * abs(values[-1]):
            break
    # Where costs are positive, slightly smaller duals are undercut by no cycle.
    for shrink in (0.001, 0.003, 0.01, 0.03):
        duals = pool.padded(pool.duals) * (1 - shrink)
        if not len(pool.improving(pool.reduced(duals))):
            bound = price(pool.linear(pool.seeds[:0])[0], duals).bound
            pool.run.raise_bound(bound - 1e-8 * abs(bound))
            return
