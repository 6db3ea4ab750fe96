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
from lotwise.solver.mip import LEAN, finish_with_highs
from lotwise.solver.presolve import Reduction, shrink
from lotwise.solver.root.cuts import strengthen
from lotwise.solver.root.relaxation import Root, promising, relax_fully, relax_quickly
from lotwise.solver.root.volume import per_unit, rough_prices
from lotwise.solver.rounds import LANES, SECOND, play
from lotwise.solver.structure import Grid, is_packing

if TYPE_CHECKING:
    from lotwise.solver.crew import Crew

_MILLISECOND = SECOND // 1000
# The compiled tree inverts its basis densely, and has no cuts for rows of several units.
_LARGEST_BASIS = 650
_MOST_UNIT_ROWS = 60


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
            if smaller := plan.halved(plan.root):
                return smaller
    return None


class _Plan:
    def __init__(self, run: Run, effort: float) -> None:
        self.run, self.effort, self.grid = run, effort, Grid(run)
        self.root: Root | None = None
        self.cliques: Cliques | None = None
        program = run.program
        small_packing = is_packing(program) and program.columns <= MOST_COLUMNS
        self.clashes = clash_rate(program) if small_packing else 0.0

    def steps(self) -> Iterator[None]:
        run, program = self.run, self.run.program
        if self.clashes > 0.4 and program.columns <= 2000:
            self._guess(per_unit(program))
            yield from self._try_cliques()
        root = relax_quickly(run)
        if isinstance(root, Root):
            self._adopt(root)
        elif root == "infeasible":
            finish_with_highs(run)
            return
        else:
            self._guess(per_unit(program))
            self._adopt(root := rough_prices(run))
        yield
        from lotwise.solver.crew import Crew

        crew = Crew(run, self.grid, root)
        if root.basis is None and self.effort > 1:
            self._beside(crew, partial(relax_fully, run, root), 1500 * program.matrix.nnz)
            yield
        if self._suits_tree(crew.root):
            yield from crew.branch(60 * _MILLISECOND)
        yield from crew.improve(250 * _MILLISECOND + 500 * program.matrix.nnz)
        if self.effort <= 1 and run.objective < math.inf:
            return
        if crew.root.lp and (program.row_upper == 1).any() and self.clashes < 0.5:
            self._beside(crew, partial(strengthen, run, crew.root, run.objective), SECOND // 3)
            yield
        if self._suits_tree(crew.root):
            weak = (crew.root.bound - program.offset) < 1.2 * (run.objective - program.offset)
            dense = self.clashes > 0.55 and weak
            cliques = (self.cliques or Cliques(run, self.grid)) if dense else None
            yield from crew.finish(self.effort * SECOND / 3, cliques)
        else:
            yield from crew.improve(min(self.effort / 3, 1) * SECOND)
            self._hand_over(crew)

    def _try_cliques(self) -> Iterator[None]:
        """A short try, which goes on for as long as it makes headway."""
        self.cliques = cliques = Cliques(self.run, self.grid)
        work, spent = _MILLISECOND, 0
        while spent < 10 * _MILLISECOND + min(self.effort, 8) * cliques.progress * SECOND / 2:
            play(self.run, [cliques.job(lane, work) for lane in range(LANES)])
            cliques.settle()
            spent, work = spent + work, min(2 * work, 30 * _MILLISECOND)
            yield

    def _guess(self, scores: np.ndarray) -> None:
        program = self.run.program
        core = promising(program, scores, 4 * program.rows + 500)
        self.run.offer(greedy(program, core[np.argsort(scores[core], kind="stable")]))

    def _adopt(self, root: Root) -> None:
        self.root = root
        self.run.offer(root.x)
        self.grid.prove(root.bound)
        if not self.run.closed:
            self._guess(np.where(root.x > 1e-6, root.reduced.min() - root.x, root.reduced))

    def _beside(self, crew: Crew, relax: Callable[[], Root | None], work: int) -> None:
        """Work on the relaxation in one lane while the other looks for solutions."""

        def job() -> Callable[[], None]:
            root = relax()

            def record() -> None:
                if root:
                    self._adopt(root)
                    crew.follow(root)

            return record

        play(self.run, [crew.long_job(max(work, SECOND // 5)), job])

    def _suits_tree(self, root: Root) -> bool:
        program = self.run.program
        several_units = np.unique(program.matrix.indices[program.matrix.data > 1])
        counted = np.diff(program.matrix.indptr)[program.upper > 1]
        return (
            root.basis is not None
            and root.size <= _LARGEST_BASIS
            and len(several_units) <= _MOST_UNIT_ROWS
            and not (counted > 1).any()
        )

    def _hand_over(self, crew: Crew) -> None:
        nodes = None if math.isinf(self.effort) else int(20 * self.effort)
        with scouting(self.run, crew.scout):
            finish_with_highs(self.run, nodes=nodes, **(LEAN if self.run.x is not None else {}))

    def halved(self, root: Root) -> Reduction | None:
        """The program without the columns that reduced costs settle, if they are most of it."""
        run = self.run
        lower, upper = root.bounds(self.grid.below(run.objective))
        if run.x is not None:  # it stays feasible, for the local searches to start from
            lower, upper = np.minimum(lower, run.x), np.maximum(upper, run.x)
        if 2 * (upper > lower).sum() > run.program.columns:
            return None
        return shrink(run.program, lower, upper, run.x)
