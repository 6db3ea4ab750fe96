"""Shapley values, for each pot apart."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import comb

import numpy as np

from lotwise.clearing.draft import matrix_of
from lotwise.market.arrays import Floats, Ints
from lotwise.pricing.clock import Clock
from lotwise.pricing.lexicographic import Climber
from lotwise.pricing.region import Region
from lotwise.sharing.price_set import PriceSet, ranges

# Unless told otherwise, a pot that is sampled gets about as many LPs as an exact one of 12 lots.
_SOLVES = 4000
_FEWEST_ORDERS = 8
_ORDERS_WITHOUT_SOLVES = 2000


@dataclass(frozen=True, eq=False)
class Draws:
    """For a sampled pot: the parts' values by each order of arrival, averaged with its reverse."""

    parts: Ints
    values: Floats


def shapley(
    prices: PriceSet, clock: Clock, *, exact_lots: int = 12, samples: int | None = None
) -> tuple[Floats, list[Draws]]:
    """Procedure 3 of Crainic et al. (2009): a set of lots costs the most that it could be charged.

    Lots whose part is already fixed are left out. A pot with more than `exact_lots` others is
    sampled by random orders of arrival (Castro, Gómez and Tejada 2009).
    """
    region, pot = _with_exact_bounds(prices, clock), prices.pots.pot
    point, draws = region.point.copy(), []
    columns, core = region.core()
    for inside, part in core.parts():
        at = columns[inside]
        owner = np.append(pot, -1)[np.minimum(at, len(pot))]
        rows = np.bincount(part.matrix.indices, minlength=part.width)
        climber = Climber(part) if (rows > 1).any() else None
        for each in np.unique(owner[owner >= 0]).tolist():
            players = np.flatnonzero(owner == each)
            game = _Game(part, players, climber if (rows[players] > 1).any() else None, clock)
            if len(players) <= exact_lots:
                point[at[players]] += game.exactly()
            else:
                values = game.sampled(samples, np.random.default_rng([clock.options.seed, each]))
                point[at[players]] += values.mean(axis=0)
                draws.append(Draws(at[players], values))
    return point, draws


def _with_exact_bounds(prices: PriceSet, clock: Clock) -> Region:
    """Each part between its own least and greatest; a lot's range gives that for its only part."""
    region, pots = prices.region, prices.pots
    open_ = np.bincount(pots.pot)[pots.pot] > 1
    shared = np.flatnonzero(open_ & (np.bincount(pots.lot, open_)[pots.lot] > 1))
    if not len(shared):
        return region
    each = matrix_of(np.arange(len(shared)), shared, 1.0, (len(shared), region.width))
    lower, upper = region.lower.copy(), region.upper.copy()
    lower[shared], upper[shared] = ranges(region, each, clock)
    return replace(region, lower=lower, upper=upper)


class _Game:
    """The players' moves add up to zero, and a coalition is worth the greatest sum of its moves.

    That is at most what their bounds allow, and is just that where no other row holds them.
    """

    def __init__(self, part: Region, players: Ints, climber: Climber | None, clock: Clock) -> None:
        self.players, self.climber, self.clock = players, climber, clock
        self.low, self.high = part.lower[players], part.upper[players]
        self.tolerance = part.tolerance

    def _best(self, members: Ints) -> Floats | None:
        assert self.climber is not None
        x = self.climber.top_of(self.players[members], 1.0, self.clock)
        return None if x is None else x[self.players]

    def exactly(self) -> Floats:
        count = len(self.players)
        worth = np.minimum(_subset_sums(self.high), _subset_sums(self.low) - self.low.sum())
        masks, size = np.arange(len(worth)), _subset_sums(np.ones(count)).astype(np.int64)
        if self.climber is not None:
            reached, bits = np.zeros(len(worth)), np.arange(count)
            # In Gray code each coalition differs from the last by one lot, which saves pivots.
            order = masks ^ (masks >> 1)
            for mask in order[(size[order] > 1) & (size[order] < count - 1)].tolist():
                if reached[mask] < worth[mask] - self.tolerance:
                    moves = self._best(np.flatnonzero(mask >> bits & 1))
                    if moves is None:
                        break
                    sums = _subset_sums(moves)
                    worth[mask], reached = sums[mask], np.maximum(reached, sums)
        weight = 1 / np.array([count * comb(count - 1, others) for others in range(count)])
        values = np.zeros(count)
        for player in range(count):
            before = masks[masks >> player & 1 == 0]
            values[player] = (
                weight[size[before]] * (worth[before | 1 << player] - worth[before])
            ).sum()
        return values

    def sampled(self, samples: int | None, rng: np.random.Generator) -> Floats:
        count = len(self.players)
        usual = max(_SOLVES // count, _FEWEST_ORDERS) if self.climber else _ORDERS_WITHOUT_SOLVES
        pairs: list[Floats] = []
        while len(pairs) < (samples or usual) // 2 and (len(pairs) < 2 or not self.clock.expired()):
            order = rng.permutation(count)
            pairs.append((self._arrivals(order) + self._arrivals(order[::-1])) / 2)
        return np.array(pairs)

    def _arrivals(self, order: Ints) -> Floats:
        """What each player adds to those that came before it."""
        worth = np.minimum(np.cumsum(self.high[order]), np.cumsum(self.low[order]) - self.low.sum())
        reached = np.zeros(len(order))
        for last in range(1, len(order) - 2) if self.climber else ():
            if reached[last] < worth[last] - self.tolerance:
                moves = self._best(order[: last + 1])
                if moves is None:
                    break
                sums = np.cumsum(moves[order])
                worth[last], reached = sums[last], np.maximum(reached, sums)
        added = np.zeros(len(order))
        added[order] = np.diff(worth, prepend=0.0)
        return added


def _subset_sums(values: Floats) -> Floats:
    """Entry m is the sum of the values whose bits are set in m."""
    sums = np.zeros(1 << len(values))
    for bit, value in enumerate(values.tolist()):
        sums[1 << bit : 2 << bit] = sums[: 1 << bit] + value
    return sums
