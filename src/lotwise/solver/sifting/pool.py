"""The cycles found so far, and the search for more at given duals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from lotwise.solver.context import Run
from lotwise.solver.program import Floats, Ints, Program
from lotwise.solver.sifting.cycles import CycleFinder
from lotwise.solver.sifting.master import Master, Member

# Up to this many arcs, Python finds cycles sooner than Numba loads.
_FEW_ARCS = 2_500


class Pool:
    """`members` numbers the cycles, and `sums` has a column for each. Duals are of `master.wide`."""

    def __init__(self, run: Run, master: Master, seeds: Sequence[Member]) -> None:
        self.run, self.master = run, master
        self.large = sum(map(len, master.usable)) > _FEW_ARCS
        self.finders = [
            CycleFinder(circuit, usable, compiled=self.large)
            for circuit, usable in zip(master.circuits, master.usable, strict=True)
        ]
        self.members: dict[Member, int] = {}
        self.sums, self.kept = master.sums([]), master.spread([])
        self.duals = np.zeros(master.wide.rows)
        self.seeds = self.add(seeds)

    def add(self, members: Sequence[Member]) -> Ints:
        """Gives their numbers, whether or not they are new."""
        new = [member for member in dict.fromkeys(members) if member not in self.members]
        self.members |= {member: at for at, member in enumerate(new, len(self.members))}
        self.sums = sparse.hstack([self.sums, self.master.sums(new)], format="csc")
        return np.unique(np.array([self.members[member] for member in members], dtype=np.int64))

    def padded(self, duals: Floats) -> Floats:
        """With zeros for the rows that were added since."""
        return np.append(duals, np.zeros(self.master.wide.rows - len(duals)))

    def reduced(self, duals: Floats, cost: Floats | None = None) -> Floats:
        wide = self.master.wide
        reduced: Floats = (wide.cost if cost is None else cost) - wide.matrix.T @ self.padded(duals)
        return reduced

    def improving(self, reduced: Floats, *, hasty: bool = False) -> Ints:
        """Some cycles of negative reduced cost, as `CycleFinder.improving` finds them. They join the pool."""

        def search(number: int) -> list[Member]:
            own = reduced[self.master.arc_columns[number]]
            cycles = self.finders[number].improving(self.run, own, hasty=hasty)
            return [(number, cycle) for cycle in cycles]

        tasks = [partial(search, number) for number in range(len(self.finders))]
        found = self.run.parallel(tasks) if self.large else [task() for task in tasks]
        return self.add([member for each in found for member in each])

    def promising(self, per_row: int) -> Ints:
        """The seeds, and the cycles of least reduced cost."""
        order = np.argsort(self.sums.T @ self.reduced(self.duals), kind="stable")
        return np.union1d(self.seeds, order[: max(per_row * self.master.wide.rows, 1_000)])

    def linear(self, cycles: Ints) -> tuple[Program, sparse.csc_array]:
        """The linear program over these cycles, and what its columns add to those of `wide`."""
        wide, kept = self.master.wide, self.master.kept
        spread = sparse.hstack([self.kept, self.sums[:, cycles]], format="csc")
        program = replace(
            wide,
            cost=spread.T @ wide.cost,
            lower=np.append(wide.lower[kept], np.zeros(len(cycles))),
            upper=np.append(wide.upper[kept], np.full(len(cycles), np.inf)),
            integer=np.zeros(spread.shape[1], dtype=bool),
            matrix=sparse.csc_array(wide.matrix @ spread),
        )
        return program, spread

    def within(self, excess: float, most: int) -> tuple[float, list[Member] | None]:
        """All cycles of reduced cost up to `excess`, or up to less if those are more than `most`."""
        reduced = self.reduced(self.duals)
        for _ in range(12):
            members: list[Member] = []
            for number, finder in enumerate(self.finders):
                own = reduced[self.master.arc_columns[number]]
                cycles = finder.within(self.run, own, excess, most - len(members))
                if cycles is None:
                    break
                members += [(number, cycle) for cycle in cycles]
            else:
                return excess, members
            excess = min(excess, float(np.abs(self.master.wide.cost).max())) / 2.5
        return excess, None
