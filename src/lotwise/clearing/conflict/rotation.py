"""Show many demands to be needed from one solution, with no further solve.

An award that misses only one lot shows that the clash needs that lot. Filling the lot by one bid
often breaks just one rule, or just one other lot of the same bidder has to make room, and then that
one is needed too. This is the recursive model rotation of Belov and Marques-Silva (2011).
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from lotwise.clearing.budget import Budget
from lotwise.clearing.conflict.demands import Demands
from lotwise.clearing.draft import matrix_of
from lotwise.clearing.moves import Moves, breaches, matches, supply_by_lot, with_gates_opened
from lotwise.market.arrays import Flags, Floats, Ints, marked
from lotwise.solver import Program

# Give up after this many awards in a row that showed nothing new.
_PATIENCE = 60


class Rotation:
    def __init__(self, demands: Demands) -> None:
        self._demands = demands
        self._supply = supply_by_lot(demands.model)
        by_column = self._supply.tocsc()
        self._single: Flags = np.diff(by_column.indptr) == 1
        self._demand_of: Ints = np.full(len(self._single), -1)
        lots = by_column.indices[by_column.indptr[:-1][self._single]]
        self._demand_of[self._single] = demands.floor_of[demands.model.coverage.rows[lots]]

    def needed(
        self, x: Floats, missed: int, kept: list[int], undecided: list[int], budget: Budget
    ) -> set[int]:
        """Those undecided that prove to be needed, if `x` meets all that are kept but `missed`."""
        items, program = self._demands.items, self._demands.only(kept)
        quantity = self._demands.model.market.lots.quantity
        still = marked(np.array(undecided, dtype=np.int64), len(items) + 1)
        pending: list[tuple[float, int, Moves]] = []
        if items[missed].kind == "lot":
            pending.append((0.0, missed, sparse.csc_array((len(x), 1))))
        idle = 0
        while pending and still.any() and idle < _PATIENCE and budget.left:
            _, missed, change = heapq.heappop(pending)
            idle += 1
            for shown, move in self._step(program, x + change.toarray()[:, 0], missed, still):
                still[shown], idle = False, 0
                if items[shown].kind == "lot":  # small lots are the easiest to fit in
                    heapq.heappush(pending, (quantity[items[shown].index], shown, change + move))
        return {number for number in undecided if not still[number]}

    def _step(
        self, program: Program, x: Floats, missed: int, still: Flags
    ) -> Iterator[tuple[int, Moves]]:
        demands = self._demands
        moves = with_gates_opened(program, x, self._fillings(x, missed, still))
        broken = breaches(program, x, moves)
        owner = np.where(broken.above, demands.ceiling_of[broken.row], demands.floor_of[broken.row])
        pairs = np.unique(np.column_stack([broken.move, owner]), axis=0)
        alone = np.bincount(pairs[:, 0], minlength=1)[pairs[:, 0]] == 1
        pairs = pairs[alone & still[pairs[:, 1]]]
        for move, shown in pairs[np.unique(pairs[:, 1], return_index=True)[1]].tolist():
            yield shown, moves[:, [move]]

    def _fillings(self, x: Floats, missed: int, still: Flags) -> Moves:
        """Each bid filling the lot: alone, and in place of each other lot that its bidder has."""
        model = self._demands.model
        lot = self._demands.items[missed].index
        offers = self._supply[[lot]]
        short = model.market.lots.quantity[lot] - float((offers @ x[: offers.shape[1]])[0])
        fits = self._single[offers.indices]
        columns, amounts = offers.indices[fits], short / offers.data[fits]
        amounts = np.where(model.program.integer[columns], np.ceil(amounts - 1e-9), amounts)
        held = np.flatnonzero((x[: len(self._single)] > 0) & still[self._demand_of])
        given, taken = matches(model.draft.bidder[columns], model.draft.bidder[held])
        given = np.append(given, np.arange(len(columns)))
        shape = (len(x), len(given))
        added = matrix_of(columns[given], np.arange(len(given)), amounts[given], shape)
        removed = matrix_of(held[taken], np.arange(len(taken)), x[held[taken]], shape)
        return sparse.csc_array(added - removed)
