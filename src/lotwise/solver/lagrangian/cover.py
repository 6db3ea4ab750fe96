"""A program of all-or-nothing bids in the form that the repairs work on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from lotwise.solver.program import Flags, Floats, Ints, Program


@dataclass(frozen=True, eq=False)
class Cover:
    """Choose columns of `units` at the least `price`, to reach `demand` and stay within `limit`.

    The first columns are the program's `bids`, or with `flipped` the refusal of each. Any others
    are parcels of a lot left at its reserve. Its rows are the program's `rows`.
    """

    program: Program
    bids: Ints
    slacks: Ints
    rows: Ints
    flipped: bool
    units: sparse.csc_array
    price: Floats
    demand: Floats
    limit: Floats

    @cached_property
    def arrays(self) -> tuple[Any, Any, Floats, Floats, Floats]:
        by_bid, by_lot = (
            (each.indptr.astype(np.int64), each.indices.astype(np.int64), each.data.astype(float))
            for each in (self.units, self.units.tocsr())
        )
        return by_bid, by_lot, np.maximum(self.price, 1e-9), self.demand, self.limit

    def choice(self, x: Floats) -> Flags:
        chosen = np.zeros(len(self.price), dtype=bool)
        chosen[: len(self.bids)] = (x[self.bids] > 0.5) != self.flipped
        return chosen

    def solution(self, chosen: Flags) -> Floats:
        program = self.program
        x = np.zeros(program.columns)
        x[self.bids] = chosen[: len(self.bids)] != self.flipped
        row = program.matrix.indices[program.matrix.indptr[self.slacks]]
        x[self.slacks] = np.maximum(program.row_lower - program.matrix @ x, 0.0)[row]
        return x


def cover_of(program: Program) -> Cover | None:
    """None unless the program has only all-or-nothing bids, and slack for reserves."""
    matrix, usable = program.matrix, program.upper > 0
    bids = np.flatnonzero(usable & program.integer & (program.upper == 1))
    slacks = np.flatnonzero(usable & ~program.integer & (np.diff(matrix.indptr) == 1))
    slack_rows = matrix.indices[matrix.indptr[slacks]]
    fits = (
        program.gate is None
        and len(bids) + len(slacks) == usable.sum()
        and not program.lower.any()
        and (matrix.data >= 0).all()
        and (matrix.data[matrix.indptr[slacks]] == 1).all()
        and (program.upper[slacks] >= program.row_lower[slack_rows]).all()
        and len(np.unique(slack_rows)) == len(slacks)
    )
    if not fits:
        return None
    units, price = matrix[:, bids], program.cost[bids]
    demand, limit = np.maximum(program.row_lower, 0.0), program.row_upper

    # Where no surplus is allowed, a bid is worth what it saves against the reserves.
    exact = demand[slack_rows] == limit[slack_rows]
    reserve = np.zeros(program.rows)
    reserve[slack_rows[exact]] = program.cost[slacks[exact]]
    price = price - units.T @ reserve
    demand[slack_rows[exact]] = 0.0
    rows = np.flatnonzero((demand > 0) | (limit < np.inf))
    if not demand.any():
        bids, units, price = bids[price < 0], units[:, np.flatnonzero(price < 0)], price[price < 0]
        excess = np.maximum(units.sum(axis=1) - limit, 0.0)[rows]
        return Cover(
            program,
            bids,
            slacks,
            rows,
            True,
            units[rows],
            -price,
            excess,
            np.full(len(rows), np.inf),
        )

    # Parcels of 1, 2, 4 ... units can make up any number left at the reserve.
    parcels = [
        (row, 2.0**power, program.cost[slack])
        for row, slack in zip(slack_rows[~exact], slacks[~exact], strict=True)
        for power in range(int(np.ceil(demand[row])).bit_length())
    ]
    lot, size, value = np.array(parcels).reshape(-1, 3).T
    spare = sparse.csc_array(
        (size, (lot.astype(int), np.arange(len(lot)))), shape=(program.rows, len(lot))
    )
    units = sparse.hstack([units, spare], format="csc")[rows]
    return Cover(
        program,
        bids,
        slacks,
        rows,
        False,
        units,
        np.append(price, size * value),
        demand[rows],
        limit[rows],
    )
