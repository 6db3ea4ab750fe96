"""The bitset search as jobs of a round."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from lotwise.solver.bits import combine_rows, pack, row_masks
from lotwise.solver.context import Run
from lotwise.solver.program import Program
from lotwise.solver.rounds import LANES, Job
from lotwise.solver.structure import Grid

MOST_COLUMNS = 6000
_STEP_WORK = 2


def clash_rate(program: Program) -> float:
    """The share of pairs of columns that have a row in common, from a sample."""
    sample = program.matrix[:, :: max(program.columns // 40, 1)]
    return float((sample.T @ program.matrix).nnz / (sample.shape[1] * program.columns))


class Cliques:
    """Each lane takes every other choice of the most valuable column."""

    def __init__(self, run: Run, grid: Grid) -> None:
        from lotwise.solver.cliques.stack import Stack

        self._run, self._grid, program = run, grid, run.program
        self._order = np.argsort(-program.cost, kind="stable")
        matrix, count = program.matrix[:, self._order], program.columns
        rivals = combine_rows(matrix, row_masks(matrix), np.bitwise_or)
        depth, words = min(count, program.rows) + 2, rivals.shape[1]
        self._stacks = [
            Stack(
                -program.cost[self._order], rivals,
                candidates=np.zeros((depth, words), np.uint64),
                branches=np.zeros((depth, words), np.uint64),
                value=np.zeros(depth), path=np.zeros(depth, np.int64),
                depth=np.zeros(1, np.int64), first=np.arange(count) % LANES == lane,
                best=np.zeros(depth, np.int64), rest=np.zeros(count),
                spare=np.zeros(words + 16, np.uint64),
            )
            for lane in range(LANES)
        ]  # fmt: skip
        for stack in self._stacks:
            stack.candidates[0] = stack.branches[0] = pack(np.ones(count, dtype=bool))
        run.offer(np.zeros(count))

    @property
    def progress(self) -> float:
        """The share of first choices that have been tried."""
        left = sum(int(np.bitwise_count(stack.branches[0]).sum()) for stack in self._stacks)
        return 1 - left / (LANES * len(self._order))

    def job(self, lane: int, work: int) -> Job:
        from lotwise.solver.cliques.stack import advance

        stack, run = self._stacks[lane], self._run
        target = run.program.offset - self._grid.cutoff(run.objective)

        def search() -> Callable[[], None]:
            found = advance(stack, target, self._grid.absolute, work // _STEP_WORK)
            return record if found > -math.inf else lambda: None

        def record() -> None:
            x = np.zeros(len(self._order))
            x[self._order[stack.best[: np.argmin(stack.best)]]] = 1.0
            run.offer(x)

        return search

    def settle(self) -> None:
        if all(stack.depth[0] < 0 for stack in self._stacks):
            self._grid.prove(self._grid.cutoff(self._run.objective))
