"""Improve a solution by solving again for a few groups of columns, with the others held."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.mip import LEAN, solve_mip
from lotwise.solver.program import Flags, Floats, Ints, Program
from lotwise.solver.sifting.duality import restrict

_NODES = 20
# Under this gap, cores do more good.
_NARROW = 5e-4
_SETTINGS = {**LEAN, "mip_pool_soft_limit": 1, "mip_pscost_minreliable": 0}


def exchange(
    run: Run,
    program: Program,
    group: Ints,
    likely: Flags,
    complete: Callable[[Floats], Floats],
) -> None:
    """Take pairs of groups, then threes and fours, until each size has failed often enough in a row.

    Only `likely` columns and those in use may change. Those of the group -1 always may.
    """
    rng, count = np.random.default_rng(run.options.seed % 2**32), int(group.max()) + 1
    likely = likely & (program.lower < program.upper)
    for size in range(2, min(count, 5)):
        failures = 0
        while run.x is not None and failures < 2 * count:
            if run.closed or run.objective - run.bound < _NARROW * abs(run.bound):
                return
            x = run.x
            busy = np.bincount(group[(x != 0) & (group >= 0)], minlength=count) + 0.05
            chosen = rng.choice(count, size, replace=False, p=busy**0.5 / (busy**0.5).sum())
            free = (np.isin(group, chosen) | (group < 0)) & (likely | (x != program.lower))
            part = restrict(program, np.flatnonzero(free), x)
            # The gap is relative, and should not grow with what is held.
            smaller = replace(part.program, offset=0.0)
            start = x[part.columns]
            found = solve_mip(run, smaller, start=start, nodes=_NODES, gap=1e-4, **_SETTINGS)
            better = found.x is not None and found.objective < smaller.value(start) - 1e-6
            kept = found.x is not None and better and run.offer(complete(part.lift(found.x)))
            failures = 0 if kept else failures + 1
