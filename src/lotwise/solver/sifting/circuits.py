"""Columns that are the arcs of a graph, along which flow goes round."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from lotwise.solver.program import Floats, Ints

# How much flows round each cycle, which is given by its arcs in order.
Cycles = dict[tuple[int, ...], float]


@dataclass(frozen=True, eq=False)
class Circuit:
    """Each unit of `columns[a]` sends `units[a]` from `tail[a]` to `head[a]`.

    The flow must be a sum of cycles no longer than `limit`, and of `whole` ones if so marked.
    `rows` are the program's rows for its balance. Arcs lead in turn to a greater and a lesser node,
    and the bounds of the second kind follow from those of the first.
    """

    columns: Ints
    tail: Ints
    head: Ints
    length: Floats
    units: Floats
    limit: float
    whole: bool
    rows: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))

    def balance(self, width: int) -> sparse.csr_array:
        """For each node, what leaves it less what arrives."""
        nodes = np.append(self.tail, self.head)
        entries = np.append(self.units, -self.units), (nodes, np.tile(self.columns, 2))
        return sparse.csr_array(entries, shape=(nodes.max() + 1, width))

    def part(self, arcs: Ints) -> Circuit:
        """These arcs alone, as the columns 0, 1, ... of a program of their own."""
        return replace(
            self,
            columns=np.arange(len(arcs)),
            tail=self.tail[arcs],
            head=self.head[arcs],
            length=self.length[arcs],
            units=self.units[arcs],
        )
