"""Chvátal-Gomory cuts, in whole numbers, whose duals can price one solution of a packing."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from lotwise.clearing.draft import Matrix
from lotwise.market.arrays import Flags, Floats, Ints
from lotwise.pricing.clock import Clock
from lotwise.pricing.separation import Recipes, by_search, from_basis
from lotwise.solver import LinearProgram, Program

_LARGEST_LIMIT = 20_000
_PER_ROUND = 12
_PATIENCE = 12
# In the second search, a loser's shortfall counts this many times the same rise of the bound.
_SHORTFALL_WEIGHT = 20.0


@dataclass
class System:
    """Rows `matrix @ x <= limits` in whole numbers, for whole x from 0. Cuts follow the first rows.

    A cut's recipe is the rows that it adds up, their weights, and the divisor.
    """

    matrix: Matrix
    limits: Ints
    equal: Flags
    recipes: dict[int, tuple[Ints, Ints, int]] = field(default_factory=dict)

    def derive(self, weights: Matrix, divisors: Ints) -> tuple[Matrix, Ints]:
        rows = sparse.csr_array(weights @ self.matrix)
        rows.data //= np.repeat(divisors, np.diff(rows.indptr))
        rows.eliminate_zeros()
        return rows, (weights @ self.limits) // divisors

    def add(self, weights: Matrix, divisors: Ints) -> Ints:
        rows, limits = self.derive(weights, divisors)
        first = len(self.limits)
        for at, divisor in enumerate(divisors.tolist()):
            span = slice(weights.indptr[at], weights.indptr[at + 1])
            self.recipes[first + at] = (weights.indices[span], weights.data[span], divisor)
        self.matrix = sparse.vstack([self.matrix, rows], format="csr")
        self.limits = np.append(self.limits, limits)
        self.equal = np.append(self.equal, np.zeros(len(limits), dtype=bool))
        return np.arange(first, len(self.limits))


class _Relaxation:
    """The LP of a system's `active` rows. Cuts come in when broken and go out when slack."""

    def __init__(self, system: System, cost: Floats, lower: Floats, upper: Floats) -> None:
        self.system, self.first = system, len(system.limits)
        self.active, self.rng = np.arange(self.first), np.random.default_rng(0)
        matrix, limits = sparse.csc_array(system.matrix, dtype=float), system.limits.astype(float)
        least, whole = np.where(system.equal, limits, -np.inf), np.zeros(len(cost), dtype=bool)
        self.linear = LinearProgram(Program(cost, lower, upper, whole, matrix, least, limits))
        self._best, self._stalled = np.inf, 0

    def stalled(self, gap: float) -> bool:
        self._stalled = self._stalled + 1 if gap > 0.97 * self._best else 0
        self._best = self._best if self._stalled else gap
        return self._stalled > _PATIENCE

    def small_cuts(self, x: Floats, divisors: tuple[int, ...]) -> Recipes:
        matrix, limits = self.system.matrix[self.active], self.system.limits[self.active]
        return [cut for each in divisors for cut in by_search(matrix, limits, x, each, self.rng)]

    def tighten(self, recipes: Recipes, x: Floats, most: int) -> bool:
        """Add the deepest of these cuts that differ from each other; false if there is none."""
        system, room = self.system, min(most - len(self.system.recipes), _PER_ROUND)
        if not recipes or room <= 0:
            return False
        local = sparse.csr_array(np.array([weights for weights, _ in recipes]))
        shape = (len(recipes), len(system.limits))
        weights = sparse.csr_array((local.data, self.active[local.indices], local.indptr), shape)
        divisors = np.array([divisor for _, divisor in recipes])
        chosen = _deepest(*system.derive(weights, divisors), x, room)
        if not chosen:
            return False
        added = system.add(weights[chosen], divisors[chosen])
        slack = system.limits[self.active] - system.matrix[self.active] @ x > 1e-6
        spare = np.flatnonzero(slack & (self.active >= self.first) & (self._stalled == 0))
        self.linear.delete_rows(spare)
        self.linear.add_rows(system.matrix[added], -np.inf, system.limits[added])
        self.active = np.append(np.delete(self.active, spare), added)
        return True


def _deepest(rows: Matrix, limits: Ints, x: Floats, most: int) -> list[int]:
    rows = rows.astype(float)
    sizes, excess = np.sqrt(rows.multiply(rows).sum(axis=1)) + 1e-9, rows @ x - limits
    depth = np.where((excess > 1e-4) & (np.abs(limits) <= _LARGEST_LIMIT), excess / sizes, 0.0)
    depth[depth < 0.3 * depth.max()] = 0.0
    chosen: list[int] = []
    while len(chosen) < most and depth.max() > 0:
        chosen.append(int(depth.argmax()))
        depth[rows @ rows[[chosen[-1]]].toarray()[0] > 0.999 * sizes * sizes[chosen[-1]]] = 0.0
        depth[chosen[-1]] = 0.0
    return chosen


def prove(system: System, worth: Floats, target: Ints, most: int, clock: Clock) -> Ints | None:
    """The rows under which `target` alone maximises `worth`, or None if they were not found.

    Columns outside the target get a small bonus, so that an LP optimum that only ties with the
    target is cut off too. Whole solutions that tie or do better cannot be, and lose their part.
    """
    worth, bonus = 1e3 * worth / (np.abs(worth).max() or 1.0), np.where(target > 0, 0.0, 1e-3)
    zeros, goal = np.zeros(len(worth)), float(worth @ target)
    relaxed = _Relaxation(system, -worth - bonus, zeros, zeros + np.inf)
    while not clock.expired() and (found := relaxed.linear.solve(clock.left)).status == "optimal":
        x = found.x
        rivals = np.flatnonzero((x > 0.5) & (target == 0))
        whole = np.abs(x - np.round(x)).max() < 1e-6
        if -found.objective <= goal + 1e-7 or (whole and not len(rivals)):
            tight = np.flatnonzero(system.matrix @ target == system.limits)
            return np.intersect1d(relaxed.active, tight)
        if whole:
            behind = goal - float(worth @ np.round(x))
            if behind < -1e-7:
                relaxed.linear.set_bounds(rivals, 0.0, 0.0)
            bonus[rivals] *= 0.1 * (behind > 1e-6)
            relaxed.linear.set_costs(rivals, -(worth + bonus)[rivals])
            continue
        if relaxed.stalled(-found.objective - goal):
            break
        recipes = relaxed.small_cuts(x, (2, 3))
        recipes += from_basis(system.matrix[relaxed.active], x, relaxed.linear.basis())
        if not relaxed.tighten(recipes, x, most):
            break
    return None


def separate(
    system: System, worth: Floats, target: Ints, room: float, most: int, clock: Clock
) -> tuple[Ints, bool]:
    """Rows whose duals price the target exactly and the other columns out, and whether all are.

    Unlike in `prove`, a cut may have a price though the target leaves it slack. That is the dual
    of an LP in which the target's columns are free, and the others' bounds pay for shortfalls.
    """
    won, scale = target > 0, 1e3 / (np.abs(worth).max() or 1.0)
    lower, upper = np.where(won, -1e4, 0.0), np.where(won, 1e4, _SHORTFALL_WEIGHT)
    relaxed = _Relaxation(system, -scale * (worth + room * ~won), lower, upper)
    slack = np.flatnonzero(system.matrix @ target < system.limits)
    slack = slack[slack < relaxed.first - len(system.recipes)]
    relaxed.linear.set_row_bounds(slack, -np.inf, np.inf)
    shortfall = np.inf
    while not clock.expired() and (found := relaxed.linear.solve(clock.left)).status == "optimal":
        shortfall = float(
            np.where(won, np.abs(found.reduced_costs), -found.reduced_costs).clip(0).sum()
        )
        if shortfall < 1e-7 or relaxed.stalled(shortfall):
            break
        if not relaxed.tighten(relaxed.small_cuts(found.x, (2, 2, 3, 5)), found.x, most):
            break
    return np.setdiff1d(relaxed.active, slack), shortfall < 1e-7
