"""The compiled searches of one plain program, and how the lanes are shared among them."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import cache, partial

from lotwise.solver.cliques.search import Cliques
from lotwise.solver.context import Run
from lotwise.solver.local.improver import Improver
from lotwise.solver.root.relaxation import Root
from lotwise.solver.rounds import LANES, SECOND, Job, play
from lotwise.solver.structure import Grid
from lotwise.solver.tree.lane import Lane
from lotwise.solver.tree.pool import Tree

_ROUND = SECOND // 20
_LONGEST_ROUND = SECOND // 4


class Crew:
    """Its generators yield after each round, for the caller to see whether to go on."""

    def __init__(self, run: Run, grid: Grid, root: Root) -> None:
        self._run, self._grid = run, grid
        self._improvers: list[Improver] = []
        self.follow(root)
        self._improvers = [
            Improver(run, grid, root, partial(self._lanes, lane), lane) for lane in range(LANES)
        ]

    def follow(self, root: Root) -> None:
        """Start the tree again from a better relaxation."""
        self.root, seed = root, self._run.options.seed % 2**63
        self._lanes = cache(lambda lane: Lane(root, self._grid, seed))
        self._tree = Tree(self._run, self._grid, root, self._lanes)
        # Long enough that setting up a node's basis or a core is a small part of it.
        setup = root.size**3 + 100 * root.program.matrix.nnz
        self._round = min(max(_ROUND, setup), _LONGEST_ROUND)
        for lane, improver in enumerate(self._improvers):
            improver.follow(root, partial(self._lanes, lane))

    @property
    def searches_locally(self) -> bool:
        return self._improvers[0].searches_locally

    def long_job(self, work: int) -> Job:
        return self._improvers[0].job(_ROUND, turns=-(-work // _ROUND))

    def branch(self, work: int) -> Iterator[None]:
        """Both lanes on the tree, in rounds that start short so that it soon has two nodes."""
        spent, length = 0, max(SECOND // 1000, self.root.size**3)
        while spent < work and self._tree.work < LANES * work:
            lanes = range(min(LANES, self._tree.width))
            play(self._run, [self._tree.job(lane, length) for lane in lanes])
            self._tree.settle()
            spent, length = spent + length, 2 * length
            yield

    def improve(self, work: float, *, until_idle: bool = False) -> Iterator[None]:
        """Both lanes on solutions, for this much work, or until that much has brought nothing."""
        left = work
        while left > 0:
            before = self._run.objective
            play(self._run, [improver.job(_ROUND) for improver in self._improvers])
            left = work if until_idle and self._run.objective < before else left - _ROUND
            yield

    def finish(self, work: float, cliques: Cliques | None) -> Iterator[None]:
        """Prove, giving the hunt for solutions a share that falls the longer it finds none."""
        run, tree = self._run, self._tree
        spent = idle = 0
        owed = 0.0
        for number in itertools.count():
            if spent >= work:
                return
            # The more entries, the less the tree gets done, and the more there is to be found.
            hunt = 1.5 * SECOND + 10_000 * self.root.program.matrix.nnz
            patience = SECOND / 4 if tree.in_sight else hunt
            owed += max(LANES * patience / (patience + 2 * idle) - 0.2 * tree.in_sight, 0.15)
            jobs, before = [], run.objective
            for lane in range(LANES):
                place = (lane + number) % LANES
                if owed >= 1:
                    owed -= 1
                    jobs.append(self._improvers[place].job(self._round))
                elif cliques and number % 8:
                    jobs.append(cliques.job(place, self._round))
                elif tree.width:
                    jobs.append(tree.job(place, self._round))
            play(run, jobs)
            tree.settle()
            if cliques:
                cliques.settle()
            spent += self._round
            idle = idle // 2 if run.objective < before else idle + self._round
            yield

    def scout(self, own: Run) -> None:
        """It shares nothing with the lanes, which must not depend on how far it got."""
        root, seed = self.root, self._run.options.seed % 2**63
        lane = cache(partial(Lane, root, self._grid, seed))
        improver = Improver(self._run, self._grid, root, lane, LANES)
        while not own.stopped:
            improver.adopt(self._run.latest()[1])
            improver.turn(self._round)
