"""Parts of a program that share no row, solved one by one."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.solver.context import Run
from lotwise.solver.highs import LinearProgram
from lotwise.solver.program import Floats, Ints, Program
from lotwise.solver.run import Solution

# Parts smaller than this are solved together, up to this many columns at a time.
_BATCH = 100
# A strategy that may give up after some effort, where 1 is that of the quick heuristic.
Limited = Callable[[Run, float], Solution]


def by_parts(run: Run, strategy: Limited, effort: float) -> Solution:
    """Give each part ever more effort in turn, so that a hard one does not starve the rest."""
    program = run.program
    labels = _labels(program) if program.columns > _BATCH else None
    if labels is None:
        return strategy(run, effort)
    whole = _Whole(run, labels)
    turn = 1.0
    while unsolved := [part for part in whole.parts if not part.closed]:
        share = effort if len(unsolved) == 1 and turn > 1 else min(turn, effort)
        for part in unsolved:
            whole.allow_gap(part)
            if strategy(part, share).status == "unbounded":
                return strategy(run, effort)  # another part may yet be infeasible
            if run.closed:
                return run.result()
        if share >= effort:
            return run.result()
        turn *= 8
    run.raise_bound(run.objective - run.tolerance)
    return run.result()


def _labels(program: Program) -> Ints | None:
    """Each column's part, or None if the program is of one piece."""
    matrix = program.matrix
    lengths = np.diff(matrix.indptr)
    if not np.bincount(matrix.indices, minlength=program.rows).all() or not program.rows:
        return None
    # Hook each row's label to the least in its columns, then shorten the chains, until stable.
    filled, label = lengths > 0, np.arange(program.rows)
    while True:
        seen = label[matrix.indices]
        least = np.minimum.reduceat(seen, matrix.indptr[:-1][filled])
        spread = np.repeat(least, lengths[filled])
        if (spread == seen).all():
            break
        np.minimum.at(label, seen, spread)
        while ((shorter := label[label]) != label).any():
            label = shorter
    labels = np.zeros(program.columns, dtype=np.int64)
    labels[filled] = least
    return np.unique(labels, return_inverse=True)[1] if labels.any() else None


def _part(program: Program, columns: Ints) -> Program:
    matrix = program.matrix[:, columns]
    rows, places = np.unique(matrix.indices, return_inverse=True)
    return Program(
        program.cost[columns], program.lower[columns], program.upper[columns],
        program.integer[columns],
        sparse.csc_array((matrix.data, places, matrix.indptr), shape=(len(rows), len(columns))),
        program.row_lower[rows], program.row_upper[rows],
    )  # fmt: skip


class _Whole:
    """Adds up the parts' solutions and bounds for the run on the whole program."""

    def __init__(self, run: Run, labels: Ints) -> None:
        self._run, program = run, run.program
        self._x = np.zeros(program.columns)
        sizes = np.bincount(labels)
        sizes[self._settle_small_parts(labels, sizes < _BATCH)] = 0
        self._settled = program.value(self._x)
        order = np.argsort(sizes, kind="stable")
        batch = np.empty_like(order)
        batch[order] = (np.cumsum(sizes[order]) - 1) // _BATCH
        columns = np.flatnonzero(sizes[labels])
        columns = columns[np.argsort(batch[labels[columns]], kind="stable")]
        ends = np.flatnonzero(np.diff(batch[labels[columns]])) + 1
        self._columns = np.split(columns, ends) if len(columns) else []
        self.parts = [self._start(each) for each in self._columns]
        for part in self.parts:
            part.above = self
        self.offer(self._x)
        self.raise_bound(-math.inf)

    def _settle_small_parts(self, labels: Ints, small: np.ndarray) -> np.ndarray:
        """One linear program solves most small parts, however many there are."""
        program, columns = self._run.program, np.flatnonzero(small[labels])
        if not len(columns):
            return small
        relaxed = LinearProgram(_part(program, columns)).solve_in(self._run)
        if relaxed.status != "optimal":
            return np.zeros_like(small)
        integer, rounded = program.integer[columns], np.round(relaxed.x)
        small[labels[columns[integer & (np.abs(relaxed.x - rounded) > 1e-12)]]] = False
        self._x[columns] = np.where(integer, rounded, relaxed.x) * small[labels[columns]]
        return small

    def _start(self, columns: Ints) -> Run:
        run = self._run
        program = _part(run.program, columns)
        part = Run(program, replace(run.options, gap=0.0, absolute_gap=0.0), run.control)
        part.raise_bound(program.box_bound())
        part.offer(np.clip(0.0, program.lower, program.upper) if run.x is None else run.x[columns])
        return part

    def allow_gap(self, part: Run) -> None:
        """Give a part its share of the least gap that the whole can end with."""
        run, options = self._run, self._run.options
        same_sign = run.bound > 0 or run.objective < 0
        size = min(abs(run.bound), abs(run.objective)) if same_sign else 0.0
        allowed = options.gap * max(size, 1.0) if options.gap > 1e-6 else 0.0
        share = part.program.columns / run.program.columns
        gap = 0.99 * share * max(allowed, options.absolute_gap)
        part.options = replace(part.options, absolute_gap=gap)

    def _joined(self, solutions: list[Floats | None]) -> Floats | None:
        x = self._x.copy()
        for columns, solution in zip(self._columns, solutions, strict=True):
            if solution is None:
                return None
            x[columns] = solution
        return x

    def offer(self, x: Floats) -> None:
        if (joined := self._joined([part.x for part in self.parts])) is not None:
            self._run.offer(joined, feasible=True)

    def show(self, x: Floats) -> None:
        if (joined := self._joined([part.latest()[1] for part in self.parts])) is not None:
            self._run.show(joined)

    def raise_bound(self, bound: float) -> None:
        bounds = [part.bound for part in self.parts]
        self._run.raise_bound(math.inf if math.inf in bounds else self._settled + sum(bounds))
