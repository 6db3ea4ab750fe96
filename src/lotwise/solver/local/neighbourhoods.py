"""Which of a solution's winning columns to put up for change."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from lotwise.solver.program import Flags, Floats, Ints, Program

_MOST_ONE_BY_ONE = 40


class Neighbourhoods:
    """`relaxed` is a fractional solution: its columns show which winners stand in whose way."""

    def __init__(self, program: Program, relaxed: Floats, rng: np.random.Generator) -> None:
        self._program, self._relaxed, self._rng = program, relaxed, rng
        self._rows = program.matrix.tocsr()

    def winners(self, x: Floats) -> Flags:
        return (x > self._program.lower) & self._program.integer

    def disputed(self, x: Floats, count: int) -> Flags:
        """Winners that the fractional solution doubts most (after Danna, Rothberg, Le Pape 2005)."""
        winners = np.flatnonzero(self.winners(x))
        doubt = np.abs(x - self._relaxed)[winners].clip(max=1) + self._rng.random(len(winners))
        freed = np.zeros(len(x), dtype=bool)
        freed[winners[np.argsort(-doubt)[:count]]] = True
        return freed

    def related(self, x: Floats, count: int) -> Flags:
        """Winners that together block some losing columns, grown outward from one of them."""
        held, freed = self.winners(x), np.zeros(len(x), dtype=bool)
        winners, matrix, rng = np.flatnonzero(held), self._program.matrix, self._rng
        count = min(count, len(winners))
        if count > _MOST_ONE_BY_ONE and count < len(winners) / 3:
            freed[self._nearest(winners, count)] = True
            return freed
        owners = matrix[:, winners].tocsr()
        front: list[int] = []
        for turn in range(6 * count):
            if len(front) >= count:
                break
            if turn >= 4 * len(front):
                met = winners[rng.integers(len(winners), size=1)]
            else:
                rival = self._rival(front[rng.integers(len(front))], x)
                rows = matrix.indices[matrix.indptr[rival] : matrix.indptr[rival + 1]]
                met = winners[[self._any(owners, row) for row in rows[:30] if _has(owners, row)]]
            for column in met.tolist():
                if not freed[column] and len(front) < count:
                    freed[column] = True
                    front.append(column)
        return freed

    def _nearest(self, winners: Ints, count: int) -> Ints:
        """The first winners met from one of them, breadth first through the relaxation's columns."""
        from scipy.sparse.csgraph import breadth_first_order

        links = np.concatenate([winners, np.flatnonzero(self._relaxed > 0.05)])
        matrix = self._program.matrix[:, links]
        graph = sparse.block_array([[None, matrix.T], [matrix, None]], format="csr")
        start = int(self._rng.integers(len(winners)))
        met = breadth_first_order(graph, start, return_predecessors=False)
        return np.asarray(winners[met[met < len(winners)][:count]])

    def _rival(self, column: int, x: Floats) -> int:
        """A column from one of this column's rows, most likely one that the relaxation wants."""
        matrix, rows = self._program.matrix, self._rows
        if not _has(matrix, column):
            return column
        row = self._any(matrix, column)
        members = rows.indices[rows.indptr[row] : rows.indptr[row + 1]]
        appeal = (self._relaxed[members] - x[members]).clip(0, 1) + 0.02
        return int(members[np.argmax(appeal * self._rng.random(len(members)) ** 2)])

    def _any(self, matrix: Any, line: int) -> int:
        start, end = matrix.indptr[line], matrix.indptr[line + 1]
        return int(matrix.indices[start + int(self._rng.random() * (end - start))])


def _has(matrix: Any, line: int) -> bool:
    return bool(matrix.indptr[line + 1] > matrix.indptr[line])
