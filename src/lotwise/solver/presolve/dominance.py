"""Bids that another bid always beats."""

from __future__ import annotations

import numpy as np

from lotwise.solver.bits import combine_rows, row_masks, unpack
from lotwise.solver.program import Flags, Program
from lotwise.solver.structure import is_covering, is_packing

# Comparing all pairs takes a word for each entry and each 64 columns.
_MOST_WORDS = 30_000_000


def dominated(program: Program) -> Flags:
    """Columns of a plain program that can all be left at zero together."""
    if program.matrix.nnz * program.columns <= 64 * _MOST_WORDS and program.matrix.nnz:
        if is_packing(program):
            return _by_inclusion(program, packing=True)
        if is_covering(program):
            return _by_inclusion(program, packing=False)
    return _dearer_copies(program)


def _by_inclusion(program: Program, *, packing: bool) -> Flags:
    """A sale needs no bid that takes more for less, a purchase none that covers less for more."""
    sizes = np.diff(program.matrix.indptr)
    order = np.lexsort((sizes if packing else -sizes, program.cost))
    matrix = program.matrix[:, order]
    supersets = combine_rows(matrix, row_masks(matrix), np.bitwise_and)
    # Keep the bits of later columns for a packing, and of earlier ones for a covering.
    place = np.arange(program.columns)
    word, bit = place // 64, np.uint64(1) << (place % 64).astype(np.uint64)
    own = supersets[place, word]
    words = np.arange(supersets.shape[1])
    supersets[words <= word[:, None] if packing else words >= word[:, None]] = 0
    supersets[place, word] = own & (~(bit | (bit - 1)) if packing else bit - 1)
    beaten = np.zeros(program.columns, dtype=bool)
    if packing:
        beaten[order] = unpack(np.bitwise_or.reduce(supersets), program.columns)
    else:
        beaten[order] = supersets.any(axis=1)
    return beaten


def _dearer_copies(program: Program) -> Flags:
    """Of equal binary columns that cannot both be taken, all but the cheapest."""
    matrix = program.matrix
    exclusive = matrix.copy()
    exclusive.data = (2 * matrix.data > program.row_upper[matrix.indices]).astype(np.float64)
    candidates = np.flatnonzero((exclusive.sum(axis=0) > 0) & (program.upper == 1))
    key = (matrix.T @ np.random.default_rng(0).random(program.rows))[candidates]
    order = np.lexsort((program.cost[candidates], key))
    repeats = np.flatnonzero(np.diff(key[order]) == 0)
    earlier, later = candidates[order[repeats]], candidates[order[repeats + 1]]
    beaten = np.zeros(program.columns, dtype=bool)
    beaten[later] = abs(matrix[:, earlier] - matrix[:, later]).sum(axis=0) == 0
    return beaten
