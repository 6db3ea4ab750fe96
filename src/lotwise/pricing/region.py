"""Bounded polytopes of prices, and how to cut them into small independent parts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from lotwise.clearing.draft import Matrix
from lotwise.market.arrays import Flags, Floats, Ints, marked, totals
from lotwise.pricing.scaled import Scaled
from lotwise.solver import Program

# Starting HiGHS costs more than solving a part this small, so such parts are solved together.
_SMALL_PART = 24


@dataclass(frozen=True, eq=False)
class Region:
    """The points within finite bounds whose rows lie in their ranges; `point` is one of them.

    Rows are amounts of money, good to `tolerance`, and so are the columns times their `sizes`.
    """

    matrix: Matrix
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    point: Floats
    sizes: Floats
    tolerance: float

    @classmethod
    def box(cls, lower: Floats, upper: Floats, magnitude: float, sizes: ArrayLike = ()) -> Region:
        """`magnitude` is the largest amount of money that a row will hold. Sizes are 1 by default."""
        rows, none = sparse.csr_array((0, len(lower))), np.zeros(0)
        given = np.asarray(sizes, dtype=float)
        full = np.append(np.where(given > 0, given, 1.0), np.ones(len(lower) - len(given)))
        return cls(rows, none, none, lower, upper, lower, full, max(1e-10, 1e-11 * magnitude))

    @property
    def width(self) -> int:
        return len(self.lower)

    def with_rows(self, matrix: Matrix, lower: ArrayLike, upper: ArrayLike) -> Region:
        """If the rows may cut off `point`, follow this with `inhabited`."""
        count = matrix.shape[0]
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, matrix], format="csr"),
            row_lower=np.concatenate([self.row_lower, np.broadcast_to(lower, count)]),
            row_upper=np.concatenate([self.row_upper, np.broadcast_to(upper, count)]),
        )

    def program(self) -> Program:
        zeros, matrix = np.zeros(self.width), sparse.csc_array(self.matrix)
        return Program(
            zeros, self.lower, self.upper, zeros > 0, matrix, self.row_lower, self.row_upper
        )

    def linear(self, program: Program | None = None, **settings: Any) -> Scaled:
        """The region, or a program made from it, ready for many solves."""
        return Scaled(program or self.program(), self.sizes, self.tolerance, **settings)

    def inhabited(self) -> Region | None:
        """The region with a `point` found for it, or None if it is empty."""
        if (self.lower > self.upper).any():
            return None
        found = self.linear(presolve="on").solve()
        return replace(self, point=found.x) if found.status == "optimal" else None

    def most(self, matrix: Matrix) -> Floats:
        """The greatest value that the bounds alone allow each expression."""
        ends = np.where(matrix.data > 0, self.upper[matrix.indices], self.lower[matrix.indices])
        return totals(rows_of(matrix), matrix.data * ends, matrix.shape[0])

    def core(self) -> tuple[Ints, Region]:
        """The columns that can move, and the region of their moves away from `point`.

        Working in moves makes zero exactly feasible, so rounding cannot pile up to an empty region.
        """
        level = self.matrix @ self.point
        equal = self.row_upper - self.row_lower <= self.tolerance
        columns = np.flatnonzero((self.upper - self.lower) * self.sizes > self.tolerance)
        columns = columns[_movable(self.matrix[equal][:, columns], self.sizes[columns])]
        moves = Region(
            self.matrix[:, columns],
            np.where(equal, 0.0, np.minimum(self.row_lower - level, 0.0)),
            np.where(equal, 0.0, np.maximum(self.row_upper - level, 0.0)),
            np.minimum(self.lower - self.point, 0.0)[columns],
            np.maximum(self.upper - self.point, 0.0)[columns],
            np.zeros(len(columns)),
            self.sizes[columns],
            self.tolerance,
        )
        return columns, moves._pruned()

    def _pruned(self) -> Region:
        """With the bounds that the rows imply, and without the rows that the bounds imply."""
        matrix, lower, upper = self.matrix, self.lower.copy(), self.upper.copy()
        row, column, value = rows_of(matrix), matrix.indices, matrix.data
        alone = np.diff(matrix.indptr)[row] == 1
        for entries in (alone, (self.row_lower == self.row_upper)[row]):
            at, on, by = row[entries], column[entries], value[entries]
            low, high = np.sort([by * lower[on], by * upper[on]], axis=0)
            others_low, others_high = (
                totals(at, end, matrix.shape[0])[at] - end for end in (low, high)
            )
            ends = (self.row_lower[at] - others_high) / by, (self.row_upper[at] - others_low) / by
            np.maximum.at(lower, on, np.minimum(np.minimum(*ends), 0.0))
            np.minimum.at(upper, on, np.maximum(np.maximum(*ends), 0.0))
        boxed = replace(self, lower=lower, upper=upper)
        binds = boxed.most(matrix) > self.row_upper + self.tolerance
        binds |= -boxed.most(-matrix) < self.row_lower - self.tolerance
        return boxed._picked(np.flatnonzero(binds), None)

    def parts(self, links: Matrix | None = None) -> Iterator[tuple[Ints, Region]]:
        """Sets of columns that share no row, nor a row of `links`, each with its own region."""
        if not self.width:
            return
        joined = self.matrix if links is None else sparse.vstack([self.matrix, links], format="csr")
        firsts = joined.indices[joined.indptr[rows_of(joined)]]
        graph = sparse.coo_array(
            (np.ones(joined.nnz), (firsts, joined.indices)), shape=(self.width, self.width)
        )
        _, label = connected_components(graph, directed=False)
        sizes = np.bincount(label)
        small = sizes < _SMALL_PART
        batch = np.where(small, -1 - np.cumsum(sizes * small) // _SMALL_PART, np.arange(len(sizes)))
        label = batch[label]
        row_label = label[self.matrix.indices[self.matrix.indptr[:-1]]]
        for each in np.unique(label):
            columns = np.flatnonzero(label == each)
            yield columns, self._picked(np.flatnonzero(row_label == each), columns)

    def _picked(self, rows: Ints, columns: Ints | None) -> Region:
        matrix, at = self.matrix[rows], slice(None) if columns is None else columns
        return Region(
            matrix if columns is None else matrix[:, columns],
            self.row_lower[rows],
            self.row_upper[rows],
            self.lower[at],
            self.upper[at],
            self.point[at],
            self.sizes[at],
            self.tolerance,
        )


def rows_of(matrix: Matrix) -> Ints:
    """The row of each entry."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def occupied(matrix: Matrix) -> Ints:
    """The rows that have an entry."""
    return np.flatnonzero(np.diff(matrix.indptr))


def _movable(equations: Matrix, sizes: Floats) -> Flags:
    """The columns that the equations leave open: a random move keeps a part of each of them.

    A fixed column that passes for open only costs time.
    """
    equations, width = equations[occupied(equations)], equations.shape[1]
    if not equations.shape[0]:
        return np.ones(width, dtype=bool)
    row, values = rows_of(equations), equations.data / sizes[equations.indices]
    equations.data = values / np.sqrt(totals(row, values**2, equations.shape[0]))[row]
    normal = equations @ equations.T + 1e-12 * sparse.eye_array(equations.shape[0])
    factors = splu(sparse.csc_array(normal), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
    moves = np.random.default_rng(0).standard_normal((width, 3))
    for _ in range(3):
        moves -= equations.T @ factors.solve(equations @ moves)
    return marked(np.flatnonzero(np.abs(moves).max(axis=1) > 1e-11), width)
