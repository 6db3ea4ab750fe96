"""Concessions that are certainly too small, for all losers at once, from one linear program.

Any row prices bound the objective of every award. An award with a losing bid in it is worse than
that bound by the bid's reduced cost, and by that of its bidder's coming in.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lotwise.clearing import Model
from lotwise.clearing.moves import supply_by_lot
from lotwise.market.arrays import Floats, Ints, marked, totals
from lotwise.pricing.levels.offers import Offers
from lotwise.solver import LinearProgram, Program

_HALVINGS = 56
# With more gates than this as rows, the linear program takes longer than it is worth.
_GATES = 50_000


class RowPrices:
    """`base` bounds every award. One that uses column j is worse by `penalty[j]`, at least, and
    by `entry[b]` if bidder b wins anything."""

    def __init__(self, model: Model, program: Program, duals: Floats) -> None:
        limit = np.where(duals > 0, program.row_lower, program.row_upper)
        duals = np.where(np.isfinite(limit), duals, 0.0)
        reduced = program.cost - duals @ program.matrix
        reduced[(np.abs(reduced) < 1e-7) & np.isinf(program.upper - program.lower)] = 0.0
        self.reduced, self._program = reduced, program
        least = self._least(reduced, np.arange(program.columns))
        self.entry = np.zeros(len(model.market.bidders))
        winners = model.draft.winners
        if winners is not None:
            # A bidder's supply counts only if the bidder comes in.
            supply = np.unique(model.units.indices)
            block = reduced[winners] + totals(
                model.draft.bidder[supply], least[supply], len(winners)
            )
            least[supply], least[winners] = 0.0, np.minimum(block, 0.0)
            self.entry = np.maximum(block, 0.0)
        self.base = float(duals @ np.where(duals != 0, limit, 0.0) + least.sum()) + program.offset
        self.penalty = np.where(
            program.integer & (program.lower == 0), np.maximum(reduced, 0.0), 0.0
        )

    def with_offer(self, offers: Offers, concession: Floats) -> Floats:
        """For each offer, a bound on the awards in which it wins something at this concession."""
        moved = offers.direction.tocoo()
        was = self.reduced[moved.col]
        now = was - concession[moved.row] * moved.data
        change = self._least(now, moved.col) - self._least(was, moved.col)
        # Unless one of its columns pays already, the cheapest must be taken at a loss.
        gives = offers.supply.tocoo()
        loss = self.reduced[gives.col] - concession[gives.row] * self._along(
            offers, gives.row, gives.col
        )
        cheapest = np.full(len(offers), np.inf)
        np.minimum.at(cheapest, gives.row, np.maximum(loss, 0.0) * self._program.integer[gives.col])
        bound: Floats = self.base + self.entry[offers.bidder] + cheapest
        return bound + totals(moved.row, change, len(offers))

    def too_small(self, offers: Offers, objective: float, enough: Floats) -> Floats:
        """Up to `enough`, the greatest concessions at which this bound still shows them to lose."""
        low, high = np.zeros(len(offers)), enough.copy()
        loses = self.with_offer(offers, low) > objective
        for _ in range(_HALVINGS if loses.any() else 0):
            middle = (low + high) / 2
            loses = self.with_offer(offers, middle) > objective
            low, high = np.where(loses, middle, low), np.where(loses, high, middle)
        return low

    def _along(self, offers: Offers, row: Ints, column: Ints) -> Floats:
        along: Floats = offers.direction[row, column] if len(row) else np.zeros(0)
        return along

    def _least(self, cost: Floats, columns: Ints) -> Floats:
        ends = np.where(cost > 0, self._program.lower[columns], self._program.upper[columns])
        return cost * np.where(cost == 0, 0.0, ends)


def row_prices(model: Model, program: Program, x: Floats, seconds: float) -> list[RowPrices]:
    """The relaxation's duals, and those with each lot priced down to what its winner asks."""
    if model.draft.hooks.solvers and program.columns > _GATES:  # too large to be solved whole
        return []
    many = program.gate is not None and (program.gate >= 0).sum() > _GATES
    found = LinearProgram(replace(program, gate=None) if many else program).solve(seconds)
    if found.status != "optimal":
        return []
    duals = found.duals[: program.rows].copy()
    first = RowPrices(model, program, duals)
    duals[model.coverage.rows] -= _room(model, first.reduced, x)
    return [each for each in (RowPrices(model, program, duals), first) if np.isfinite(each.base)]


def _room(model: Model, reduced: Floats, x: Floats) -> Floats:
    """How far each lot's price can fall before one of its winners no longer pays."""
    won = supply_by_lot(model).tocoo()
    lot, column, units = (part[x[won.col] > 0] for part in (won.row, won.col, won.data))
    alone = np.bincount(column, minlength=len(x))[column] == 1
    room = np.full(len(model.market.lots), np.inf)
    np.minimum.at(room, lot, np.maximum(-reduced[column] / units, 0.0) * alone)
    unawarded = model.coverage.unawarded
    left = (unawarded >= 0) & (x[unawarded] > 0)
    room[left] = np.minimum(room, np.maximum(-reduced[unawarded], 0.0))[left]
    return np.where(marked(lot, len(room)) | left, room, 0.0)
