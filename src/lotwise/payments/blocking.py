"""The program that finds the set of winners whose premiums most exceed their worth.

Each winner's bids cost its premium more, once, if it stays (Day and Raghavan 2007). The winners
who leave in the best award of that market are the set.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lotwise.clearing import Model
from lotwise.clearing.draft import matrix_of
from lotwise.market.arrays import Flags, Floats, Ints, marked
from lotwise.payments.lapsing import lapsing_rows
from lotwise.solver import Options, Program, Solution


class Blocking:
    def __init__(self, model: Model, winners: Ints) -> None:
        self._model = model
        lapsing = lapsing_rows(model, set(winners.tolist()))
        if model.draft.winners is not None and not lapsing:
            self._program, self._stays = model.program, model.draft.winners[winners]
        else:
            self._program, self._stays = _with_stays(model, winners, lapsing)

    def solve(self, premiums: Floats, start: Floats, options: Options) -> Solution:
        """`start` is an award of the model's own program."""
        cost = self._program.cost.copy()
        cost[self._stays] += premiums
        start = np.append(start, np.ones(self._program.columns - len(start)))
        return self._model.optimise(
            replace(self._program, cost=cost), replace(options, start=start)
        )

    def leavers(self, x: Floats) -> Flags:
        return x[self._stays] < 0.5

    def exclude(self, leavers: Flags) -> None:
        """Never give exactly this set again."""
        row = matrix_of(0, self._stays, np.where(leavers, 1.0, -1.0), (1, self._program.columns))
        self._program = self._program.with_rows(row, 1.0 - (~leavers).sum(), np.inf)


def _with_stays(model: Model, winners: Ints, lapsing: dict[int, set[int]]) -> tuple[Program, Ints]:
    """A further binary for each winner, as the gate of all its supply."""
    draft, count = model.draft, len(winners)
    stays = model.program.columns + np.arange(count)
    program = model.program.with_columns(np.zeros(count), 0.0, 1.0, True)
    gate = np.full(program.columns, -1) if program.gate is None else program.gate.copy()
    slots = np.flatnonzero(marked(winners, len(model.market.bidders))[draft.slot_bidder])
    roots = np.unique(model.units[slots].indices)
    while (gated := gate[roots] >= 0).any():
        roots = np.unique(np.where(gated, gate[roots], roots))
    gate[roots] = stays[np.searchsorted(winners, draft.bidder[roots])]

    return _with_lapses(
        model,
        replace(program, gate=gate),
        dict(zip(winners.tolist(), stays.tolist(), strict=True)),
        lapsing,
    ), stays


def _with_lapses(
    model: Model, program: Program, stay: dict[int, int], lapsing: dict[int, set[int]]
) -> Program:
    """Each such row gives way to one copy for each of its bidders, which holds if that one stays."""
    if not lapsing:
        return program
    rows, stays = np.array([(row, stay[who]) for row in lapsing for who in sorted(lapsing[row])]).T
    copies, limit = program.matrix.tocsr()[rows], program.row_upper[rows]
    lapse = np.maximum(model.draft.most(copies) - limit, 0.0)
    copies += matrix_of(np.arange(len(rows)), stays, lapse, copies.shape)
    row_upper = np.where(marked(rows, program.rows), np.inf, program.row_upper)
    return replace(program, row_upper=row_upper).with_rows(copies, -np.inf, limit + lapse)
