"""Solve a program whose circuits must be sums of short cycles.

Column generation gives the bound over all cycles (Dantzig and Wolfe, 1960). The cycles whose reduced
cost is within the gap are then listed, which makes the proof one integer program (Baldacci,
Christofides and Mingozzi, 2008). Where they are too many, the gap stays open and is reported.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.mip import LEAN, finish_with_highs
from lotwise.solver.program import Floats
from lotwise.solver.run import Solution
from lotwise.solver.sifting.circuits import Circuit, Cycles
from lotwise.solver.sifting.generation import Generation
from lotwise.solver.sifting.master import Master, Member
from lotwise.solver.sifting.pool import Pool
from lotwise.solver.sifting.search import Sifting
from lotwise.solver.sifting.side import Side

# With this many rows the exact bound is slow, so a solution is sought first.
_MANY_ROWS = 800
_LISTED = (5_000, 40_000, 300_000)


@dataclass(frozen=True, eq=False)
class TourSearch:
    """A strategy. Each solution goes to `learn` with its cycles, and what that returns is offered.

    `seeds` are cycles to begin with. With `nodes` the search is short, and may end without a proof.
    """

    circuits: Sequence[Circuit]
    learn: Callable[[Floats, list[Cycles]], Floats]
    seeds: Sequence[Member] = ()
    nodes: int | None = None

    def __call__(self, run: Run) -> Solution:
        master = Master(run.program, self.circuits)
        pool = Pool(run, master, self.seeds)
        if pool.large:
            from lotwise.solver.sifting.estimate import estimate

            def propose(x: Floats) -> None:
                run.offer(self._lift(master, list(pool.members), x))

            estimate(pool, propose)
        generation = Generation(pool)
        if master.wide.rows > _MANY_ROWS and not run.closed:
            self._dive(run, generation, rounds=0)
        bound = -math.inf if run.closed else generation.optimise()
        if not (run.closed or self._dive(run, generation, rounds=1)):
            self._solve(run, master, _promising(pool), -math.inf, prove=False)
        for most in _LISTED[: 1 if self.nodes else None]:
            if run.closed or math.isinf(bound):
                break
            # A cycle's reduced cost is the least that it adds only if it is used whole.
            needed = run.objective - bound if master.whole else math.inf
            excess, listed = pool.within(needed, most)
            if listed is not None and excess == needed:
                self._solve(run, master, listed, math.inf, prove=True)
                break
            if listed is not None and master.whole:
                members = list(dict.fromkeys([*listed, *_promising(pool)]))
                self._solve(run, master, members, bound + excess, prove=True)
        return run.result()

    def _dive(self, run: Run, generation: Generation, rounds: int) -> bool:
        found = generation.dive(rounds)
        if found is not None:
            known = list(generation.pool.members)
            members = [known[number] for number in found[0].tolist()]
            run.offer(self._lift(generation.master, members, found[1]))
        return found is not None

    def _lift(self, master: Master, members: list[Member], x: Floats) -> Floats:
        flows = x[len(master.kept) :]
        used = np.flatnonzero(flows > 1e-10)
        members = [members[at] for at in used.tolist()]
        arcs = master.spread(members) @ np.append(x[: len(master.kept)], flows[used])
        return self.learn(arcs[: master.width], master.cycles(members, flows[used]))

    def _solve(
        self, run: Run, master: Master, members: list[Member], ceiling: float, *, prove: bool
    ) -> None:
        program = master.program(members)
        side = Side(run, program, partial(self._lift, master, members), ceiling)
        if ceiling > -math.inf:
            side.objective = run.objective
        if self.nodes is None:
            Sifting(np.zeros(program.columns, dtype=bool), prove=prove)(side)
        else:
            finish_with_highs(side, nodes=self.nodes, **LEAN)


def _promising(pool: Pool) -> list[Member]:
    members = list(pool.members)
    return [members[number] for number in pool.promising(10).tolist()]
