"""What single rows say: their plain form, their slacks, and the bounds that they imply."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.solver.presolve.reduction import Reduction, entry_columns
from lotwise.solver.program import Flags, Floats, Program

_LARGEST_ENTRY = 1e5
# Folding a slack this many times dearer than a usual column would drown the others' digits.
_DEAREST_SLACK = 1e5


def plain_form(program: Program) -> Program | None:
    """The same program with whole columns and positive whole entries, where it can be so written.

    A continuous column counts as whole if it is alone with 1 in a row of whole numbers, as a
    reserve's is: once the rest are whole, some best value for it is too.
    """
    if program.gate is not None and (program.gate >= 0).any():
        return None
    matrix = sparse.csc_array(program.matrix, dtype=np.float64, copy=True)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    flipped = np.zeros(program.rows, dtype=bool)
    flipped[matrix.indices[matrix.data < 0]] = True
    matrix.data[flipped[matrix.indices]] *= -1
    if not ((matrix.data >= 1) & (matrix.data <= _LARGEST_ENTRY) & _whole(matrix.data)).all():
        return None
    row_lower = np.where(flipped, -program.row_upper, program.row_lower)
    row_upper = np.where(flipped, -program.row_lower, program.row_upper)
    loose = matrix[:, ~program.integer]
    sides = (program.lower[~program.integer], program.upper[~program.integer])
    sides += (row_lower[loose.indices], row_upper[loose.indices])  # type: ignore[assignment]
    if (np.diff(loose.indptr) > 1).any() or (loose.data != 1).any():
        return None
    lower, upper = np.ceil(program.lower - 1e-9), np.floor(program.upper + 1e-9)
    sound = (np.abs(lower) <= _LARGEST_ENTRY) & (lower <= upper) & np.isfinite(program.cost)
    if not (sound.all() and all(_whole(side).all() for side in sides)):
        return None
    return Program(
        program.cost, lower, upper, np.ones(program.columns, dtype=bool), matrix,
        np.ceil(row_lower - 1e-9), np.floor(row_upper + 1e-9), program.offset,
    )  # fmt: skip


def _whole(values: Floats) -> Flags:
    return np.asarray(values == np.round(values))


def simplify_rows(program: Program) -> Reduction:
    """Count no more of a column than a row asks for, and divide each row by its common factor."""
    matrix = program.matrix
    if (matrix.data == 1).all():
        return Reduction(program)
    enough = np.where(np.isinf(program.row_upper), program.row_lower.clip(min=1), np.inf)
    entries = np.minimum(matrix.data, enough[matrix.indices]).astype(np.int64)
    factor = np.zeros(program.rows, dtype=np.int64)
    np.gcd.at(factor, matrix.indices, entries)
    factor = factor.clip(min=1)
    simpler = matrix.copy()
    simpler.data = entries / factor[matrix.indices]
    lower, upper = np.ceil(program.row_lower / factor), np.floor(program.row_upper / factor)
    return Reduction(replace(program, matrix=simpler, row_lower=lower, row_upper=upper))


def fold_slacks(program: Program) -> Reduction | None:
    """Remove from each equation one column that can fill it alone, such as a lot's reserve.

    The row then only limits the others, whose costs become their savings on that column. So a
    purchase with reserves, or with a lone bid on each lot, is a packing like a sale.
    """
    matrix, lengths = program.matrix, np.diff(program.matrix.indptr)
    slacks = np.flatnonzero(lengths == 1)
    rows = matrix.indices[matrix.indptr[slacks]]
    quantity = program.row_upper[rows]
    others = np.abs(program.cost[lengths > 1])
    dearest = _DEAREST_SLACK * np.median(others) if len(others) else np.inf
    fits = (program.row_lower[rows] == quantity) & (program.upper[slacks] >= quantity)
    fits &= (matrix.data[matrix.indptr[slacks]] == 1) & (np.abs(program.cost[slacks]) <= dearest)
    if not fits.any():
        return None
    cheapest_first = np.argsort(program.cost[slacks[fits]], kind="stable")
    rows, first = np.unique(rows[fits][cheapest_first], return_index=True)
    slacks = slacks[fits][cheapest_first][first]
    quantity, kept = program.row_upper[rows], np.delete(np.arange(program.columns), slacks)
    rest, prices, row_lower = matrix[:, kept], np.zeros(program.rows), program.row_lower.copy()
    prices[rows], row_lower[rows] = program.cost[slacks], -np.inf
    folded = Program(
        program.cost[kept] - rest.T @ prices, program.lower[kept], program.upper[kept],
        program.integer[kept], rest, row_lower, program.row_upper,
        program.offset + float((prices[rows] * quantity).sum()),
    )  # fmt: skip

    def lift(x: Floats) -> Floats:
        full = np.zeros(len(kept) + len(slacks))
        full[kept], full[slacks] = x, quantity - (rest @ x)[rows]
        return full

    return Reduction(folded, lift, lambda x: x[kept])


def implied_bounds(program: Program) -> tuple[Floats, Floats]:
    """Bounds within which some optimum lies, if there is any solution."""
    matrix, cost = program.matrix, program.cost
    column, row, entry = entry_columns(matrix), matrix.indices, matrix.data
    room, useful = np.full(program.columns, np.inf), np.zeros(program.columns)
    np.minimum.at(room, column, np.floor(program.row_upper[row] / entry))
    np.maximum.at(useful, column, np.ceil(program.row_lower[row] / entry))
    upper = np.minimum(program.upper, room.clip(min=0))
    upper = np.where(cost >= 0, np.minimum(upper, useful), upper)
    if np.isinf(upper).any():
        return program.lower, upper
    lower = np.where((cost < 0) & np.isinf(room), upper, 0.0)
    spare = (matrix @ upper - program.row_lower)[row]
    np.maximum.at(lower, column, upper[column] - np.floor(spare / entry))
    # Where they cross there is no solution, which the row will still show.
    return np.minimum(lower, upper), upper
