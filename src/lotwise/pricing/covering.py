"""Vectors that price out many losing bids at once, by reweighted linear programs."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from lotwise.clearing.draft import Matrix
from lotwise.market.arrays import Flags, Floats, Ints
from lotwise.pricing.clock import Clock
from lotwise.pricing.offers import Offers
from lotwise.pricing.region import Region

_REWEIGHTINGS = 5


@dataclass(frozen=True, eq=False)
class Losers:
    """The losing bids against the moves that prices can make from `origin`.

    After a move x of the `columns`, their reduced costs are `costs - slopes @ x`, and the
    winners' surpluses have grown by `surplus @ x`.
    """

    moves: Region
    columns: Ints
    origin: Floats
    slopes: Matrix
    costs: Floats
    sizes: Floats
    surplus: Floats
    noise: float

    @classmethod
    def of(cls, offers: Offers, region: Region) -> Losers:
        goals, offsets = offers.distortions()
        columns, moves = region.core()
        costs = offsets - goals @ region.point
        sizes = np.abs(offsets) + 1e-3 * offers.magnitude + offers.noise
        surplus = -offers.sign * ((columns >= offers.lots) & (columns < offers.goods)).astype(float)
        slopes = goals[:, columns]
        return cls(moves, columns, region.point, slopes, costs, sizes, surplus, offers.noise)

    def __len__(self) -> int:
        return len(self.costs)

    def at(self, move: Floats) -> Floats:
        costs: Floats = self.costs - self.slopes @ move
        return costs

    def out(self, move: Floats) -> Flags:
        return self.at(move) >= -self.noise / 2

    def vector(self, move: Floats) -> Floats:
        vector = self.origin.copy()
        vector[self.columns] += move
        return vector

    @cached_property
    def highest(self) -> Floats:
        """What no reduced cost can pass."""
        return self.costs + self.moves.most(-self.slopes)

    @cached_property
    def lowest(self) -> Floats:
        return self.costs - self.moves.most(self.slopes)


class Shortfalls:
    """Finds the move at which some losers' reduced costs fall least short of their aims."""

    def __init__(self, losers: Losers, chosen: Ints, surplus_weight: float = 0.0) -> None:
        self.losers, self.chosen = losers, chosen
        moves, count = losers.moves, len(chosen)
        self._rows = len(moves.row_lower) + np.arange(count)
        self._short = moves.width + np.arange(count)
        program = replace(moves.program(), cost=surplus_weight * losers.surplus)
        program = program.with_columns(np.zeros(count), 0.0, np.inf, False)
        rows = sparse.hstack([losers.slopes[chosen], -sparse.eye_array(count)])
        self._linear = moves.linear(program.with_rows(rows, -np.inf, losers.costs[chosen]))

    def least(
        self,
        weights: Floats,
        clock: Clock,
        aims: Floats | float = 0.0,
        most: Floats | float = np.inf,
    ) -> Floats | None:
        """None if the shortfalls cannot be kept to `most`, or if time is up. Weights are near 1."""
        if not self.losers.moves.width or not len(self.chosen):
            return self.losers.moves.point
        self._linear.set_row_bounds(self._rows, -np.inf, self.losers.costs[self.chosen] - aims)
        self._linear.set_bounds(self._short, 0.0, most)
        self._linear.set_costs(self._short, weights)
        found = self._linear.solve(max(clock.left, 1.0))
        return found.x[: self.losers.moves.width] if found.status == "optimal" else None


def widest(losers: Losers, wanted: Flags, clock: Clock, weights: Floats | None = None) -> Floats:
    """A move that prices out many of the wanted losers.

    The sum of the shortfalls stands in for their count, and weighting each by the inverse of its
    last value brings the two closer (Candès, Wakin and Boyd 2008).
    """
    doubtful = (losers.lowest < -losers.noise / 2) & (losers.highest >= -losers.noise / 2)
    chosen = np.flatnonzero(wanted & doubtful)
    if not len(chosen):
        return losers.moves.point
    worth = np.ones(len(chosen)) if weights is None else weights[chosen]
    search, sizes = Shortfalls(losers, chosen), losers.sizes[chosen]
    best, most, last = losers.moves.point, -1.0, np.ones(len(chosen), dtype=bool)
    weight = worth / sizes
    for _ in range(_REWEIGHTINGS):
        move = search.least(weight / np.median(weight), clock)
        if move is None:
            break
        out = losers.out(move)[chosen]
        if (gained := float(worth[out].sum())) > most:
            best, most = move, gained
        if out.all() or np.array_equal(out, last) or clock.expired():
            break
        short = np.maximum(-losers.at(move)[chosen], 0.0)
        weight, last = worth / (short + 0.01 * sizes), out
    return best


def room_to_spare(sizes: Floats) -> Floats:
    """About a hundredth of each amount, as a round figure so that prices stay short."""
    room: Floats = 10.0 ** np.round(np.log10(sizes) - 2)
    return room


def firmed(losers: Losers, move: Floats, wanted: Flags, clock: Clock) -> Floats:
    """A move that prices out the same wanted losers, with room to spare where there is any.

    Among such moves it favours those that are near to the other losers, then small surpluses.
    """
    aims = room_to_spare(losers.sizes)
    chosen = np.flatnonzero((losers.lowest < aims) & (losers.lowest < losers.highest))
    if not len(chosen) or clock.left <= 0:
        return move
    aims, held = aims[chosen], (wanted & losers.out(move))[chosen]
    slack = np.where(held, np.maximum(-losers.at(move)[chosen], 0.0), np.inf)
    weights = np.where(held, 1.0, 1e-3) * np.median(aims) / aims
    search = Shortfalls(losers, chosen, surplus_weight=1e-5)
    first = search.least(weights, clock, aims, aims + slack)
    if first is None:
        return move
    # One vertex leaves some at zero that need not be; the mean of two leaves far fewer.
    tied = held & (losers.at(first)[chosen] <= losers.noise)
    if not tied.any():
        return first
    second = search.least(weights * tied, clock, aims / 100, aims / 100 + slack)
    return first if second is None else (first + second) / 2
