"""The search of a plain program, from cheap steps to dear ones.

Each step is tried only if the earlier ones left a gap, so a program compiles and pays for no more
than it needs. All budgets are in work, never in seconds.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from lotwise.solver.cliques.search import MOST_COLUMNS, Cliques, clash_rate
from lotwise.solver.context import Run
from lotwise.solver.local.greedy import greedy
from lotwise.solver.local.scout import scouting
from lotwise.solver.mip import LEAN, finish_with_highs, settings_for, solve_mip
from lotwise.solver.presolve import Reduction, shrink
from lotwise.solver.root.cuts import can_cut, strengthen
from lotwise.solver.root.relaxation import Root, promising, relax_fully, relax_quickly
from lotwise.solver.root.volume import per_unit, rough_prices
from lotwise.solver.rounds import LANES, SECOND, play
from lotwise.solver.structure import Grid, is_packing

if TYPE_CHECKING:
    from lotwise.solver.crew import Crew

_MILLISECOND = SECOND // 1000
# The compiled tree inverts its basis densely, and has no cuts for rows of several units.
_LARGEST_BASIS = 650
_SMALL_BASIS = 150
_MOST_KNAPSACKS = 60
_MOST_CUT_ROUNDS = 40
# Beyond this, there is no telling how long the relaxation will take.
_MANY_ROWS = 2500


def search(run: Run, effort: float) -> Reduction | None:
    """Search until the gap is closed or the effort is spent, where 1 is a quick heuristic's.

    Returns a reduction if one has come within reach that is worth starting again on.
    """
    plan = _Plan(run, effort)
    tried = math.inf
    for _ in plan.steps():
        if run.closed:
            break
        if plan.root and run.objective < tried:
            tried = run.objective
            if smaller := plan.narrowed(plan.root):
                return smaller
    return None


class _Plan:
    def __init__(self, run: Run, effort: float) -> None:
        self.run, self.effort, self.grid = run, effort, Grid(run)
        self.root: Root | None = None
        self.has_cuts = False
        self.cliques: Cliques | None = None
        program = run.program
        self.knapsacks = np.unique(program.matrix.indices[program.matrix.data > 1])
        small_packing = is_packing(program) and program.columns <= MOST_COLUMNS
        self.clashes = clash_rate(program) if small_packing else 0.0

    def steps(self) -> Iterator[None]:
        run, program = self.run, self.run.program
        if self.clashes > 0.4 and program.columns <= 2000:
            self._guess(per_unit(program))
            yield from self._try_cliques()
        root = relax_quickly(run)
        if root == "infeasible":
            finish_with_highs(run)
            return
        if not isinstance(root, Root):
            self._guess(per_unit(program))
            root = rough_prices(run)
        self._adopt(root)
        yield
        from lotwise.solver.crew import Crew

        crew = Crew(run, self.grid, root)
        yield from self._open(crew)
        if self.effort > 1 or math.isinf(run.objective):
            yield from self._cut(crew)
            yield from self._close(crew)

    def _try_cliques(self) -> Iterator[None]:
        """A short try, which goes on a little longer while it makes headway."""
        self.cliques = cliques = Cliques(self.run, self.grid)
        work, spent, most = _MILLISECOND, 0, min(self.effort, 3.5) * SECOND / 10
        while spent < min(20 * _MILLISECOND + cliques.progress * 6 * SECOND, most):
            play(self.run, [cliques.job(lane, work) for lane in range(LANES)])
            cliques.settle()
            spent, work = spent + work, min(2 * work, 30 * _MILLISECOND)
            yield

    def _open(self, crew: Crew) -> Iterator[None]:
        """Find a good solution, and the proof too if that is easy."""
        run, program, hurried = self.run, self.run.program, self.effort <= 1
        wants_prices = crew.root.basis is None and not (hurried and crew.searches_locally)
        if wants_prices and program.rows <= _MANY_ROWS:
            work = max(1000 * program.matrix.nnz, SECOND // 7) if crew.searches_locally else 0
            self._beside(crew, partial(relax_fully, run, crew.root), work)
            yield
        small = crew.root.size <= _SMALL_BASIS
        if not (small or self._near(0.005)):
            yield from crew.improve(SECOND / 10)
        if self._suits_tree(crew.root) and (small or self._near(0.01)):
            brief = crew.searches_locally and (hurried or len(self.knapsacks))
            yield from crew.branch(SECOND // 70 if brief else SECOND // 8 + 4 * crew.root.size**3)
        work = 500 * program.matrix.nnz + 200_000 * max(program.rows - _MANY_ROWS, 0)
        yield from crew.improve(work + (0.3 if hurried and small else 0.15) * SECOND)
        if wants_prices and program.rows > _MANY_ROWS:
            with scouting(run, crew.scout):
                root = relax_fully(run, crew.root)
            self._follow(crew, root)
            yield

    def _cut(self, crew: Crew) -> Iterator[None]:
        """Add cuts for as long as most rounds close a fair share of the gap."""
        run, misses = self.run, 0
        rng = np.random.default_rng(run.options.seed % 2**63)
        # Only the tree would use them, and beside rows of several units they gain little.
        wanted = self._suits_tree(crew.root) and self.clashes <= 0.5 and not len(self.knapsacks)
        if not (wanted and can_cut(crew.root)):
            return
        for _ in range(int(min(4 * self.effort, _MOST_CUT_ROUNDS))):
            before = crew.root
            self._beside(crew, partial(strengthen, run, before, rng), 1300 * before.size**2)
            self.has_cuts = True
            yield
            gap = min(run.objective - before.bound, abs(before.bound))
            misses += crew.root.bound - before.bound < 0.02 * gap
            if crew.root is before or misses == 3:
                return

    def _close(self, crew: Crew) -> Iterator[None]:
        run = self.run
        if (self.has_cuts or self._suits_tree(crew.root)) and not self._yields_to_cuts(crew):
            dense = self.clashes > 0.55 and not self._near(0.2)
            cliques = (self.cliques or Cliques(run, self.grid)) if dense else None
            yield from crew.finish(self.effort * SECOND / 3, cliques)
            return
        yield
        yield from crew.improve(SECOND / 4, until_idle=math.isinf(self.effort))
        nodes = int(20 * self.effort) if self.effort < 1e6 else None
        with scouting(run, crew.scout):
            finish_with_highs(run, nodes=nodes, **settings_for(run))

    def _near(self, share: float) -> bool:
        """Whether the gap is under this share of what the columns add up to."""
        run = self.run
        return run.objective - run.bound < share * abs(run.objective - run.program.offset)

    def _guess(self, scores: np.ndarray) -> None:
        program = self.run.program
        core = promising(program, scores, 4 * program.rows + 500)
        self.run.offer(greedy(program, core[np.argsort(scores[core], kind="stable")]))

    def _adopt(self, root: Root) -> None:
        first, self.root = self.root is None, root
        self.run.offer(root.x)
        self.grid.prove(root.bound)
        if not self.run.closed and (first or self.run.x is None):
            self._guess(np.where(root.x > 1e-6, root.reduced.min() - root.x, root.reduced))

    def _beside(self, crew: Crew, relax: Callable[[], Root | None], work: int) -> None:
        """Work on the relaxation in one lane while the other looks for solutions."""

        def job() -> Callable[[], None]:
            return partial(self._follow, crew, relax())

        play(self.run, [crew.long_job(work), job])

    def _follow(self, crew: Crew, root: Root | None) -> None:
        if root:
            self._adopt(root)
            crew.follow(root)

    def _suits_tree(self, root: Root) -> bool:
        fits = root.size <= _LARGEST_BASIS and len(self.knapsacks) <= _MOST_KNAPSACKS
        return fits and root.basis is not None

    def _yields_to_cuts(self, crew: Crew) -> bool:
        """Whether HiGHS's cuts for rows of several units do much here. They do if rows are sparse."""
        run, program = self.run, self.run.program
        entries = np.isin(program.matrix.indices, self.knapsacks).sum()
        if not entries or entries > 0.15 * len(self.knapsacks) * program.columns:
            return False
        bound, start = run.bound, run.x

        def job() -> Callable[[], None]:
            found = solve_mip(run, program, start=start, nodes=1, **LEAN)

            def record() -> None:
                if found.x is not None:
                    run.offer(found.x)
                self.grid.prove(math.inf if found.status == "infeasible" else found.bound)

            return record

        play(run, [crew.long_job(SECOND // 5), job])
        return run.closed or run.x is None or run.bound - bound > 0.3 * (run.objective - bound)

    def narrowed(self, root: Root) -> Reduction | None:
        """The program without the columns that reduced costs settle, if they are most of it."""
        run = self.run
        lower, upper = root.bounds(self.grid.below(run.objective))
        if run.x is not None:  # it stays feasible, for the local searches to start from
            lower, upper = np.minimum(lower, run.x), np.maximum(upper, run.x)
        # The tree skips settled columns at little cost, and a new start would lose its cuts.
        worthwhile = run.program.columns > 2000 or self.clashes > 0.4
        if self.has_cuts or not worthwhile or 4 * (upper > lower).sum() > run.program.columns:
            return None
        return shrink(run.program, lower, upper, run.x)
