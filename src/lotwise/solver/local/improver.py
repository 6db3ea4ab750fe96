"""One lane's hunt for better solutions of a plain program.

It takes turns between a local search on a core of promising columns and exact searches of large
neighbourhoods, and favours whichever has lately succeeded.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.local import covering, packing, swapping
from lotwise.solver.local.guide import Guide
from lotwise.solver.local.neighbourhoods import Neighbourhoods
from lotwise.solver.presolve.reduction import restrict_with_rows
from lotwise.solver.program import Floats
from lotwise.solver.root.relaxation import Root, promising
from lotwise.solver.rounds import Job
from lotwise.solver.structure import Grid, is_covering, is_packing, is_unit
from lotwise.solver.tree.lane import Lane, first_node, new_history

_SHARES = {"local": 0.7, "disputed": 0.15, "related": 0.08, "core": 0.07}


class Improver:
    def __init__(
        self, run: Run, grid: Grid, root: Root, lane: Callable[[], Lane], number: int
    ) -> None:
        self._grid = grid
        self._run, self._program, program = run, run.program, run.program
        self._rng = np.random.default_rng([run.options.seed % 2**63, number])
        self.x: Floats | None = None
        self.objective = math.inf
        self._seen = np.zeros(program.columns)  # how lately each column was in a good solution
        self._packing, self._covering = is_packing(program), is_covering(program)
        partition = is_unit(program) and (program.row_lower == program.row_upper).any()
        self.searches_locally = not partition
        self._gains = dict.fromkeys(_SHARES if self.searches_locally else list(_SHARES)[1:], 0.0)
        self._sizes: dict[str, float] = {
            "core": root.size + 20 if partition else min(root.size + 20, 250)
        }
        self._turns = 0
        self.follow(root, lane)

    def follow(self, root: Root, lane: Callable[[], Lane]) -> None:
        """Go on with a better relaxation."""
        self._root, self._lane = root, lane
        self._history = new_history(root.program)
        self._node = first_node(root.program, root.basis)
        self._around = Neighbourhoods(self._program, root.x, self._rng)

    def job(self, work: int, turns: int = 1) -> Job:
        run = self._run
        self.adopt(run.x)
        before = self.x

        def search() -> Callable[[], None]:
            for _ in range(turns):
                run.check()
                self.turn(work)
            return record

        def record() -> None:
            # In a large program the lanes mostly change different parts, and both changes fit.
            if self.x is not None and before is not None and run.x is not None:
                run.offer(run.x + self.x - before)
            if self.x is not None:
                run.offer(self.x)

        return search

    def adopt(self, x: Floats | None) -> None:
        """Move to `x` unless it is worse."""
        if x is not None and (value := self._program.value(x)) <= self.objective:
            self.x, self.objective = x, value

    def turn(self, work: int) -> None:
        kind, before = self._choose(), self.objective
        if kind == "local":
            self._search_locally(work)
        else:
            left = work
            while left > work / 5:
                left -= self._search_exactly(kind, work // 2)
        gain = before - self.objective if math.isfinite(before) else 0.0
        self._gains = {each: 0.85 * value for each, value in self._gains.items()}
        self._gains[kind] += gain
        if self.objective < before and self.x is not None:
            self._run.show(self.x)

    def _choose(self) -> str:
        """The first two kinds in turn, and then by a fixed share plus its part in the recent gains."""
        kinds = list(self._gains)
        self._turns += 1
        if self._turns <= 2:
            return kinds[self._turns - 1]
        gains = np.array([self._gains[kind] for kind in kinds])
        notable = 1e-3 * min(abs(self.objective - self._root.bound), 1e300) + 1e-300
        shares = np.array([_SHARES[kind] for kind in kinds]) + gains / (gains.sum() + notable)
        return kinds[self._rng.choice(len(kinds), p=shares / shares.sum())]

    def _scores(self) -> Floats:
        """Reduced costs, blurred so that each core is another, and lowest for recent winners."""
        root, rng = self._root, self._rng
        scores = np.maximum(root.reduced, 0.0) * rng.uniform(0.4, 1.0, len(root.x))
        blur = 1e-6 * np.abs(self._program.cost).mean() + 1e-300
        scores -= blur * (rng.random(len(scores)) + 4 * root.x + 4 * self._seen)
        return np.asarray(scores)

    def _search_locally(self, work: int) -> None:
        program, rng = self._program, self._rng
        search = packing if self._packing else covering if self._covering else swapping
        x = np.round(self._root.x) * (program.upper > 1) if self.x is None else self.x
        held = x > 0
        fixed = program.upper > 1
        if held.sum() > search.WINNERS:
            fixed |= held & ~self._around.related(x, search.WINNERS)
        lower, scores = np.where(fixed, x, 0.0), self._scores()
        if lower.any():
            scores[self._ruled_out(lower)] = np.inf
        scores[held] = -np.inf
        upper = lower.copy()
        core = promising(
            program,
            scores,
            search.core_size(program, self._root.size, rng) + int(fixed[held].sum()),
        )
        core = core[~fixed[core] & (scores[core] < np.inf)]
        upper[core] = 1.0
        reduction, rows = restrict_with_rows(program, lower, upper)
        smaller = reduction.program
        if not (smaller.rows and smaller.columns):
            return
        afresh = not lower.any() and rng.random() < (0.4 if self._turns < 8 else 0.65)
        start = (reduction.project(x) > 0) & (not afresh)
        guide = Guide(self._root.duals[rows], self._root.reduced[upper > lower])
        found = search.search(smaller, guide, start, work, rng)
        if found is not None and program.admits(candidate := reduction.lift(found * 1.0)):
            self._seen = np.maximum(0.8 * self._seen, candidate > 0)
            self.adopt(candidate)

    def _ruled_out(self, lower: Floats) -> np.ndarray:
        """Columns that meet a row which `lower` has filled, or that have nothing left to give."""
        program, taken = self._program, self._program.matrix @ lower
        blocked = program.matrix.T @ (taken >= program.row_upper) > 0
        needless = (program.matrix.T @ (taken < program.row_lower) == 0) & (program.cost >= 0)
        return np.asarray(blocked | needless)

    def _search_exactly(self, kind: str, work: int) -> int:
        """Search one neighbourhood, and size the next so that about half are finished."""
        lower, upper = self._root.bounds(self._grid.cutoff(self.objective))
        # With no solution yet, hold most of what the relaxation wants (after Berthold 2014).
        x = np.round(self._root.x) if self.x is None else self.x
        columns = self._program.columns
        most = columns if kind == "core" else int((x > 0).sum())
        size = self._sizes.setdefault(kind, min(3 + 0.35 * most, 100))
        if kind == "core":
            scores = np.where(self._seen > 0.3, -np.inf, self._scores())
            allowed = x > 0
            allowed[promising(self._program, scores, int(size))] = True
            upper = np.where(allowed, upper, lower)
        else:
            choose = self._around.related if kind == "related" else self._around.disputed
            lower = np.clip(np.where(choose(x, int(size)), 0.0, x), lower, upper)
        bounds = (lower, upper)
        outcome = self._lane().explore(self._node, bounds, self._history, self.objective, work)
        self.adopt(outcome.x)
        factor = 1.25 if outcome.work < work / 8 else 1.06
        if outcome.parked or outcome.work > work:
            factor = 0.9 * min(work / outcome.work, 1.0) ** 0.3
        self._sizes[kind] = float(np.clip(size * factor, 3, max(most, 3)))
        return (
            outcome.work
            + int(30_000 * min(size, 100)) * (kind == "related")
            + 30 * columns
            + 200_000
        )
