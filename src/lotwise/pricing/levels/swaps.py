"""Give a losing bid its lots at the expense of their winners, and change nothing else.

Where that breaks nothing, its cost is a concession that certainly wins. Where it does, what it
breaks is why the bid lost. No solve is needed, so this serves every loser of any market.
"""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lotwise.clearing import Model
from lotwise.clearing.draft import matrix_of
from lotwise.clearing.moves import (
    Breaches,
    Moves,
    breaches,
    matches,
    supply_by_lot,
    with_gates_opened,
)
from lotwise.market.arrays import Flags, Floats, Ints, marked, totals
from lotwise.pricing.levels.offers import Offers

# Tidying a move costs time in the number of columns, so it is for when their product is small.
TIDY_WORK = 6e7


@dataclass(frozen=True, eq=False)
class Swaps:
    """Move m is for `offer[m]`. It worsens the solution by `cost[m]`, less `weight[m]` a concession."""

    offer: Ints
    moves: Moves
    cost: Floats
    weight: Floats
    broken: Breaches

    @property
    def sound(self) -> Flags:
        return ~marked(self.broken.move, len(self.offer)) & (self.weight > 0)

    def concessions(self, behind: float = 0.0) -> Floats:
        """What each needs to tie the award, from a solution that is this far behind it."""
        return (self.cost + behind) / np.where(self.weight > 0, self.weight, np.nan)


class Swapper:
    def __init__(self, model: Model, offers: Offers) -> None:
        self._model, self._offers = model, offers
        unawarded = model.coverage.unawarded
        lots = np.flatnonzero(unawarded >= 0)
        supply = supply_by_lot(model)
        self._leave = matrix_of(unawarded[lots], lots, 1.0, supply.shape[::-1])
        self._covers = sparse.csc_array(supply + self._leave.T)

    def swaps(self, x: Floats, chosen: Ints, *, tidy_for: float) -> Swaps:
        """For these offers, which `x` must not use. Tidying may take `tidy_for` seconds."""
        model, offers = self._model, self._offers
        chosen = chosen[offers.bid[chosen] >= 0]
        offer, partial = self._in_part(x, chosen)
        offer = np.append(chosen, offer)
        moves = sparse.hstack([self._in_full(x, chosen), partial], format="csc")
        moves = with_gates_opened(model.program, x, moves)
        if tidy_for and len(offer):
            moves = self._tidied(x, moves, time.monotonic() + tidy_for)
        weight = offers.direction[offer].multiply(moves.T).sum(axis=1)
        weight *= offers.supply[offer].multiply(moves.T).sum(axis=1) > 0
        return Swaps(
            offer, moves, model.program.cost @ moves, weight, breaches(model.program, x, moves)
        )

    def _in_full(self, x: Floats, chosen: Ints) -> Moves:
        """The bid at its greatest quantities, in place of all that now covers its lots."""
        upper = self._model.program.upper
        added = sparse.csc_array(self._offers.supply[chosen].multiply(np.minimum(upper, 1e18)).T)
        used = np.flatnonzero(x > 0)
        hit = (self._covers[:, used].T @ (self._covers @ added)).tocoo()
        moves = added - matrix_of(used[hit.row], hit.col, x[used[hit.row]], added.shape)
        freed = -(self._covers @ moves)
        leave = sparse.diags_array((~self._model.coverage.required).astype(float)) @ freed.maximum(
            0
        )
        return sparse.csc_array(moves + self._leave @ leave)

    def _in_part(self, x: Floats, chosen: Ints) -> tuple[Ints, Moves]:
        """A bid on one lot, in place of as much as it can take of each single bid that won there."""
        model, offers, covers = self._model, self._offers, self._covers
        chosen = chosen[np.diff(offers.rate.indptr)[chosen] == 1]
        slot = offers.first_slot[chosen]
        used = np.flatnonzero((x > 0) & (np.diff(covers.indptr) == 1))
        at, rival = matches(model.draft.slot_lot[slot], covers.indices[covers.indptr[used]])
        slot, rival = slot[at], used[rival]
        each = covers.data[covers.indptr[rival]]
        most = model.draft.most(model.units[slot])
        units = np.minimum(x[rival] * each, most)
        differs = units < np.maximum(most, model.market.lots.quantity[model.draft.slot_lot[slot]])
        at, slot, rival, each, units = (part[differs] for part in (at, slot, rival, each, units))

        # A line has a switch for its least quantity, a column for the rest, or both.
        own = model.units[slot].sorted_indices().tocoo()
        switch = np.diff(own.row, append=-1) == 0
        rest = units - totals(own.row, own.data * switch, len(slot))
        amount = np.where(switch, 1.0, rest[own.row] / own.data)
        shape = (len(x), len(slot))
        moves = matrix_of(own.col, own.row, amount, shape)
        moves -= matrix_of(rival, np.arange(len(slot)), units / each, shape)
        return chosen[at], sparse.csc_array(moves)

    def _tidied(self, x: Floats, moves: Moves, deadline: float) -> Moves:
        columns, changes = [], []
        for move in range(moves.shape[1]):
            span = slice(moves.indptr[move], moves.indptr[move + 1])
            moved = x.copy()
            moved[moves.indices[span]] += moves.data[span]
            change = (self._model.tidy(moved) if time.monotonic() < deadline else moved) - x
            columns.append(np.flatnonzero(np.abs(change) > 1e-9))
            changes.append(change[columns[-1]])
        starts = np.cumsum([0, *map(len, columns)])
        return sparse.csc_array(
            (np.concatenate(changes), np.concatenate(columns), starts), moves.shape
        )
