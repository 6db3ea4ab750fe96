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
from typing import Any

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.mip import LEAN, finish_with_highs
from lotwise.solver.program import Flags, Floats, Ints, Program
from lotwise.solver.run import Solution
from lotwise.solver.sifting.duality import Pricing, restrict
from lotwise.solver.sifting.side import Side
from lotwise.solver.sifting.simplex import solve_exactly

# Under this many columns HiGHS alone is as fast.
SMALL = 1_500
# Over this many, gates counted twice, it pays to load compiled code.
_LARGE = 50_000
# Over this many it pays too, if a first core leaves a wide gap.
_MIDDLING = 6_000
_FIRST_NODES, _CORE_NODES = 50, 200
# A first core is nearly a network, on which cuts and strong branching cost more than they save.
_FIRST_CORE = {**LEAN, "mip_pool_soft_limit": 1, "mip_pscost_minreliable": 0}


@dataclass(frozen=True, eq=False)
class Sifting:
    """A strategy. `complete` sets the `implied` columns from the others' whole values.

    Those columns are `whole` if some optimum has them whole, even where the program lets them not
    be. Without `prove` the search ends at its first good solution. `group` numbers the blocks
    that can trade with each other, with -1 for a column in none.
    """

    implied: Flags
    whole: bool = True
    complete: Callable[[Floats], Floats] = lambda x: x
    prove: bool = True
    small: int = SMALL
    group: Ints | None = None

    def __call__(self, run: Run) -> Solution:
        program = run.program.explicit()
        if program.columns <= self.small:
            return finish_with_highs(run, nodes=None if self.prove else _CORE_NODES, **LEAN)
        columns = None
        size = program.columns + program.rows - run.program.rows
        if size > _LARGE:
            columns = self._dive(run, program, self.prove)
            if self._done(run):
                return run.result()
        solved = solve_exactly(run, program, columns)
        if solved is None:
            return run.result() if run.closed else finish_with_highs(run)
        x, pricing = solved
        if np.abs(x - x.round())[program.integer].max(initial=0.0) < 1e-7:
            run.offer(x)
        cores = _Cores(run, program, pricing, program.integer | (self.implied & self.whole))
        if not self._done(run):
            cores.solve_next(nodes=_FIRST_NODES, **_FIRST_CORE)
        if _MIDDLING < size <= _LARGE and run.objective - run.bound > 3e-3 * abs(run.bound):
            self._dive(run, program, False)
        while not (self._done(run) or cores.exhausted):
            cores.solve_next(nodes=_CORE_NODES, **LEAN)
        return run.result()

    def _done(self, run: Run) -> bool:
        return run.closed or (run.x is not None and not self.prove)

    def _dive(self, run: Run, program: Program, polish: bool) -> Ints:
        from lotwise.solver.sifting.large import Large

        large = Large(run, program, self.implied, self.complete)
        columns = large.search(polish)
        if self.prove and self.group is not None:
            large.improve(self.group)
        return columns


class _Cores:
    """Each core is half as large again as the last, until one holds every column that could close the gap."""

    def __init__(self, run: Run, program: Program, pricing: Pricing, whole: Flags) -> None:
        self.run, self.program, self.pricing, self.whole = run, program, pricing, whole
        self.steps = np.sort(np.abs(pricing.reduced[whole & (program.lower < program.upper)]))
        self.size = int(self.steps.searchsorted(1e-6) + max(run.program.rows // 3, 100))
        self.exhausted = False

    def solve_next(self, **settings: Any) -> None:
        run, pricing = self.run, self.pricing
        # A wide gap that was asked for need not be searched. A narrow one is closed in full.
        spared = 0.9 * run.tolerance if run.options.gap > 1e-6 else 0.0
        needed = max(run.objective - pricing.bound - spared, 0.0)
        self.exhausted = bool(self.steps.searchsorted(needed, "right") <= 1.5 * self.size)
        excess = needed if self.exhausted else float(self.steps[self.size])
        core = restrict(pricing.narrowed(self.program, self.whole, excess))
        ceiling = math.inf if self.exhausted and not spared else pricing.bound + excess
        side = Side(run, core.program, core.lift, ceiling)
        if run.x is not None:
            side.offer(run.x[core.columns])
        finish_with_highs(side, **(LEAN if self.exhausted else settings))
        self.size += self.size // 2
