"""The linear relaxation of a plain program, and what its prices prove."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.highs import LinearProgram, LinearSolution, LinearStatus
from lotwise.solver.program import Flags, Floats, Ints, Program

_NO_LIMIT = 2**31 - 1
# The simplex method gets about a tenth of a second, counted as entries times pivots.
_QUICK = 60_000_000
_WIDE = 6000


@dataclass(frozen=True, eq=False)
class Root:
    """Prices for a program's rows, the bound that they prove, and a fractional solution.

    `basis` and `lp` are there when the prices are optimal. The program may have cuts added.
    """

    program: Program
    x: Floats
    duals: Floats
    reduced: Floats
    bound: float
    basis: Flags | None = None
    lp: LinearProgram | None = None

    @property
    def size(self) -> int:
        """How many columns are basic, which sets the cost of a pivot."""
        held = self.x > 0.01 if self.basis is None else self.basis[: self.program.columns]
        return int(held.sum())

    def bounds(self, cutoff: float) -> tuple[Floats, Floats]:
        """The columns' bounds in any solution whose objective is at most `cutoff`."""
        program = self.program
        room = max(cutoff - self.bound, 0.0) + 1e-12 * (abs(cutoff) + abs(program.offset) + 1)
        steps = np.minimum(np.floor(room / np.abs(self.reduced).clip(min=1e-200)), program.upper)
        lower = np.where(self.reduced < 0, program.upper - steps, 0.0)
        return lower, np.where(self.reduced > 0, steps, program.upper)


def priced(program: Program, duals: Floats, x: Floats) -> Root:
    """The Lagrangian bound holds for any prices, so it owes nothing to a solver's tolerances."""
    side = np.where(duals > 0, program.row_lower, program.row_upper)
    usable = np.isfinite(side) & np.isfinite(duals)
    duals, side = np.where(usable, duals, 0.0), np.where(usable, side, 0.0)
    reduced = program.cost - program.matrix.T @ duals
    terms = np.concatenate([duals * side, np.minimum(reduced, 0.0) * program.upper])
    bound = program.offset + float(terms.sum() - 1e-14 * np.abs(terms).sum())
    return Root(program, x, duals, reduced, bound)


def solved(program: Program, lp: LinearProgram, solution: LinearSolution) -> Root:
    return replace(priced(program, solution.duals, solution.x), basis=lp.basis(), lp=lp)


def relax_quickly(run: Run) -> Root | LinearStatus:
    """The relaxation if the simplex method needs few pivots for it, or else why there is none."""
    program = run.program
    pivots = max(_QUICK // (program.matrix.nnz + 10 * program.rows), 200)
    lp = LinearProgram(program, presolve="off", simplex_iteration_limit=pivots)
    solution = lp.solve_in(run)
    lp.configure(simplex_iteration_limit=_NO_LIMIT)
    return solved(program, lp, solution) if solution.status == "optimal" else solution.status


def relax_fully(run: Run, rough: Root) -> Root | None:
    """The relaxation by the interior point method. None if it is infeasible or fails."""
    program = run.program
    if program.columns > max(_WIDE, 12 * program.rows) and (root := _sift(run, rough)):
        return root
    lp, solution = _interior(run, program)
    return solved(program, lp, solution) if solution.status == "optimal" else None


def _interior(run: Run, program: Program) -> tuple[LinearProgram, LinearSolution]:
    lp = LinearProgram(program, presolve="off", solver="ipm")
    solution = lp.solve_in(run)
    lp.configure(solver="simplex")
    return lp, solution


def _sift(run: Run, rough: Root) -> Root | None:
    """Solve on the columns that rough prices favour, and bring in others as they price out."""
    program = run.program
    core = promising(program, rough.reduced, 5 * program.rows)
    lp, solution = _interior(run, with_only(program, core))
    while solution.status == "optimal":
        x = np.zeros(program.columns)
        x[core] = solution.x
        root = priced(program, solution.duals, x)
        outside = root.reduced.copy()
        outside[core] = 0.0
        wanted = np.argsort(outside, kind="stable")[: 2 * program.rows]
        wanted = wanted[outside[wanted] < -1e-7]
        if not len(wanted):
            basis, held = np.zeros(program.columns + program.rows, dtype=bool), lp.basis()
            basis[core], basis[program.columns :] = held[: len(core)], held[len(core) :]
            return replace(root, basis=basis)
        lp.add_columns(program.matrix[:, wanted], program.cost[wanted], 0.0, program.upper[wanted])
        core = np.concatenate([core, wanted])
        solution = lp.solve_in(run)
    return None


def with_only(program: Program, kept: Ints) -> Program:
    return replace(
        program, cost=program.cost[kept], lower=program.lower[kept], upper=program.upper[kept],
        integer=program.integer[kept], matrix=program.matrix[:, kept],
    )  # fmt: skip


def promising(program: Program, score: Floats, count: int) -> Ints:
    """The `count` columns of least score, and the best two of each row that needs any."""
    if count >= program.columns:
        return np.arange(program.columns)
    limit = np.partition(score, count)[count]
    taken = score < limit
    taken[np.flatnonzero(score == limit)[: count - int(taken.sum())]] = True
    matrix, needy = program.matrix, program.row_lower > 0
    if needy.any():
        needy &= matrix @ taken.astype(np.float64) < 2
    if needy.any():
        entries = np.flatnonzero(needy[matrix.indices])
        columns = np.searchsorted(matrix.indptr, entries, side="right") - 1
        order = np.lexsort((score[columns], matrix.indices[entries]))
        rows = matrix.indices[entries[order]]
        taken[columns[order[np.arange(len(rows)) - np.searchsorted(rows, rows) < 2]]] = True
    return np.flatnonzero(taken)
