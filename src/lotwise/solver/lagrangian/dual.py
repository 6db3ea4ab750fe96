"""The Lagrangian dual: multipliers from the LP, and the subproblem in closed form."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.highs import LinearProgram
from lotwise.solver.program import Floats, Ints, Program


@dataclass(frozen=True, eq=False)
class Dual:
    """One multiplier for each row, 0 for those that the subproblem keeps; its solution and value."""

    multipliers: Floats
    x: Floats
    bound: float


def solve_dual(run: Run) -> Dual | None:
    """The subproblem's relaxation is whole, so the LP's duals are the best multipliers."""
    program = run.program
    relaxed = LinearProgram(program).solve_in(run)
    if relaxed.status == "infeasible":
        return Dual(np.zeros(program.rows), np.zeros(program.columns), math.inf)
    if relaxed.status != "optimal":
        return None
    return subproblem(program, relaxed.duals[: program.rows])


def subproblem(program: Program, multipliers: Floats) -> Dual:
    """The best solution when all rows but disjoint XOR rows are priced instead of kept.

    Each bid is taken if it gains at these prices, and in a group only the one that gains most. A
    price function gains what its lines do, each at the better end of its range.
    """
    group = _groups(program)
    multipliers = np.clip(
        multipliers,
        np.where(np.isinf(program.row_upper), 0.0, -np.inf),
        np.where(np.isinf(program.row_lower), 0.0, np.inf),
    )
    multipliers[group[group >= 0]] = 0.0
    reduced = program.cost - program.matrix.T @ multipliers
    # What is left of an LP's zero must not send an unbounded column to infinity.
    noise = 1e-9 * np.maximum(np.abs(program.cost), 1.0)
    reduced[np.isinf(program.upper - program.lower) & (np.abs(reduced) < noise)] = 0.0

    gate = np.full(program.columns, -1) if program.gate is None else program.gate
    depth = _depths(gate)
    x, worth = np.zeros(program.columns), reduced.copy()
    for level in range(int(depth.max(initial=0)), -1, -1):
        here = np.flatnonzero(depth == level)
        idle = np.clip(0.0, program.lower[here], program.upper[here])
        end = np.where(worth[here] < 0, program.upper[here], program.lower[here])
        x[here] = np.where(worth[here] == 0, idle, end)
        taken = here[(group[here] >= 0) & (x[here] > 0)]
        taken = taken[np.argsort(worth[taken], kind="stable")]
        x[np.delete(taken, np.unique(group[taken], return_index=True)[1])] = 0.0
        if level:
            np.add.at(worth, gate[here], worth[here] * x[here])
    for level in range(1, int(depth.max(initial=0)) + 1):
        x[depth == level] *= x[gate[depth == level]]
    limit = np.where(
        multipliers > 0, program.row_lower, np.where(multipliers < 0, program.row_upper, 0.0)
    )
    return Dual(multipliers, x, program.offset + float(multipliers @ limit + reduced @ x))


def _depths(gate: Ints) -> Ints:
    depth, above = np.zeros(len(gate), dtype=np.int64), gate.copy()
    while (inner := above >= 0).any():
        depth += inner
        above[inner] = gate[above[inner]]
    return depth


def _groups(program: Program) -> Ints:
    """Each column's row that lets at most one of some binaries be 1, or -1. No two rows overlap."""
    rows = program.matrix.tocsr()
    binary = program.integer & (program.lower == 0) & (program.upper <= 1)
    group = np.full(program.columns, -1)
    # Lots come before groups, and it is the lots that should get multipliers.
    for row in np.flatnonzero((program.row_upper == 1) & (program.row_lower <= 0))[::-1].tolist():
        part = slice(rows.indptr[row], rows.indptr[row + 1])
        columns = rows.indices[part]
        siblings = program.gate is None or len(np.unique(program.gate[columns])) == 1
        if siblings and ((rows.data[part] == 1) & binary[columns] & (group[columns] < 0)).all():
            group[columns] = row
    return group
