"""Scale a matrix so that a first-order method moves every row and column at a like pace."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lotwise.solver.program import Floats

_LONG_ROW = 100
# The norms that long rows and short columns are raised to.
_ROW_NORM, _COLUMN_NORM = 0.7, 0.25


def equilibrate(matrix: sparse.csc_array) -> tuple[Floats, Floats, Floats]:
    """Factors for rows and columns, and the scaled entries, whose norm is at most about 1.

    Ruiz's steps and then Pock and Chambolle's leave long rows, such as shares, and the columns that
    sum them nearly at a standstill. These are scaled up, and the norm is then measured.
    """
    height, width = matrix.shape
    row, column = matrix.indices, np.repeat(np.arange(width), np.diff(matrix.indptr))
    size, by_row, by_column = np.abs(matrix.data), np.ones(height), np.ones(width)

    def scale(down: Floats, across: Floats) -> None:
        size[:] *= down[row] * across[column]
        by_row[:] *= down
        by_column[:] *= across

    count = np.bincount(row, minlength=height)
    long = count > _LONG_ROW
    plain = size.min(initial=1.0) == size.max(initial=1.0)
    if not plain:
        typical = np.bincount(row, size, height) / np.maximum(count, 1)
        scale(1 / np.where(long, 3 * typical, 1.0), np.ones(width))
        for _ in range(4):
            for_rows, for_columns = np.zeros(height), np.zeros(width)
            np.maximum.at(for_rows, row, size)
            np.maximum.at(for_columns, column, size)
            scale(_inverse_root(for_rows), _inverse_root(for_columns))
    scale(*(_inverse_root(np.bincount(at, size, n)) for at, n in ((row, height), (column, width))))
    if long.any():
        boost = _ROW_NORM * _inverse_root(np.bincount(row, size**2, height))
        scale(np.where(long, np.maximum(boost, 1.0), 1.0), np.ones(width))
        boost = _COLUMN_NORM * _inverse_root(np.bincount(column, size**2, width))
        scale(np.ones(height), np.maximum(boost, 1.0))
        values = size * np.sign(matrix.data)
        norm = _norm(sparse.csc_array((values, matrix.indices, matrix.indptr), shape=matrix.shape))
        scale(np.full(height, norm**-0.5), np.full(width, norm**-0.5))
    return by_row, by_column, size * np.sign(matrix.data)


def _inverse_root(sums: ArrayLike) -> Floats:
    values = np.asarray(sums, dtype=float)
    return np.where(values > 0, values, 1.0) ** -0.5


def _norm(matrix: sparse.csc_array) -> float:
    """By power iteration, with an allowance for stopping early."""
    vector, norm = np.random.default_rng(0).standard_normal(matrix.shape[0]), 1.0
    for _ in range(20):
        vector = matrix @ (matrix.T @ vector)
        norm = math.sqrt((vector**2).sum()) or 1.0
        vector /= norm
    return max(1.05 * math.sqrt(norm), 1.0)
