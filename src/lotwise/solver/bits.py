"""Sets of columns as rows of 64-bit words."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from lotwise.solver.program import Flags

Words = NDArray[np.uint64]


def pack(flags: Flags) -> Words:
    padded = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // 64) * 64), dtype=bool)
    padded[..., : flags.shape[-1]] = flags
    return np.packbits(padded, axis=-1, bitorder="little").view(np.uint64)


def unpack(words: Words, count: int) -> Flags:
    return np.unpackbits(words.view(np.uint8), -1, count, "little").view(np.bool_)


def row_masks(matrix: sparse.csc_array) -> Words:
    """For each row, the columns that it holds."""
    rows, columns = matrix.shape
    column = np.repeat(np.arange(columns, dtype=np.uint64), np.diff(matrix.indptr))
    masks = np.zeros((rows, (columns + 63) // 64), dtype=np.uint64)
    places = matrix.indices.astype(np.int64) * masks.shape[1] + (column // 64).astype(np.int64)
    np.add.at(masks.reshape(-1), places, np.uint64(1) << column % 64)
    return masks


def combine_rows(matrix: sparse.csc_array, masks: Words, operation: Any) -> Words:
    """For each column, its rows' masks joined by a bitwise operation. Zero if it has no rows."""
    lengths = np.diff(matrix.indptr)
    # With the longest columns first, those that have a k-th row are one slice.
    order = np.argsort(-lengths, kind="stable")
    starts = matrix.indptr[order]
    joined = np.zeros((matrix.shape[1], masks.shape[1]), dtype=np.uint64)
    counts = np.searchsorted(-lengths[order], -np.arange(lengths.max(initial=0)))
    for k, count in enumerate(counts):
        kth = masks[matrix.indices[starts[:count] + k]]
        joined[:count] = operation(joined[:count], kth, out=kth) if k else kth
    return joined[np.argsort(order)]
