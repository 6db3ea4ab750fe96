"""A linear program to full precision, with columns priced in as they are needed."""

from __future__ import annotations

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.highs import LinearProgram
from lotwise.solver.program import Floats, Ints, Program
from lotwise.solver.sifting.duality import Pricing, price, restrict


def solve_exactly(
    run: Run, program: Program, columns: Ints | None = None
) -> tuple[Floats, Pricing] | None:
    """The optimum and its duals' pricing, starting from these columns. None if there is none."""
    free = program.lower != program.upper
    everything = columns is None
    columns = np.flatnonzero(free) if columns is None else columns
    while True:
        part = restrict(program, columns)
        found = LinearProgram(part.program, solver="ipm", presolve="off").solve_in(run)
        if found.status != "optimal":
            if not everything:
                return solve_exactly(run, program)
            if found.status == "infeasible":
                run.raise_bound(np.inf)
            return None
        duals = np.zeros(program.rows)
        duals[part.rows] = found.duals
        pricing = price(program, duals)
        run.raise_bound(pricing.bound)
        reduced = np.where(free, pricing.reduced, np.inf)
        reduced[columns] = np.inf
        if reduced.min(initial=0.0) > -1e-7:
            return part.lift(found.x), pricing
        # Each round starts afresh, so take in the near misses too.
        count = min(np.isfinite(reduced).sum(), max(len(columns) // 4, 1000))
        columns = np.union1d(columns, np.argsort(reduced, kind="stable")[:count])
