"""The point of a polyhedron that is nearest to a given one.

This is the dual active-set method of Goldfarb and Idnani (1983) for the unit Hessian. The distance
grows with every constraint that it takes in, so it ends, and it needs no interior: the set of
greatest total premiums has none.
"""

from __future__ import annotations

import numpy as np

from lotwise.market.arrays import Floats


def nearest_point(target: Floats, rows: Floats, limits: Floats, tolerance: float) -> Floats:
    """The nearest point with `rows @ point <= limits`, which must have a solution."""
    point = target.astype(float)
    active: list[int] = []
    weights: Floats = np.zeros(0)
    for _ in range(100 * (len(rows) + len(target))):
        excess = rows @ point - limits
        worst = int(excess.argmax())
        if excess[worst] <= tolerance:
            return point
        point, weights = _take_in(point, rows, limits, worst, active, weights)
    raise ArithmeticError("The search for the nearest point did not end.")


def _take_in(
    point: Floats, rows: Floats, limits: Floats, row: int, active: list[int], weights: Floats
) -> tuple[Floats, Floats]:
    """Move until the row holds, letting go of each active row whose multiplier reaches zero."""
    weight = 0.0
    while True:
        shares = np.linalg.lstsq(rows[active].T, rows[row], rcond=None)[0]
        direction = rows[row] - shares @ rows[active]
        length = float(direction @ direction)
        full = float(rows[row] @ point - limits[row]) / length if length > 1e-16 else np.inf
        ratios = np.divide(weights, shares, out=np.full(len(active), np.inf), where=shares > 1e-10)
        step = min(full, float(ratios.min(initial=np.inf)))
        if step == np.inf:
            raise ArithmeticError("The limits on the point contradict each other.")
        point, weights, weight = point - step * direction, weights - step * shares, weight + step
        if step == full:
            active.append(row)
            return point, np.append(weights, weight)
        gone = int(ratios.argmin())
        del active[gone]
        weights = np.delete(weights, gone)
