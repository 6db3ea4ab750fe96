"""Chvátal-Gomory cuts, in whole numbers, that make one solution the optimum of an LP."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from scipy import linalg, sparse

from lotwise.clearing.draft import Matrix
from lotwise.market.arrays import Flags, Floats, Ints
from lotwise.pricing.clock import Clock
from lotwise.solver import LinearProgram, LinearSolution, Program

_DIVISORS = np.arange(2, 241)
_FINE_DIVISOR = 100_000
_LARGEST_LIMIT = 20_000
_MULTIPLES = (1, -1, 2, 3)
_PER_ROUND = 12
_PATIENCE = 40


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


def cut_to(system: System, worth: Floats, target: Ints, most: int, clock: Clock) -> Ints:
    """Add cuts until `target` alone maximises `worth`, as far as it can; returns the rows in use.

    Columns outside the target get a small bonus, so that an LP optimum that only ties with the
    target is cut off too. Whole solutions that tie or do better cannot be, and lose their part.
    """
    active, first = np.arange(len(system.limits)), len(system.limits)
    zeros, scale = np.zeros(len(worth)), float(np.abs(worth).max()) or 1.0
    worth, bonus = 1e3 * worth / scale, np.where(target > 0, 0.0, 1e-3)
    lower = np.where(system.equal, system.limits, -np.inf)
    matrix, limits = sparse.csc_array(system.matrix, dtype=float), system.limits.astype(float)
    upper = np.full(len(worth), np.inf)
    linear = LinearProgram(Program(-worth - bonus, zeros, upper, zeros > 0, matrix, lower, limits))
    goal, best, stalled = float(worth @ target), np.inf, 0
    while not clock.expired():
        found = linear.solve(clock.left)
        if found.status != "optimal":
            break
        if -found.objective <= goal + 1e-7:
            return active
        if np.abs(found.x - np.round(found.x)).max() < 1e-6:
            rivals = np.flatnonzero((found.x > 0.5) & (target == 0))
            behind = goal - float(worth @ np.round(found.x))
            if not len(rivals):
                return active
            if behind < -1e-7:
                linear.set_bounds(rivals, 0.0, 0.0)
            bonus[rivals] *= 0.1 * (behind > 1e-6)
            linear.set_costs(rivals, -(worth + bonus)[rivals])
            continue
        stalled = stalled + 1 if -found.objective - goal > 0.999 * best else 0
        best = min(best, -found.objective - goal)
        room = min(most - len(system.recipes), _PER_ROUND)
        if room <= 0 or stalled > _PATIENCE:
            break
        basic = linear.basis()
        added = _separate(system, active, basic, found, room)
        if not len(added):
            break
        slack = system.limits[active] - system.matrix[active] @ found.x > 1e-6
        spare = np.flatnonzero(slack & (active >= first) & (stalled == 0))
        linear.delete_rows(spare)
        linear.add_rows(system.matrix[added], -np.inf, system.limits[added])
        active = np.append(np.delete(active, spare), added)
    clock.cut_short = True
    return active


def _separate(system: System, active: Ints, basic: Flags, found: LinearSolution, room: int) -> Ints:
    """Add the deepest cuts that the rows of the basis's inverse give, and return their rows."""
    x, width = found.x, len(found.x)
    columns, tight = np.flatnonzero(basic[:width]), active[~basic[width:]]
    distance = np.abs(x - np.round(x))[columns]
    sources = np.argsort(-distance, kind="stable")[: min(60, 4 + 1_000_000 // width)]
    sources = sources[distance[sources] > 1e-4]
    square = system.matrix[tight][:, columns].toarray()
    inverse = linalg.solve(square.T, np.eye(len(columns))[:, sources], check_finite=False).T
    recipes = [_whole(multiple * row) for row in inverse for multiple in _MULTIPLES]
    if not recipes:
        return np.zeros(0, dtype=np.int64)
    local = sparse.csr_array(np.array([weights for weights, _ in recipes]))
    shape = (len(recipes), len(system.limits))
    weights = sparse.csr_array((local.data, tight[local.indices], local.indptr), shape=shape)
    divisors = np.array([divisor for _, divisor in recipes])
    rows, limits = system.derive(weights, divisors)
    rows = rows.astype(float)
    sizes = np.sqrt(rows.multiply(rows).sum(axis=1)) + 1e-9
    excess = rows @ x - limits
    depth = np.where((excess > 1e-4) & (np.abs(limits) <= _LARGEST_LIMIT), excess / sizes, 0.0)
    chosen: list[int] = []
    while len(chosen) < room and depth.max() > 0:
        chosen.append(int(depth.argmax()))
        cosine = rows @ rows[[chosen[-1]]].toarray()[0] / (sizes * sizes[chosen[-1]])
        depth[cosine > 0.999] = 0.0
        depth[depth < 0.3 * excess[chosen[0]] / sizes[chosen[0]]] = 0.0
    return system.add(weights[chosen], divisors[chosen]) if chosen else np.zeros(0, dtype=np.int64)


def _whole(multipliers: Floats) -> tuple[Ints, int]:
    """The fractional parts as weights over a divisor: exactly if it is small, else rounded up."""
    parts = multipliers - np.floor(multipliers + 1e-9)
    used = parts > 1e-9
    scaled = np.outer(_DIVISORS, parts[used])
    fits = np.abs(scaled - np.round(scaled)).max(axis=1, initial=0.0) < 1e-6
    if fits.any():
        divisor = int(_DIVISORS[fits.argmax()])
        return np.round(parts * divisor).astype(np.int64), divisor
    return (np.ceil(parts * _FINE_DIVISOR + 1e-3) * used).astype(np.int64), _FINE_DIVISOR
