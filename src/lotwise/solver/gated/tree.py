"""Branch and bound over the switches.

Nodes are worked in batches of a fixed size and their results taken in order, so the search is the
same on any number of threads.
"""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.gated import cores
from lotwise.solver.gated.exchange import exchanged
from lotwise.solver.gated.nodes import SETTLED, Start, Worker
from lotwise.solver.gated.relaxation import Point
from lotwise.solver.local.scout import scouting, search_with_highs
from lotwise.solver.mip import finish_with_highs
from lotwise.solver.program import Floats, Ints
from lotwise.solver.run import Solution

_BATCH = 8
_BATCHES_IN_THE_DARK = 100
# Past this many numbers in open nodes' warm starts, new nodes start from the root's.
_MOST_KEPT = 100_000_000


@dataclass(frozen=True, eq=False)
class _Node:
    """`branch` is the switch set last, to what, and how far that was from its level.

    A `settled` node has had a solution made from its relaxation, which left no switch fractional.
    """

    bound: float
    low: Floats
    high: Floats
    start: Start
    branch: tuple[int, int, float] | None = None
    parent_value: float = 0.0
    settled: bool = False


@dataclass
class _Outcome:
    """`closed` is the least bound of what was ruled out; `reached` has no fractional switch."""

    value: float = math.inf
    closed: float = math.inf
    children: list[_Node] = field(default_factory=list)
    solution: Floats | None = None
    reached: Point | None = None


class Tree:
    def __init__(self, run: Run) -> None:
        self.run, self.worker = run, Worker(run)
        self._open: list[tuple[float, int, _Node]] = []
        self._order = count()
        self._closed = math.inf
        # The bound under the switches of the best solution from a dive; infinite until there is one.
        self._floor = math.inf
        self._tried: set[bytes] = set()
        switches = len(self.worker.relaxation.blocks.starts) - 1
        # For off and on: the sum of the rises per unit of change, and their number.
        self._rises, self._trials = np.zeros((2, switches)), np.zeros((2, switches))

    @property
    def _cutoff(self) -> float:
        """A hair inside the gap, so that rounding cannot leave the proof short of it."""
        return self.run.objective - 0.99 * self.run.tolerance

    def search(self) -> Solution:
        run, worker = self.run, self.worker
        root = worker.root(run.raise_bound)
        if not run.closed:
            self._find([(root, True), (root, False)], improve_within=root)
        self._root = Start.of(root)
        self._push(_again(root, root.bound, settled=False))
        for batch in count(1):
            if run.closed or (run.options.method == "heuristic" and run.x is not None):
                return run.result()
            if not self._open or not self._switches_matter(root, batch):
                break
            self._work(batch)
        return self._leave_to_highs(root)

    def _switches_matter(self, root: Point, batch: int) -> bool:
        """Branching on switches helps only while they, and not the rest, hold the bound down."""
        run = self.run
        if run.x is None:
            return batch <= _BATCHES_IN_THE_DARK
        if self._floor == math.inf:  # the solution was given as a start
            return len(self.worker.fractional(root)) > 0
        return run.objective - self._floor <= 3 * max(self._floor - root.bound, run.tolerance)

    def _leave_to_highs(self, root: Point) -> Solution:
        run, worker = self.run, self.worker
        room = run.objective - root.bound + 1e-9 * abs(root.bound)
        core = cores.within_reach(worker.program, worker.relaxation, root, room)
        inner = run.within(core.program, core.lift)
        inner.hint = None if run.x is None else run.x[core.columns]
        with scouting(run, partial(search_with_highs, run)):
            finish_with_highs(inner)
        return run.result()

    def _find(self, dives: list[tuple[Point, bool]], improve_within: Point | None = None) -> None:
        """Dive from these points, and make solutions of the sets of switches that are new."""
        run, worker, cutoff = self.run, self.worker, self.run.objective
        ends = run.parallel([partial(worker.dive, point, cutoff, on=on) for point, on in dives])
        fresh = []
        for end in filter(None, ends):
            on = np.round(worker.relaxation.levels(end))
            if on.tobytes() not in self._tried:
                self._tried.add(on.tobytes())
                fresh.append(partial(worker.with_switches, end, on, cutoff))
        points = sorted(run.parallel(fresh), key=lambda point: point.bound)
        if improve_within is not None and points and points[0].bound < cutoff:
            better = exchanged(worker, improve_within, points[0])
            if better is not points[0]:
                self._tried.add(better.high.tobytes())
                points.insert(0, better)
        for point in points:
            x = worker.rounded(point) if point.bound < run.objective else None
            if x is not None and run.offer(x):
                self._floor = point.bound

    def _push(self, node: _Node) -> None:
        if len(self._open) * (len(node.start.x) + len(node.start.duals)) > _MOST_KEPT:
            node = replace(node, start=self._root)
        heapq.heappush(self._open, (node.bound, next(self._order), node))

    def _work(self, batch: int) -> None:
        run, cutoff = self.run, self._cutoff
        nodes = [heapq.heappop(self._open)[2] for _ in range(min(_BATCH, len(self._open)))]
        outcomes = run.parallel(
            [partial(self._visit, node, cutoff, self._rates()) for node in nodes]
        )
        for node, outcome in zip(nodes, outcomes, strict=True):
            if node.branch and outcome.value < math.inf:
                switch, side, distance = node.branch
                self._rises[side, switch] += max(outcome.value - node.parent_value, 0.0) / distance
                self._trials[side, switch] += 1
            if outcome.solution is not None:
                run.offer(outcome.solution, feasible=True)
            self._closed = min(self._closed, outcome.closed)
            for child in outcome.children:
                self._push(child)
        run.raise_bound(min(self._closed, self._open[0][0] if self._open else math.inf))
        self._find([(outcome.reached, True) for outcome in outcomes if outcome.reached])
        if batch % 6 == 0 and self._open and not run.closed:
            best = [entry[2] for entry in heapq.nsmallest(2, self._open)]
            self._find(
                [(self.worker.resume(node.start, node.low, node.high), True) for node in best]
            )

    def _rates(self) -> Floats:
        """How much the bound has risen when each switch was set; for untried ones, the mean."""
        known = self._trials > 0
        rates = self._rises / np.maximum(self._trials, 1)
        means = np.where(known.any(1), rates.sum(1) / np.maximum(known.sum(1), 1), 1.0)
        return np.where(known, rates, 2 * means[:, None])

    def _visit(self, node: _Node, cutoff: float, rates: Floats) -> _Outcome:
        worker = self.worker
        if node.bound >= cutoff:
            return _Outcome(closed=node.bound)
        point = worker.relax(worker.resume(node.start, node.low, node.high), cutoff, 1e-5, 25)
        if not len(worker.fractional(point)) and point.bound < cutoff:
            point = worker.relax(point, math.inf, 3e-7, 15)
        if point.bound >= cutoff:
            return _Outcome(value=cutoff, closed=point.bound)

        # A switch whose other side alone would pass the cutoff is set for good.
        other = np.where(point.low < point.high, point.bound + np.abs(point.worth), -math.inf)
        decided, side = other >= cutoff, (point.worth < 0).astype(float)
        low, high = np.where(decided, side, point.low), np.where(decided, side, point.high)
        point = replace(point, low=low, high=high)
        outcome = _Outcome(min(point.value, cutoff), float(other[decided].min(initial=math.inf)))

        loose = np.setdiff1d(worker.fractional(point), np.flatnonzero(low == high))
        unfixed_on = np.flatnonzero((low < high) & (worker.relaxation.levels(point) > 0.5))
        if len(loose):
            outcome.children = self._branch(node, point, loose, rates, settled=False)
        elif not node.settled:
            # A good solution from here makes the proof far smaller, so come back after finding one.
            outcome.reached, outcome.children = point, [_again(point, max(node.bound, point.bound))]
        elif len(unfixed_on):
            outcome.children = self._branch(node, point, unfixed_on, rates, settled=True)
        else:
            self._finish(node, point, cutoff, outcome)
        return outcome

    def _branch(
        self, node: _Node, point: Point, among: Ints, rates: Floats, *, settled: bool
    ) -> list[_Node]:
        level = self.worker.relaxation.levels(point)[among]
        distances = np.clip([level, 1 - level], SETTLED, 1.0)
        best = int(np.prod(np.maximum(rates[:, among] * distances, 1e-9), axis=0).argmax())
        switch, start, children = int(among[best]), Start.of(point), []
        for on in (1, 0):
            low, high = point.low.copy(), point.high.copy()
            low[switch] = high[switch] = on
            rise = abs(point.worth[switch]) * (on != (point.worth[switch] < 0))
            branch = (switch, on, float(distances[on, best]))
            bound = max(node.bound, point.bound + rise)
            children.append(
                _Node(bound, low, high, start, branch, point.value, settled and on == 1)
            )
        return children

    def _finish(self, node: _Node, point: Point, cutoff: float, outcome: _Outcome) -> None:
        """The nearer the target, the fewer columns can matter, so it moves out by stages."""
        stride = max(node.bound - point.bound, 5e-7 * abs(point.bound), 1e-3)
        target = min(point.bound + 3 * stride, cutoff)
        outcome.solution, bound = self.worker.finish(point, target)
        if outcome.solution is not None and not self.run.program.admits(outcome.solution):
            outcome.solution, bound = None, -math.inf
        if target <= bound < cutoff:
            outcome.children = [_again(point, bound)]
        else:
            outcome.closed = min(outcome.closed, max(bound, node.bound))


def _again(point: Point, bound: float, *, settled: bool = True) -> _Node:
    return _Node(bound, point.low, point.high, Start.of(point), settled=settled)
