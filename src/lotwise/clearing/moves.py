"""Try many small changes to one solution at once. A move is a column of a sparse matrix."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse

from lotwise.clearing.draft import Matrix, matrix_of
from lotwise.clearing.model import Model
from lotwise.market.arrays import Flags, Floats, Ints, spans
from lotwise.solver import Program

Moves: TypeAlias = sparse.csc_array
_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Breaches:
    """Move `move[i]` takes row `row[i]` `above` or below its limits. Row -1 is a bound or gate."""

    move: Ints
    row: Ints
    above: Flags


def supply_by_lot(model: Model) -> Matrix:
    """The units of each lot that each column gives."""
    entries = model.units.tocoo()
    shape = (len(model.market.lots), model.program.columns)
    return matrix_of(model.draft.slot_lot[entries.row], entries.col, entries.data, shape)


def matches(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """All pairs of positions at which the two hold the same key."""
    order = np.argsort(right, kind="stable")
    first, last = (np.searchsorted(right[order], left, side) for side in ("left", "right"))
    return np.repeat(np.arange(len(left)), last - first), order[spans(first, last - first)]


def with_gates_opened(program: Program, x: Floats, moves: Moves) -> Moves:
    """The moves, each also opening the gates of the columns that it raises."""
    if program.gate is None:
        return moves
    entries = moves.tocoo()
    column, move = entries.row[entries.data > 0], entries.col[entries.data > 0]
    opened = sparse.csr_array(moves.shape)
    while len(column):
        gate = program.gate[column]
        shut = (gate >= 0) & (x[gate] == 0)
        column, move = gate[shut], move[shut]
        opened = opened + matrix_of(column, move, 1.0, moves.shape)
    opened = (opened > 0).astype(float)
    return sparse.csc_array(moves + opened - opened.multiply(moves > 0))


def breaches(program: Program, x: Floats, moves: Moves) -> Breaches:
    """What is broken after each move, of the rows that it changes. Its gates must be open."""
    change = (program.matrix @ moves).tocoo()
    activity = (program.matrix @ x)[change.row] + change.data
    allowed = _TOLERANCE + 1e-13 * np.abs(activity)
    above = activity > program.row_upper[change.row] + allowed
    broken = above | (activity < program.row_lower[change.row] - allowed)
    unfit = _unfit(program, x, moves)
    return Breaches(
        np.concatenate([change.col[broken], unfit]).astype(np.int64),
        np.concatenate([change.row[broken], np.full(len(unfit), -1)]).astype(np.int64),
        np.concatenate([above[broken], np.ones(len(unfit), dtype=bool)]),
    )


def _unfit(program: Program, x: Floats, moves: Moves) -> Ints:
    entries = moves.tocoo()
    column, value = entries.row, x[entries.row] + entries.data
    wrong = (value > program.upper[column] + _TOLERANCE) | (
        value < program.lower[column] - _TOLERANCE
    )
    wrong |= program.integer[column] & (np.abs(value - np.round(value)) > _TOLERANCE)
    if program.gate is None:
        return np.unique(entries.col[wrong])
    # A gate may close only if all that passes through it ends too.
    gated = np.flatnonzero(program.gate >= 0)
    through = matrix_of(program.gate[gated], gated, 1.0, (len(x), len(x)))
    closing = (value < 0.5) & (np.diff(through.indptr)[column] > 0)
    if closing.any():
        left = (through @ x)[column[closing]]
        left += (through @ moves).tocsr()[column[closing], entries.col[closing]].ravel()
        wrong[closing] |= left > _TOLERANCE
    return np.unique(entries.col[wrong])
