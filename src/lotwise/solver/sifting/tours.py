"""Solve a program whose circuits must be sums of short cycles.

Column generation gives the bound over all cycles (Dantzig and Wolfe, 1960). The cycles whose reduced
cost is within the gap are then listed, which makes the proof one integer program (Baldacci,
Christofides and Mingozzi, 2008). Where they are too many, the gap stays open and is reported.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lotwise.solver.context import Run
from lotwise.solver.highs import LinearProgram, LinearSolution
from lotwise.solver.mip import LEAN, finish_with_highs
from lotwise.solver.program import Floats, Program
from lotwise.solver.run import Solution
from lotwise.solver.sifting.circuits import Circuit, Cycles
from lotwise.solver.sifting.cycles import SAVING, CycleFinder
from lotwise.solver.sifting.master import Master, Member
from lotwise.solver.sifting.search import Sifting
from lotwise.solver.sifting.side import Side

# Up to this many arcs, Python finds cycles sooner than Numba loads.
_FEW_ARCS = 2_500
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
        pool = _Pool(run, master, self.seeds)
        bound = pool.optimise()
        run.raise_bound(bound)
        if math.isinf(bound) or run.closed:
            return run.result()
        self._solve(run, master, list(pool.members), -math.inf, prove=False)
        # A cycle's reduced cost is the least that it adds only if it is used whole.
        for most in _LISTED[: 1 if self.nodes else None]:
            if run.closed:
                break
            needed = run.objective - bound if master.whole else math.inf
            excess, members = pool.cheapest(needed, most)
            if members is not None and (master.whole or excess == math.inf):
                last = excess == needed
                extra = [] if last else list(pool.members)
                members = list(dict.fromkeys([*members, *extra]))
                self._solve(run, master, members, bound + excess, prove=True)
                if last:
                    break
        return run.result()

    def _solve(
        self, run: Run, master: Master, members: list[Member], ceiling: float, *, prove: bool
    ) -> None:
        spread, program = master.spread(members), master.program(members)

        def lift(x: Floats) -> Floats:
            cycles = master.cycles(members, x[len(master.kept) :])
            return self.learn((spread @ x)[: master.width], cycles)

        side = Side(run, program, lift, ceiling)
        if ceiling > -math.inf:
            side.objective = run.objective
        if self.nodes is None:
            Sifting(np.zeros(program.columns, dtype=bool), prove=prove)(side)
        else:
            finish_with_highs(side, nodes=self.nodes, **LEAN)


class _Pool:
    """The linear program over the cycles so far. Costly slack keeps it feasible."""

    def __init__(self, run: Run, master: Master, seeds: Sequence[Member]) -> None:
        self.run, self.master = run, master
        compiled = sum(map(len, master.usable)) > _FEW_ARCS
        self.finders = [
            CycleFinder(circuit, usable, compiled=compiled)
            for circuit, usable in zip(master.circuits, master.usable, strict=True)
        ]
        self.members: dict[Member, None] = {}
        wide, kept = master.wide, master.kept
        eye = sparse.eye_array(wide.rows, format="csc")
        self.slack = 2 * wide.rows
        self.spread = master.spread([])
        self.cost = self.reduced = wide.cost
        self.penalty = 10 * max(float(np.abs(wide.cost).max()), 1.0)
        program = Program(
            np.append(np.full(self.slack, self.penalty), wide.cost[kept]),
            np.append(np.zeros(self.slack), wide.lower[kept]),
            np.append(np.full(self.slack, np.inf), wide.upper[kept]),
            np.zeros(self.slack + len(kept), dtype=bool),
            sparse.hstack([eye, -eye, wide.matrix[:, kept]], format="csc"),
            wide.row_lower,
            wide.row_upper,
            wide.offset,
        )
        self.linear = LinearProgram(program, presolve="off")
        self._add(seeds)

    def optimise(self) -> float:
        """The bound over all cycles: infinite if they allow no solution, minus that if unknown."""
        found = self._converge()
        if found.status == "optimal" and found.x[: self.slack].sum() > 1e-7:
            self._set_costs(0 * self.master.wide.cost, 1.0)
            found = self._converge()
            if found.status == "optimal" and found.x[: self.slack].sum() > 1e-4:
                return math.inf
            self._set_costs(self.master.wide.cost, 1000 * self.penalty)
            found = self._converge()
        if found.status != "optimal":
            return -math.inf
        return found.objective - SAVING * float(found.x[self.slack + len(self.master.kept) :].sum())

    def cheapest(self, excess: float, most: int) -> tuple[float, list[Member] | None]:
        """All cycles of reduced cost up to `excess`, or up to less if those are more than `most`."""
        for _ in range(12):
            members: list[Member] = []
            for number, finder in enumerate(self.finders):
                reduced = self.reduced[self.master.arc_columns[number]]
                cycles = finder.within(self.run, reduced, excess, most - len(members))
                if cycles is None:
                    break
                members += [(number, cycle) for cycle in cycles]
            else:
                return excess, members
            excess = min(excess, self.penalty) / 2.5
        return excess, None

    def _converge(self) -> LinearSolution:
        master, linear = self.master, self.linear
        while True:
            found = linear.solve_in(self.run)
            if found.status != "optimal":
                return found
            over = master.over_cap(self.spread @ found.x[self.slack :])
            if over.any():
                rows = master.cap(over) @ self.spread
                blank = sparse.csr_array((rows.shape[0], self.slack))
                limits = master.wide.row_upper[-rows.shape[0] :]
                linear.add_rows(sparse.hstack([blank, rows]), -np.inf, limits)
                linear.configure(simplex_strategy=1)
                continue
            self.reduced = self.cost - master.wide.matrix.T @ found.duals
            improving = [
                (number, cycle)
                for number, finder in enumerate(self.finders)
                for cycle in finder.improving(self.run, self.reduced[master.arc_columns[number]])
            ]
            if not self._add(improving):
                return found
            linear.configure(simplex_strategy=4)

    def _add(self, members: Sequence[Member]) -> bool:
        members = [member for member in dict.fromkeys(members) if member not in self.members]
        if members:
            self.members.update(dict.fromkeys(members))
            sums = self.master.sums(members)
            self.spread = sparse.hstack([self.spread, sums], format="csc")
            self.linear.add_columns(self.master.wide.matrix @ sums, sums.T @ self.cost, 0.0, np.inf)
        return bool(members)

    def _set_costs(self, cost: Floats, penalty: float) -> None:
        self.cost = cost
        costs = np.append(np.full(self.slack, penalty), self.spread.T @ cost)
        self.linear.set_costs(np.arange(len(costs)), costs)
