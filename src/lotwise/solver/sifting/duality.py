"""What any duals at all prove about a program, and the parts of it that are left to solve."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from lotwise.solver.program import Flags, Floats, Ints, Program


@dataclass(frozen=True, eq=False)
class Pricing:
    """No solution is under `bound` plus each column's reduced cost times its way from `rest`."""

    bound: float
    reduced: Floats
    rest: Floats

    def narrowed(self, program: Program, whole: Flags, excess: float) -> Program:
        """The program without the solutions, whole in those columns, that pass bound + excess."""
        with np.errstate(divide="ignore", invalid="ignore"):
            reach = np.floor((excess + 1e-7) / np.abs(self.reduced))
        rising, falling = whole & (self.reduced > 0), whole & (self.reduced < 0)
        return replace(
            program,
            lower=np.where(falling, np.maximum(program.lower, self.rest - reach), program.lower),
            upper=np.where(rising, np.minimum(program.upper, self.rest + reach), program.upper),
        )


def price(program: Program, duals: Floats) -> Pricing:
    """The Lagrangian bound over every column of a program without gates."""
    limit = np.where(duals > 0, program.row_lower, program.row_upper)
    duals = np.where(np.isfinite(limit), duals, 0.0)
    reduced = program.cost - program.matrix.T @ duals
    rest = np.where(reduced < 0, program.upper, program.lower)
    # A column with no bound has a reduced cost of zero, but for the solver's tolerance.
    endless = np.flatnonzero(np.isinf(rest))
    rest[endless[np.abs(reduced[endless]) < 1e-7]] = 0.0
    reduced[endless[np.abs(reduced[endless]) < 1e-7]] = 0.0
    bound = (reduced * rest).sum() + (duals * np.where(duals == 0, 0.0, limit)).sum()
    return Pricing(float(bound) + program.offset, reduced, rest)


@dataclass(frozen=True, eq=False)
class Restriction:
    """A program on `columns` alone, the others being as in `rest`, and on the `rows` that matter."""

    program: Program
    columns: Ints
    rows: Ints
    rest: Floats

    def lift(self, x: Floats) -> Floats:
        full = self.rest.copy()
        full[self.columns] = x
        return full


def restrict(
    program: Program, columns: Ints | None = None, rest: Floats | None = None
) -> Restriction:
    """By default, drop the columns that their bounds fix. The program has no gates."""
    if columns is None:
        columns = np.flatnonzero(program.lower != program.upper)
    rest = (program.lower if rest is None else rest).copy()
    rest[columns] = 0.0
    held = np.flatnonzero(rest)
    used = program.matrix[:, held] @ rest[held]
    matrix = program.matrix[:, columns]
    lower, upper = program.lower[columns], program.upper[columns]
    column = np.repeat(np.arange(len(columns)), np.diff(matrix.indptr))
    ends = matrix.data * lower[column], matrix.data * upper[column]
    least = np.bincount(matrix.indices, np.minimum(*ends), program.rows)
    most = np.bincount(matrix.indices, np.maximum(*ends), program.rows)
    row_lower, row_upper = program.row_lower - used, program.row_upper - used
    rows = np.flatnonzero((least < row_lower - 1e-9) | (most > row_upper + 1e-9))
    smaller = Program(
        program.cost[columns],
        lower,
        upper,
        program.integer[columns],
        sparse.csc_array(matrix[rows]),
        row_lower[rows],
        row_upper[rows],
        program.offset + float((program.cost[held] * rest[held]).sum()),
    )
    return Restriction(smaller, columns, rows, rest)


def apart(matrix: sparse.csc_array, equation: Flags) -> Flags:
    """The columns that come first in each of their equations, so that no two can clash."""
    entries = matrix.tocoo()
    row, rank = entries.row[equation[entries.row]], entries.col[equation[entries.row]]
    first, chosen = np.full(len(equation), matrix.shape[1]), np.ones(matrix.shape[1], dtype=bool)
    np.minimum.at(first, row, rank)
    chosen[rank[first[row] < rank]] = False
    return chosen
