"""Find a program's gates, and make the most of them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.solver.program import Ints, Program


def switch_of(program: Program) -> Ints:
    """For each column the outermost gate above it, or -1."""
    if program.gate is None:
        return np.full(program.columns, -1)
    top = program.gate.copy()
    while (inner := (top >= 0) & (program.gate[top] >= 0)).any():
        top[inner] = program.gate[top[inner]]
    return top


def tightened(program: Program) -> Program:
    """A program with the same columns and solutions, and a closer linear relaxation."""
    return _scaled_limits(_lower_ceilings(with_implied_gates(program)))


def with_implied_gates(program: Program) -> Program:
    """Rows that only say "this column needs that binary" become gates, where there is none yet."""
    rows = program.matrix.tocsr()
    pairs = np.flatnonzero(
        (np.diff(rows.indptr) == 2) & (program.row_upper == 0) & np.isinf(program.row_lower)
    )
    first = rows.indptr[pairs]
    own = first + (rows.data[first] < 0)
    other = 2 * first + 1 - own
    column, binary = rows.indices[own], rows.indices[other]
    gate = np.full(program.columns, -1) if program.gate is None else program.gate.copy()
    fits = (rows.data[own] > 0) & (-rows.data[other] >= rows.data[own] * program.upper[column])
    fits &= (gate[column] < 0) & (program.lower[column] == 0) & (program.upper[column] > 0)
    fits &= program.integer[binary] & (program.lower[binary] >= 0) & (program.upper[binary] <= 1)
    # A column that is itself a gate stays free, so that no gates can form a ring.
    fits &= ~np.isin(column, binary[fits]) & ~np.isin(column, gate)
    chosen = np.flatnonzero(fits)[np.unique(column[fits], return_index=True)[1]]
    if not len(chosen):
        return program
    gate[column[chosen]] = binary[chosen]
    kept = np.delete(np.arange(program.rows), pairs[chosen])
    lower, upper = program.row_lower[kept], program.row_upper[kept]
    return replace(program, matrix=rows[kept].tocsc(), row_lower=lower, row_upper=upper, gate=gate)


def _lower_ceilings(program: Program) -> Program:
    """A gate holds a column to a share of its upper bound, so lower those that a row implies."""
    if program.gate is None:
        return program
    entries = program.matrix.tocoo()
    row, column, value = entries.row, entries.col, entries.data
    ends = np.where(value > 0, program.lower[column], program.upper[column])
    room = program.row_upper - np.bincount(
        row, value * np.where(value == 0, 0.0, ends), program.rows
    )
    limited = (
        (value > 0) & (program.gate[column] >= 0) & (program.lower[column] == 0) & (room[row] >= 0)
    )
    most = room[row[limited]] / value[limited]
    most = np.where(program.integer[column[limited]], np.floor(most + 1e-6), most * (1 + 1e-12))
    upper = program.upper.copy()
    np.minimum.at(upper, column[limited], most)
    return replace(program, upper=upper)


def _scaled_limits(program: Program) -> Program:
    """Each limit on one block shrinks with its switch: half a winner has half its capacity."""
    owner = switch_of(program)
    switches = np.unique(owner[owner >= 0])
    owner[switches] = switches
    entries = program.matrix.tocoo()
    # A column that only loosens a limit, as a soft rule's does, leaves the argument standing.
    loosens = (owner[entries.col] < 0) & (entries.data < 0) & (program.lower[entries.col] >= 0)
    row, block = entries.row[~loosens], owner[entries.col[~loosens]]
    first, mixed = np.full(program.rows, -1), np.zeros(program.rows, dtype=bool)
    first[row] = block
    mixed[row[block != first[row]]] = True
    limit = program.row_upper
    rows = np.flatnonzero(
        (first >= 0) & ~mixed & (limit > 0) & (limit < np.inf) & (program.row_lower == -np.inf)
    )
    moved = sparse.csc_array((limit[rows], (rows, first[rows])), shape=program.matrix.shape)
    row_upper = limit.copy()
    row_upper[rows] = 0.0
    return replace(program, matrix=sparse.csc_array(program.matrix - moved), row_upper=row_upper)
