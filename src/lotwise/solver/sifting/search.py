"""Solve a program of which most columns stay at zero.

Duals give a bound over all columns, and say how much each column would add to it. Only those that
add less than the gap can be in a better solution, so HiGHS is given ever larger cores of columns
until that is so for all that are left out (Balas and Zemel, 1980; Crowder, Johnson and Padberg,
1983). A large program first gets its duals and a solution from a first-order method.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.mip import LEAN, finish_with_highs
from lotwise.solver.program import Flags, Floats, Program
from lotwise.solver.run import Solution
from lotwise.solver.sifting.duality import Pricing, restrict
from lotwise.solver.sifting.side import Side
from lotwise.solver.sifting.simplex import solve_exactly

# Under this many columns HiGHS alone is as fast.
SMALL = 1_500
# Over this many, gates counted twice, it pays to load compiled code.
_LARGE = 30_000
_CORE_NODES = 200
# A first core is nearly a network, on which cuts and strong branching cost more than they save.
_FIRST_CORE = {**LEAN, "mip_pool_soft_limit": 1, "mip_pscost_minreliable": 0}


@dataclass(frozen=True, eq=False)
class Sifting:
    """A strategy. `complete` sets the `implied` columns from the others' whole values.

    Those columns are `whole` if some optimum has them whole, even where the program lets them not
    be. Without `prove` the search ends at its first good solution.
    """

    implied: Flags
    whole: bool = True
    complete: Callable[[Floats], Floats] = lambda x: x
    prove: bool = True
    small: int = SMALL

    def __call__(self, run: Run) -> Solution:
        program = run.program.explicit()
        if program.columns <= self.small:
            return finish_with_highs(run, nodes=None if self.prove else _CORE_NODES, **LEAN)
        columns = None
        if program.columns + program.rows - run.program.rows > _LARGE:
            from lotwise.solver.sifting.large import Large

            large = Large(run, program, self.implied, self.complete)
            columns = large.search(self.prove)
            if run.closed or (run.x is not None and not self.prove):
                return run.result()
        solved = solve_exactly(run, program, columns)
        if solved is None:
            return run.result() if run.closed else finish_with_highs(run)
        x, pricing = solved
        if np.abs(x - x.round())[program.integer].max(initial=0.0) < 1e-7:
            run.offer(x)
        self._cores(run, program, pricing)
        return run.result()

    def _cores(self, run: Run, program: Program, pricing: Pricing) -> None:
        whole = program.integer | (self.implied & self.whole)
        free = whole & (program.lower < program.upper)
        steps = np.sort(np.abs(pricing.reduced[free]))
        size = int(steps.searchsorted(1e-6) + max(run.program.rows // 3, 100))
        settings = _FIRST_CORE
        while not run.closed and (self.prove or run.x is None):
            needed = run.objective - pricing.bound
            last = steps.searchsorted(needed, "right") <= 1.5 * size
            excess = needed if last else float(steps[size])
            core = restrict(pricing.narrowed(program, whole, excess))
            side = Side(run, core.program, core.lift, pricing.bound + excess)
            if run.x is not None:
                side.offer(run.x[core.columns])
            if last:
                finish_with_highs(side, **LEAN)
                if side.closed and run.objective <= side.objective + 1e-9 * abs(run.objective):
                    run.raise_bound(
                        run.objective - run.tolerance if run.x is not None else math.inf
                    )
                return
            finish_with_highs(side, nodes=_CORE_NODES, **settings)
            size, settings = 2 * size, LEAN
