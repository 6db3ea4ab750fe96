"""The program under construction, to which each kind of bid and each rule adds its block."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lotwise.market.arrays import Flags, Floats, Ints
from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.solver import Options, Program, Solution

Solver = Callable[[Program, Options], Solution]
Matrix: TypeAlias = sparse.csr_array


def matrix_of(
    row: ArrayLike, column: ArrayLike, value: ArrayLike, shape: tuple[int, int]
) -> Matrix:
    """A sparse matrix from entries; those in one place add up."""
    rows, columns, values = np.broadcast_arrays(row, column, np.asarray(value, dtype=float))
    return sparse.csr_array(
        (values, (rows.astype(np.int64), columns.astype(np.int64))), shape=shape
    )


@dataclass
class Hooks:
    """What blocks do beyond their columns and rows.

    tidy: given a solution's supply, set the block's other columns to their true values, in place.
        A solver leaves them loose wherever that costs nothing, or when it is stopped early.
    start: given each slot's units, set the block's supply columns, in place.
    recall: after `start`, take what else an earlier award holds, such as its tours, in place.
    describe: add what the block has to say of a solution to the award.
    solvers: each takes the solver so far and gives one for programs that hold this block. Those
        may differ from the built one in costs and bounds, and have further rows and columns.
    """

    tidy: list[Callable[[Floats], None]] = field(default_factory=list)
    start: list[Callable[[Floats, Floats], None]] = field(default_factory=list)
    recall: list[Callable[[Floats, Award], None]] = field(default_factory=list)
    describe: list[Callable[[Award, Floats], Award]] = field(default_factory=list)
    solvers: list[Callable[[Solver], Solver]] = field(default_factory=list)


class Draft:
    """Columns and rows, and the ledger that rules, payments and reports work on.

    A slot is one bid's supply of one lot; the first slots are the market's bid lines. Its units
    are a sum of columns with positive weights, and such a column has the bounds 0 and a finite
    number. Each column of a bidder carries its `money`; the part not booked to slots is overhead.
    """

    def __init__(self, market: Market) -> None:
        self.market = market
        self.hooks = Hooks()
        self.money: Floats = np.zeros(0)
        self.extra_cost: Floats = np.zeros(0)
        self.lower: Floats = np.zeros(0)
        self.upper: Floats = np.zeros(0)
        self.integer: Flags = np.zeros(0, dtype=bool)
        self.bidder: Ints = np.zeros(0, dtype=np.int64)
        self.gate: Ints = np.zeros(0, dtype=np.int64)
        self.offset = 0.0
        self.height = 0

        lines = market.bids.lines
        self.slot_bidder: Ints = market.bids.bidder[lines.bid]
        self.slot_lot: Ints = lines.lot
        self.further_slot_names: list[str] = []
        # The column that says whether each of the market's bids is accepted, or -1.
        self.accept: Ints = np.full(len(market.bids), -1)
        # Such columns of other kinds of bid, for `max_bids`.
        self.further_accepts: list[Ints] = []
        self.winners: Ints | None = None
        self.winners_exact = False
        self._rows: list[tuple[Matrix, Floats, Floats]] = []
        self._units: list[tuple[Any, ...]] = []
        self._booked: list[tuple[Any, ...]] = []
        self._cache: dict[str, Matrix] = {}

    @property
    def width(self) -> int:
        return len(self.money)

    @cached_property
    def money_may_help(self) -> bool:
        """Whether paying more can ever help, so that costs must be forced to be no more than due."""
        rules = (rule for rule in self.market.rules if rule.measure.startswith("spend"))
        return (
            self.market.settings.selling
            or sum(min(each.percent, 0) for each in self.market.adjustments) <= -100
            or any(rule.is_share or rule.min > -np.inf for rule in rules)
        )

    def add_columns(
        self,
        count: int,
        *,
        upper: ArrayLike = 1.0,
        lower: ArrayLike = 0.0,
        integer: ArrayLike = True,
        bidder: ArrayLike = -1,
        money: ArrayLike = 0.0,
        cost: ArrayLike = 0.0,
        gate: ArrayLike = -1,
    ) -> Ints:
        """Binary by default. `money` is bid per unit of a column; `cost` is only minimised."""
        first = self.width
        given = {"upper": upper, "lower": lower, "integer": integer, "bidder": bidder}
        given |= {"money": money, "extra_cost": cost, "gate": gate}
        if count:
            for name, values in given.items():
                old = getattr(self, name)
                setattr(
                    self, name, np.append(old, np.broadcast_to(values, count).astype(old.dtype))
                )
        return np.arange(first, first + count)

    def add_rows(
        self, matrix: Matrix, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> Ints:
        count = matrix.shape[0]
        low, high = (np.broadcast_to(np.asarray(each, float), count) for each in (lower, upper))
        self._rows.append((sparse.csr_array(matrix), low, high))
        self.height += count
        return np.arange(self.height - count, self.height)

    def add_slots(self, bidder: Ints, lot: Ints, bid_names: list[str]) -> Ints:
        first = len(self.slot_lot)
        self.slot_bidder = np.append(self.slot_bidder, bidder)
        self.slot_lot = np.append(self.slot_lot, lot)
        self.further_slot_names += bid_names
        self._cache.clear()
        return np.arange(first, len(self.slot_lot))

    def supply(self, slot: Ints, column: Ints, units: ArrayLike) -> None:
        """Each unit of these columns gives `units` in these slots."""
        self._units.append(tuple(np.broadcast_arrays(slot, column, units)))
        self._cache.clear()

    def book(self, slot: Ints, column: Ints, money: ArrayLike) -> None:
        """This much of these columns' money is spent on these slots' lots."""
        self._booked.append(tuple(np.broadcast_arrays(slot, column, money)))
        self._cache.clear()

    @property
    def units(self) -> Matrix:
        """Slots by columns."""
        return self._by_slot("units", self._units)

    @property
    def booked(self) -> Matrix:
        """Slots by columns."""
        return self._by_slot("booked", self._booked)

    @property
    def overhead(self) -> Floats:
        """Each column's money that belongs to no lot."""
        rest = self.money - self.booked.sum(axis=0)
        return np.where(np.abs(rest) > 1e-12 * np.abs(self.money), rest, 0.0)

    def terms(self, row: ArrayLike, column: ArrayLike, value: ArrayLike, count: int) -> Matrix:
        """`count` linear expressions in the columns so far."""
        return matrix_of(row, column, value, (count, self.width))

    def each(self, columns: Ints, value: ArrayLike = 1.0) -> Matrix:
        """One expression for each of these columns."""
        return self.terms(np.arange(len(columns)), columns, value, len(columns))

    def sum_slots(self, by_slot: Matrix, slots: Ints, key: Ints, count: int) -> Matrix:
        """For each key, the sum of its slots' rows of `units` or `booked`."""
        picked = by_slot[slots].tocoo()
        return self.terms(key[picked.row], picked.col, picked.data, count)

    def widen(self, matrix: Matrix) -> Matrix:
        """An earlier expression, in the columns so far."""
        shape = (matrix.shape[0], self.width)
        return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape=shape)

    def most(self, matrix: Matrix) -> Floats:
        """The greatest value that the columns' bounds allow each expression."""
        entries = matrix.tocoo()
        ends = np.where(entries.data > 0, self.upper[entries.col], self.lower[entries.col])
        values = entries.data * np.where(entries.data == 0, 0.0, ends)
        return np.bincount(entries.row, values, matrix.shape[0]).astype(float)

    def program(self) -> Program:
        matrix = sparse.vstack([self.widen(block) for block, _, _ in self._rows], format="csc")
        matrix.eliminate_zeros()
        return Program(
            cost=self.market.settings.sign * self.money + self.extra_cost,
            lower=self.lower,
            upper=self.upper,
            integer=self.integer,
            matrix=matrix,
            row_lower=np.concatenate([lower for _, lower, _ in self._rows]),
            row_upper=np.concatenate([upper for _, _, upper in self._rows]),
            offset=self.offset,
            gate=self.gate if (self.gate >= 0).any() else None,
        )

    def _by_slot(self, name: str, entries: list[tuple[Any, ...]]) -> Matrix:
        if name not in self._cache:
            slot, column, value = (np.concatenate(part) for part in zip(*entries, strict=True))
            self._cache[name] = self.terms(slot, column, value, len(self.slot_lot))
            self._cache[name].eliminate_zeros()
        return self.widen(self._cache[name])


def evaluate(matrix: Matrix, x: Floats) -> Floats:
    """The values of expressions that were made before the last columns were."""
    values: Floats = matrix @ x[: matrix.shape[1]]
    return values
