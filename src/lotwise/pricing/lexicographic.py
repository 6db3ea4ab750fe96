"""Lexicographic minima and plain maxima over a region."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.clearing.draft import Matrix
from lotwise.market.arrays import Flags, Floats, Ints
from lotwise.pricing.clock import Clock
from lotwise.pricing.region import Region, occupied

# The duals of the goals add up to 1. One that is missed here is caught in a later round.
_BINDING = 1e-6
_PRIMAL_SIMPLEX = 4


def least(
    region: Region, goals: Matrix, offsets: Floats, clock: Clock, floor: float = -np.inf
) -> Region:
    """Where the greatest of `goals @ x - offsets` is least, then the next, down to `floor`.

    Crainic et al. (2009) fix each row that is tight at the optimum found, which depends on the
    solver. Here a row is fixed only for a non-zero dual, which makes it tight in every optimum.
    """
    if not len(offsets):
        return region
    move, fixed = _descend(region, goals, goals @ region.point - offsets, floor, clock)
    point = region.point + move
    level = goals @ point
    return replace(region, point=point).with_rows(
        goals, np.where(fixed, level, -np.inf), np.maximum(level, offsets + floor)
    )


def nearest_within(
    region: Region, terms: Matrix, lower: Floats, upper: Floats, clock: Clock
) -> Region:
    """Where the terms keep to their limits, or else pass them by lexicographically least."""
    low, high = np.isfinite(lower), np.isfinite(upper)
    goals = sparse.vstack([-terms[low], terms[high]], format="csr")
    return least(region, goals, np.concatenate([-lower[low], upper[high]]), clock, floor=0.0)


def _descend(
    region: Region, goals: Matrix, values: Floats, floor: float, clock: Clock
) -> tuple[Floats, Flags]:
    """The best move from the region's point, where the goals have `values`, and those it fixes."""
    move, fixed = np.zeros(region.width), np.zeros(len(values), dtype=bool)
    columns, core = region.core()
    goals = goals[:, columns]
    live = occupied(goals)
    live = live[(values + core.most(goals))[live] > floor + region.tolerance]
    goals = goals[live]
    for inside, part in core.parts(goals) if len(live) else ():
        local = goals[:, inside]
        own = occupied(local)
        if len(own) and not clock.expired():
            at = live[own]
            move[columns[inside]], fixed[at] = _settle(part, local[own], values[at], floor, clock)
    return move, fixed


def _settle(
    part: Region, goals: Matrix, values: Floats, floor: float, clock: Clock
) -> tuple[Floats, Flags]:
    count, first = len(values), len(part.row_lower)
    program = part.program().with_columns(np.ones(1), floor, np.inf, False)
    below = sparse.hstack([goals, -np.ones((count, 1))])
    linear = part.linear(program.with_rows(below, -np.inf, -values))
    x, fixed = part.point, np.zeros(count, dtype=bool)
    # Each fixed row may fix others and split the part, so it pays to look afresh now and then.
    for _ in range(max(24, part.width // 12)):
        found = linear.solve(clock.left)
        if found.status != "optimal":
            break
        x = found.x[:-1]
        if found.x[-1] <= floor + part.tolerance:
            return x, fixed
        binding = np.flatnonzero((-found.duals[first : first + count] > _BINDING) & ~fixed)
        fixed[binding] = True
        if fixed.all():
            return x, fixed
        rows = goals[binding]
        level = rows @ x
        linear.set_row_bounds(first + binding, -np.inf, np.inf)
        linear.add_rows(rows, level, level)
    if not fixed.any():
        clock.cut_short = True
        return x, fixed
    level = goals @ x
    rest = replace(part, point=x).with_rows(goals[fixed], level[fixed], level[fixed])
    move, fixed[~fixed] = _descend(rest, goals[~fixed], (values + level)[~fixed], floor, clock)
    return x + move, fixed


def greatest(region: Region, terms: Matrix, clock: Clock) -> Floats:
    """Each term's maximum; once time is up, a figure that it cannot pass."""
    best: Floats = terms @ region.point
    columns, core = region.core()
    terms = terms[:, columns]
    for inside, part in core.parts():
        local = terms[:, inside]
        own = occupied(local)
        if len(own):
            best[own] += _greatest_moves(part, local[own], clock)
    return best


def _greatest_moves(part: Region, terms: Matrix, clock: Clock) -> Floats:
    climber = Climber(part)
    limit, reached = part.most(terms), np.zeros(terms.shape[0])
    for row in range(len(limit)):
        if reached[row] < limit[row] - part.tolerance:
            x = climber.top(terms, row, clock)
            if x is not None:
                values = terms @ x
                limit[row] = values[row]
                np.maximum(reached, values, out=reached)
    return limit


class Climber:
    """Maximises one term after another over a region, each from the last one's vertex."""

    def __init__(self, region: Region) -> None:
        self.linear = region.linear(simplex_strategy=_PRIMAL_SIMPLEX)
        self._last: Ints = np.zeros(0, dtype=np.int64)

    def top(self, terms: Matrix, row: int, clock: Clock) -> Floats | None:
        """A point where this row of `terms` is greatest, or None if time is up."""
        span = slice(terms.indptr[row], terms.indptr[row + 1])
        return self.top_of(terms.indices[span], terms.data[span], clock)

    def top_of(self, columns: Ints, weights: Floats | float, clock: Clock) -> Floats | None:
        if clock.expired():
            return None
        self.linear.set_costs(self._last, 0.0)
        self.linear.set_costs(columns, -weights)
        self._last = columns
        found = self.linear.solve(clock.left)
        clock.cut_short |= found.status != "optimal"
        return found.x if found.status == "optimal" else None
