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
from lotwise.solver.local.neighbourhoods import Neighbourhoods
from lotwise.solver.presolve.reduction import restrict_with_rows
from lotwise.solver.program import Floats
from lotwise.solver.root.relaxation import Root, promising
from lotwise.solver.rounds import Job
from lotwise.solver.structure import Grid, is_covering, is_packing, is_unit
from lotwise.solver.tree.lane import Lane, first_node, new_history

_KINDS = ("related", "disputed", "core")


class Improver:
    def __init__(
        self, run: Run, grid: Grid, root: Root, lane: Callable[[], Lane], number: int
    ) -> None:
        self._grid = grid
        self._run, self._program, program = run, run.program, run.program
        self._rng = np.random.default_rng([run.options.seed % 2**63, number])
        self._duals = root.duals[: program.rows]
        self.x: Floats | None = None
        self.objective = math.inf
        self._seen = np.zeros(program.columns)  # how lately each column was in a good solution
        self._packing, self._covering = is_packing(program), is_covering(program)
        partition = is_unit(program) and (program.row_lower == program.row_upper).any()
        self._merit = {"local": 0.0 if partition else 3.0, **dict.fromkeys(_KINDS, 0.3)}
        self._sizes = {"related": 12.0, "disputed": 12.0, "core": 0.7 * root.size + 20}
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

        def search() -> Callable[[], None]:
            for _ in range(turns):
                run.check()
                self.turn(work)
            return record

        def record() -> None:
            if self.x is not None:
                run.offer(self.x)

        return search

    def adopt(self, x: Floats | None) -> None:
        """Move to `x` unless it is worse."""
        if x is not None and (value := self._program.value(x)) <= self.objective:
            self.x, self.objective = x, value

    def turn(self, work: int) -> None:
        kinds = [kind for kind, merit in self._merit.items() if merit]
        if self.x is None:
            kinds = [kind for kind in kinds if kind in ("local", "core")]
        merits = np.array([self._merit[kind] for kind in kinds])
        self._turns += 1
        kind = kinds[
            0 if self._turns < 3 else self._rng.choice(len(kinds), p=merits / merits.sum())
        ]
        before = self.objective
        if kind == "local":
            self._search_locally(work)
        else:
            left = work
            while left > work / 6:
                left -= self._search_exactly(kind, min(left, work // 2))
        improved = not math.isclose(self.objective, before, rel_tol=1e-12)
        floor = 1.0 if kind == "local" else 0.3
        self._merit[kind] += 0.3 * ((6.0 if improved else floor) - self._merit[kind])
        if improved and self.x is not None:
            self._run.show(self.x)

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
        core = promising(program, scores, search.core_size(program, rng) + int(fixed[held].sum()))
        core = core[~fixed[core] & (scores[core] < np.inf)]
        upper[core] = 1.0
        reduction, rows = restrict_with_rows(program, lower, upper)
        smaller = reduction.program
        if not (smaller.rows and smaller.columns):
            return
        afresh = not lower.any() and rng.random() < 0.3
        start = (reduction.project(x) > 0) & (not afresh)
        found = search.search(smaller, self._duals[rows], start, work, rng)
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
        size, x = int(self._sizes[kind]), self.x
        most = self._program.columns
        if kind == "core" or x is None:
            scores = np.where(self._seen > 0.3, -np.inf, self._scores())
            allowed = np.zeros(most, dtype=bool) if x is None else x > 0
            allowed[promising(self._program, scores, size)] = True
            upper = np.where(allowed, upper, lower)
        else:
            freed = getattr(self._around, kind)(x, size)
            lower, most = np.clip(np.where(freed, 0.0, x), lower, upper), int((x > 0).sum())
        bounds = (lower, upper)
        outcome = self._lane().explore(self._node, bounds, self._history, self.objective, work)
        self.adopt(outcome.x)
        factor = 0.88 if outcome.parked else 1.25 if outcome.work < work / 10 else 1.07
        self._sizes[kind] = float(np.clip(self._sizes[kind] * factor, 3, max(most, 3)))
        return outcome.work + 30_000 * size * (kind == "related") + 30 * self._program.columns
