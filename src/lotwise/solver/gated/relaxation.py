"""The linear relaxation by a first-order method, with a bound that holds at every step."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from lotwise.solver.gated import steps
from lotwise.solver.gated.blocks import Blocks
from lotwise.solver.program import Floats

_STEPS = 40
# In shares of a row's weight: the least room for a dual, and its room once a block is lost.
_LEAST_RADIUS, _JOLT = 0.005, 0.1
_WARM_BALANCE = 0.15


@dataclass(frozen=True, eq=False)
class Point:
    """A stage of the method. `bound` is proven for all switches between `low` and `high`.

    `worth` is what each block adds to the bound with its switch on. `value` estimates the
    relaxation's optimum, give or take `doubt`. In the next round each dual may move by `radius`
    times its row's weight, which tells in advance the few columns that can matter. `balance`
    weighs primal steps against dual ones.
    """

    low: Floats
    high: Floats
    x: Floats
    duals: Floats
    radius: Floats
    balance: float
    bound: float
    worth: Floats
    reduced: Floats
    value: float = math.inf
    doubt: float = math.inf

    @property
    def error(self) -> float:
        return abs(self.value - self.bound) + self.doubt


class Relaxation:
    def __init__(self, blocks: Blocks) -> None:
        self.blocks = blocks
        matrix = blocks.matrix
        self._starts = blocks.starts.astype(np.uint32)
        self._columns = (
            matrix.indptr.astype(np.uint32),
            matrix.indices.astype(np.uint32),
            matrix.data,
        )
        self._row_size = abs(matrix).sum(axis=1) + 1e-12
        self.block = np.repeat(np.arange(len(blocks.starts) - 1), np.diff(blocks.starts))

    def origin(self, low: Floats, high: Floats) -> Point:
        rows = len(self._row_size)
        return self.at(
            low, high, np.zeros(len(self.block)), np.zeros(rows), np.full(rows, 8.0), 1.0
        )

    def at(
        self, low: Floats, high: Floats, x: Floats, duals: Floats, radius: Floats, balance: float
    ) -> Point:
        """The point, with the Lagrangian bound of its duals over all columns."""
        bound, worth, reduced = self._least(self.blocks.cost, duals, low, high)
        return Point(
            low, high, x, duals, radius, balance, self.blocks.offset + bound, worth, reduced
        )

    def refuted(self, before: Point, after: Point) -> bool:
        """Whether the duals' last move proves that there is no solution: along it the bound has no end."""
        blocks = self.blocks
        ends = (
            np.where(np.isinf(limit), limit, 0.0)
            for limit in (blocks.dual_lower, blocks.dual_upper)
        )
        ray = np.clip(after.duals - before.duals, *ends)
        rise = self._least(np.zeros(len(blocks.cost)), ray, after.low, after.high)[0]
        return bool(rise > 1e-7 * (np.abs(ray) * self._row_size).sum())

    def _least(
        self, cost: Floats, duals: Floats, low: Floats, high: Floats
    ) -> tuple[float, Floats, Floats]:
        blocks = self.blocks
        reduced, worth = np.zeros(len(cost)), np.zeros(len(low))
        steps.price(self._starts, *self._columns, cost, duals, high, reduced, worth)
        limits = np.where(duals > 0, blocks.row_lower, np.where(duals < 0, blocks.row_upper, 0.0))
        least = (duals * limits).sum() + np.minimum(worth * low, worth * high).sum()
        return float(least), worth, reduced

    def restricted(
        self, low: Floats, high: Floats, x: Floats, duals: Floats, radius: Floats
    ) -> Point:
        """A warm start under narrower limits. The rows that lose a block get room to react."""
        limits = self.blocks.narrowed(low, high)
        if limits is None:
            return replace(self.at(low, high, x, duals, radius, 1.0), bound=math.inf)
        low, high = limits
        lost = np.where(high[self.block] == 0, x, 0.0)
        radius = np.where(self._activity(lost) != 0, np.maximum(radius, _JOLT), radius)
        return self.at(low, high, x - lost, duals, radius, _WARM_BALANCE)

    def levels(self, point: Point) -> Floats:
        """How far each switch is on."""
        return point.x[self.blocks.starts[:-1]]

    def advance(self, point: Point) -> Point:
        """One round of steps."""
        blocks = self.blocks
        reach = point.radius * blocks.row_weight
        core, starts = np.empty(len(blocks.cost), np.int64), np.empty_like(self._starts)
        pointer, row, value = self._columns
        entries = (np.empty_like(pointer), np.empty_like(row), np.empty_like(value))
        size = np.zeros(len(reach))
        used = steps.gather(
            self._starts,
            *self._columns,
            point.reduced,
            point.x,
            point.high,
            reach,
            core,
            starts,
            *entries,
            size,
        )
        core = core[:used]
        cost, stiffness = blocks.cost[core], point.balance * blocks.column_weight[core]
        row_step = point.balance * blocks.row_weight / np.where(size > 0, size, self._row_size)
        floor = np.maximum(point.duals - reach, blocks.dual_lower)
        ceiling = np.minimum(point.duals + reach, blocks.dual_upper)
        rows = np.array([blocks.row_lower, blocks.row_upper, floor, ceiling])
        primal, dual = np.zeros((4, used)), np.zeros((4, len(reach)))
        primal[:3], dual[:3] = point.x[core], point.duals
        steps.iterate(
            _STEPS,
            starts,
            *entries,
            cost,
            point.low,
            point.high,
            stiffness,
            row_step,
            rows,
            primal,
            dual,
        )

        x, duals = np.zeros(len(blocks.cost)), dual[1].copy()
        x[core] = primal[1]
        moved, activity = np.abs(duals - point.duals), self._activity(x)
        broken = np.clip(activity, blocks.row_lower, blocks.row_upper) - activity
        primal_way = ((primal[1] - primal[0]) ** 2 * stiffness).sum()
        dual_way = (moved**2 / row_step).sum()
        balance = point.balance
        if primal_way > 0 and dual_way > 0:
            balance *= min(max((dual_way / primal_way) ** 0.35, 0.3), 3)
        radius = np.maximum(3 * moved / blocks.row_weight, _LEAST_RADIUS)
        radius = np.maximum(radius, point.radius / 4)
        # A row with room to spare and no price can sit out the next round.
        room = np.minimum(activity - blocks.row_lower, blocks.row_upper - activity)
        radius[(duals == 0) & (room > 0.02 * size)] = 0.0
        radius[(point.radius == 0) & (broken != 0)] = _JOLT
        reached = self.at(point.low, point.high, x, duals, radius, min(max(balance, 1e-3), 1e2))
        estimate = blocks.offset + (cost * primal[1]).sum() + (duals * broken).sum()
        doubt = 0.05 * (np.abs(broken) * blocks.row_weight).sum()
        return replace(reached, value=float(estimate), doubt=float(doubt))

    def _activity(self, x: Floats) -> Floats:
        activity = np.zeros(len(self._row_size))
        steps.add_activity(*self._columns, x, activity)
        return activity
