"""A program seen as blocks of columns, each behind one switch: in a tender, bidders."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from lotwise.solver.gated.gates import switch_of
from lotwise.solver.program import Floats, Ints, Program


@dataclass(frozen=True, eq=False)
class Blocks:
    """The linear relaxation with all columns scaled to lie between 0 and 1.

    Block b is the columns from `starts[b]` up to `starts[b + 1]`. Its first is its switch, and no
    other may exceed that one. The last block has the ungated columns, behind a switch that is
    always on. Column j is the program's `column[j]`, or -1 for that switch. Unbounded columns that
    only pay for breaking a row are left out: they limit its dual instead.
    """

    column: Ints
    starts: Ints
    base: Floats
    span: Floats
    cost: Floats
    offset: float
    matrix: sparse.csc_array
    row_lower: Floats
    row_upper: Floats
    dual_lower: Floats
    dual_upper: Floats
    row_weight: Floats
    column_weight: Floats

    @property
    def switches(self) -> Ints:
        """The program's columns that are switches, in the order of the blocks."""
        return self.column[self.starts[:-2]]

    @cached_property
    def lots(self) -> sparse.csc_array:
        """The pattern of the rows that one column can half fill, as a bid can a lot."""
        limit = np.where(self.row_upper < np.inf, self.row_upper, self.row_lower)
        entries = self.matrix.tocoo()
        rows = np.unique(
            entries.row[(limit[entries.row] > 0) & (2 * entries.data >= limit[entries.row])]
        )
        return sparse.csc_array((self.matrix[rows] != 0).astype(float))

    @cached_property
    def _switch_limits(self) -> tuple[Floats, Floats]:
        """What hard rows ask of several switches, such as a limit on winners: `matrix @ on <= limit`."""
        among = self.matrix[:, self.starts[:-1]].tocsr()
        several = np.diff(among.indptr) > 2
        above = np.flatnonzero(several & np.isinf(self.dual_lower))
        below = np.flatnonzero(several & np.isinf(self.dual_upper))
        matrix = np.vstack([among[above].toarray(), -among[below].toarray()])
        whole = sparse.vstack([self.matrix[above], -self.matrix[below]])
        others = whole.minimum(0).sum(axis=1) - np.minimum(matrix, 0).sum(axis=1)
        return matrix, np.concatenate([self.row_upper[above], -self.row_lower[below]]) - others

    def narrowed(self, low: Floats, high: Floats) -> tuple[Floats, Floats] | None:
        """The switches' limits with all that those rows imply, or None if they cannot be kept."""
        matrix, limit = self._switch_limits
        while True:
            room = (
                limit
                + 1e-9 * (1 + np.abs(limit))
                - np.minimum(matrix * low, matrix * high).sum(axis=1)
            )[:, None]
            off, on = (
                (matrix > room).any(axis=0) & (low < high),
                (-matrix > room).any(axis=0) & (low < high),
            )
            if (room < 0).any() or (off & on).any():
                return None
            if not (off | on).any():
                return low, high
            low, high = np.where(on, 1.0, low), np.where(off, 0.0, high)


def unbounded_columns_are_penalties(program: Program) -> bool:
    free = np.isinf(program.upper)
    singleton = np.diff(program.matrix.indptr) == 1
    penalty = singleton & (program.cost >= 0) & (program.lower == 0)
    return bool(penalty[free].all() and np.isfinite(program.lower).all())


def blocks_of(program: Program) -> Blocks:
    owner = switch_of(program)
    switches = np.unique(owner[owner >= 0])
    if program.gate is not None:
        inner = np.flatnonzero((program.gate != owner) & (program.upper > 0))
        program = program.with_rows(program.gate_rows(inner), -np.inf, 0.0)
    is_switch = np.zeros(program.columns + 1, dtype=bool)
    is_switch[switches] = is_switch[-1] = True
    owner[switches] = switches
    block = np.append(
        np.where(owner < 0, len(switches), switches.searchsorted(owner)), len(switches)
    )
    span = np.append(np.where(is_switch[:-1], 1.0, program.upper - program.lower), 0.0)
    kept = np.flatnonzero(is_switch | ((span > 0) & (span < np.inf)))
    order = kept[np.lexsort((~is_switch[kept], block[kept]))]
    base = np.append(np.where(is_switch[:-1], 0.0, program.lower), 0.0)

    padded = sparse.hstack([program.matrix, sparse.csc_array((program.rows, 1))], format="csc")
    matrix = sparse.csc_array(padded[:, order] @ sparse.diags_array(span[order]))
    matrix.sort_indices()
    cost = np.append(program.cost, 0.0)[order] * span[order]
    starts = np.searchsorted(block[order], np.arange(len(switches) + 2))
    fixed = program.matrix @ base[:-1]
    return Blocks(
        np.where(order < program.columns, order, -1),
        starts,
        base[order],
        span[order],
        cost,
        program.value(base[:-1]),
        matrix,
        program.row_lower - fixed,
        program.row_upper - fixed,
        *_dual_limits(program),
        *_weights(matrix, cost, starts),
    )


def _dual_limits(program: Program) -> tuple[Floats, Floats]:
    lower = np.where(np.isinf(program.row_upper), 0.0, -np.inf)
    upper = np.where(np.isinf(program.row_lower), 0.0, np.inf)
    penalties = np.flatnonzero(np.isinf(program.upper))
    entry = program.matrix.indptr[penalties]
    row, value = program.matrix.indices[entry], program.matrix.data[entry]
    limit = program.cost[penalties] / value
    np.minimum.at(upper, row[value > 0], limit[value > 0])
    np.maximum.at(lower, row[value < 0], limit[value < 0])
    return lower, upper


# A switch is worth about this share of its columns' costs.
_SWITCH_WORTH = 0.01


def _weights(matrix: sparse.csc_array, cost: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """The likely size of each row's dual, and of each column's cost at such duals.

    Lots differ in value a thousandfold, and steps in proportion let all converge together.
    """
    size, worth = abs(matrix), np.abs(cost)
    typical = float(worth[worth > 0].mean()) if worth.any() else 1.0
    worth[starts[:-1]] += _SWITCH_WORTH * np.add.reduceat(worth, starts[:-1])
    pattern = sparse.csc_array((np.ones(size.nnz), size.indices, size.indptr), shape=size.shape)
    # A package's cost is shared among its rows.
    entries = np.maximum(np.diff(size.indptr), 1)
    row_worth = pattern @ np.maximum(worth / entries, 1e-6 * typical)
    row_size = size.sum(axis=1)
    row_weight = np.divide(row_worth, row_size, out=np.ones(len(row_size)), where=row_size > 0)
    return row_weight, np.maximum(size.T @ row_weight, 1e-6 * typical)
