"""The open nodes of a branch and bound, dealt out best first in rounds of fixed work."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable

from lotwise.solver.context import Run
from lotwise.solver.root.relaxation import Root
from lotwise.solver.rounds import LANES, SECOND, Job
from lotwise.solver.structure import Grid
from lotwise.solver.tree.dive import Node
from lotwise.solver.tree.lane import Lane, Outcome, first_node, new_history

_Entry = tuple[float, int, Node]
# Most proofs are over within this work, and depth first is the cheapest way through a tree.
_DEPTH_FIRST = 2 * SECOND
_MOST_BYTES = 400_000_000
_ENTRY_BYTES = 250


class Tree:
    """`reach` is about how far one job can raise a node's bound.

    A node within reach of the cutoff is searched to the end. Any other is searched only that far,
    which spends the work where it narrows the gap.
    """

    def __init__(self, run: Run, grid: Grid, root: Root, lanes: Callable[[int], Lane]) -> None:
        self._run, self._grid, self._root, self._lanes = run, grid, root, lanes
        self._order = itertools.count(0, -1)  # of equal bounds, the newest comes first
        self._open: list[_Entry] = []
        self._deep: list[_Entry] = []  # where dives were cut short, while there is no solution
        self._bytes = 0
        self._history = new_history(root.program)
        self._reach = math.inf
        self._node_work = math.inf
        self.work = 0
        self._push(root.bound, first_node(root.program, root.basis))

    @property
    def width(self) -> int:
        """How many jobs could be given something to do."""
        return len(self._open) + len(self._deep)

    @property
    def in_sight(self) -> bool:
        """Whether a proof looks near enough to be worth more than a better solution."""
        return self.work > SECOND / 4 and self._run.objective - self._run.bound < 3 * self._reach

    def job(self, lane: int, work: int) -> Job:
        count = min(int(1.5 * work / self._node_work), len(self._open) // 2) + 1
        entries = [self._pop() for _ in range(min(count, len(self._open)))]
        if self._deep:
            entries.insert(0, self._deep.pop())
        objective = self._run.objective
        bounds = self._root.bounds(self._grid.cutoff(objective))
        before, history = self._history.copy(), self._history.copy()
        plans = [self._parking(entry[0]) for entry in entries]

        def search() -> Callable[[], None]:
            outcomes: list[Outcome] = []
            best, left = objective, work
            for entry, park in zip(entries, plans, strict=True):
                if left < work / 8:
                    break
                outcome = self._lanes(lane).explore(entry[2], bounds, history, best, left, park)
                outcomes.append(outcome)
                best, left = outcome.objective, left - outcome.work

            def record() -> None:
                self._history += history - before
                self._record(entries, outcomes, work)

            return record

        return search

    def settle(self) -> None:
        """After a round's jobs are recorded: drop dead nodes and raise the run's bound."""
        cutoff = self._grid.cutoff(self._run.objective)
        if self._open and self._open[0][0] > cutoff:
            self._open, self._bytes = [], 0
        bounds = [entry[0] for entry in (*self._open[:1], *self._deep)]
        self._grid.prove(min([cutoff, *bounds]))

    def _parking(self, bound: float) -> tuple[float, float]:
        cutoff = self._grid.cutoff(self._run.objective)
        unhurried = self.work < _DEPTH_FIRST or math.isinf(self._run.objective)
        if unhurried or self._bytes > _MOST_BYTES or cutoff - bound < 2 * self._reach:
            return math.inf, math.inf
        return bound + self._reach, cutoff - self._reach

    def _record(self, entries: list[_Entry], outcomes: list[Outcome], work: int) -> None:
        for (bound, _, _), outcome in zip(entries, outcomes, strict=False):
            if outcome.x is not None:
                self._run.offer(outcome.x)
            children = [(max(bound, own), 0, child) for own, child in outcome.parked]
            if children and math.isinf(self._run.objective) and len(self._deep) < LANES:
                children.sort(key=lambda entry: entry[2][0])
                self._deep.append(children.pop())
            for child_bound, _, child in children:
                self._push(child_bound, child)
            gap = self._grid.cutoff(self._run.objective) - bound
            if outcome.work > work / 2:
                self._reach = 0.85 * min(self._reach, max(gap, 1e-300))
            elif outcome.work < work / 8 and gap > self._reach:
                self._reach *= 1.03
        for bound, _, node in entries[len(outcomes) :]:
            self._push(bound, node)
        spent = sum(outcome.work for outcome in outcomes)
        self.work += spent
        self._node_work = spent / len(outcomes) if outcomes else self._node_work

    def _push(self, bound: float, node: Node) -> None:
        if bound <= self._grid.cutoff(self._run.objective):
            heapq.heappush(self._open, (bound, next(self._order), node))
            self._bytes += node.nbytes + _ENTRY_BYTES

    def _pop(self) -> _Entry:
        # Short of memory, take a leaf of the heap: its bound is high, so its search is short.
        entry = self._open.pop() if self._bytes > _MOST_BYTES else heapq.heappop(self._open)
        self._bytes -= entry[2].nbytes + _ENTRY_BYTES
        return entry
