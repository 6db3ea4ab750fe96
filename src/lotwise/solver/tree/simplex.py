"""The dual simplex method with steepest edges (Forrest and Goldfarb 1992) and Harris's ratio test.

Nothing is concluded from its own figures. Bounds and infeasibility are derived afresh from the
row prices, and hold for any prices at all (Neumaier and Shcherbina 2004), so rounding errors in
the inverse can slow the search but cannot mislead it.
"""

from __future__ import annotations

import numpy as np

from lotwise.solver.kernels import inner_kernel, signed
from lotwise.solver.tree.basis import ZERO, exchange, load_column, load_row, price, spread
from lotwise.solver.tree.state import (
    AGE,
    FIRST,
    FIXED_COST,
    LARGEST_BASIS,
    LAST,
    OBJECTIVE,
    PIVOTS,
    SIZE,
    WORK,
    Relaxation,
)

OPTIMAL, CUT_OFF, INFEASIBLE, UNFINISHED = range(4)
STALE = 1 << 20  # an age at which the inverse is always rebuilt
_PRIMAL, _DUAL, _PIVOT = 1e-7, 1e-9, 1e-7


@inner_kernel
def install(lp: Relaxation, columns: np.ndarray, rows: np.ndarray) -> None:
    """Invert as much of this basis as is live and regular, and put the rest at dual feasibility."""
    n = lp.n
    for variable in lp.live[lp.tally[FIRST] : lp.tally[LAST]]:
        lp.place[variable], lp.weight[variable], lp.side[variable] = -1, 1.0, 0.0
    for row in rows:
        lp.side[n + row] = 1.0
    lp.tally[SIZE] = 0
    for column in columns:
        if lp.flag[column] or lp.tally[SIZE] >= len(lp.basic) - 1:
            continue
        load_column(lp, signed(column))
        leaving, largest = -1, 1e-5
        for variable in lp.live[n : lp.tally[LAST]]:
            if lp.side[variable] != 0.0 and abs(lp.step[variable]) > largest:
                leaving, largest = signed(variable), abs(lp.step[variable])
        if leaving >= 0:
            lp.side[leaving] = 0.0
            exchange(lp, leaving, signed(column), load_row(lp, leaving))
    lp.tally[AGE] = 0
    _reprice(lp)


@inner_kernel
def _reprice(lp: Relaxation) -> None:
    n, size = lp.n, lp.tally[SIZE]
    for q in range(size):
        lp.rho[q] = 0.0
    for p in range(size):
        source, cost = lp.inverse[p], lp.tilted[lp.basic[p]]
        for q in range(size):
            lp.rho[q] += cost * source[q]
    price(lp, size, lp.tilted, 1.0)
    for variable in lp.live[lp.tally[FIRST] : lp.tally[LAST]]:
        place, dual, side = lp.place[variable], 0.0, 0.0
        if variable < n and place < 0:
            dual = lp.alpha[variable]
            side = 1.0 if dual > -1e-7 else -1.0
        elif variable >= n and place >= 0:
            dual = lp.rho[place]
            lean = 1e-7 if lp.row_lower[variable - n] > -np.inf else -1e-7
            side = 1.0 if dual + lean > 0.0 else -1.0
        lp.dual[variable], lp.side[variable] = dual, side


@inner_kernel
def refresh(lp: Relaxation) -> None:
    """Recompute the solution and its objective after bounds have changed."""
    n, size, x = lp.n, lp.tally[SIZE], lp.x
    activity, objective = lp.step, lp.value[FIXED_COST]
    for variable in lp.live[n : lp.tally[LAST]]:
        activity[variable] = lp.base[variable - n]
    for variable in lp.live[lp.tally[FIRST] : lp.tally[LAST]]:
        if lp.lower[variable] == lp.upper[variable]:
            lp.side[variable] = 0.0
        value = lp.upper[variable] if lp.side[variable] < 0.0 else lp.lower[variable]
        x[variable] = value
        if variable < n and value != 0.0 and lp.place[variable] < 0:
            objective += lp.tilted[variable] * value
            for entry in range(lp.col_start[variable], lp.col_start[variable + 1]):
                activity[n + lp.col_row[entry]] += lp.col_value[entry] * value
    for q in range(size):
        lp.rho[q] = x[n + lp.tight[q]] - activity[n + lp.tight[q]]
    for p in range(size):
        source, value = lp.inverse[p], 0.0
        for q in range(size):
            value += source[q] * lp.rho[q]
        column = lp.basic[p]
        x[column] = activity[column] = value
        objective += lp.tilted[column] * value
    spread(lp, activity)
    for variable in lp.live[n : lp.tally[LAST]]:
        if lp.place[variable] < 0:
            x[variable] = activity[variable]
        elif abs(x[variable] - activity[variable]) > 1e-6:
            lp.tally[AGE] = STALE
    lp.value[OBJECTIVE] = objective
    lp.tally[WORK] += size * size // 6 + 4 * (lp.tally[LAST] - lp.tally[FIRST])


@inner_kernel
def optimise(lp: Relaxation, cutoff: float, pivots: int, limit: int) -> int:
    """Pivot until optimal, above `cutoff` by its own reckoning, or provably infeasible.

    It is left unfinished after so many `pivots`, or once the work has passed `limit`.
    """
    for _ in range(pivots):
        if lp.value[OBJECTIVE] > cutoff:
            return CUT_OFF
        leaving = _most_infeasible(lp)
        if leaving < 0:
            return OPTIMAL
        if lp.tally[SIZE] >= LARGEST_BASIS or lp.tally[WORK] > limit:
            return UNFINISHED
        rising = lp.x[leaving] < lp.lower[leaving]
        sign = 1.0 if rising else -1.0
        width = load_row(lp, leaving)
        for q in range(width):
            lp.rho[q] = lp.rho[q] if abs(lp.rho[q]) > ZERO else 0.0
            lp.alpha[lp.n + lp.tight[q]] = lp.rho[q]
        price(lp, width, lp.cost, 0.0)
        entering = _ratio_test(lp, sign)
        if entering < 0:
            for q in range(width):
                lp.rho[q] *= -sign
            if _bound(lp, width, 0.0) > 0.0:
                return INFEASIBLE
            lp.tally[AGE] = STALE
            return UNFINISHED
        load_column(lp, entering)
        pivot = lp.alpha[entering]
        if not abs(lp.step[leaving] - pivot) < 1e-5 * abs(pivot):
            lp.tally[AGE] = STALE
            return UNFINISHED
        _move(lp, leaving, entering, sign)
        exchange(lp, leaving, entering, width)
        lp.tally[PIVOTS] += 1
    return UNFINISHED


@inner_kernel
def _most_infeasible(lp: Relaxation) -> int:
    chosen, best = -1, 0.0
    for variables in (lp.basic[: lp.tally[SIZE]], lp.live[lp.n : lp.tally[LAST]]):
        for variable in variables:
            value = lp.x[variable]
            excess = max(lp.lower[variable] - value, value - lp.upper[variable], _PRIMAL) - _PRIMAL
            if excess * excess > best * lp.weight[variable]:
                chosen, best = signed(variable), excess * excess / lp.weight[variable]
    return chosen


@inner_kernel
def _ratio_test(lp: Relaxation, sign: float) -> int:
    live = lp.live[lp.tally[FIRST] : lp.tally[LAST]]
    found = np.uint64(0)
    for variable in live:  # without a branch, which would be mispredicted half of the time
        lp.picks[found] = variable
        found += np.uint64(sign * lp.alpha[variable] * lp.side[variable] > _PIVOT)
    limit = np.inf
    for variable in lp.picks[:found]:
        room = max(lp.dual[variable] * lp.side[variable], 0.0) + _DUAL
        if room < limit * abs(lp.alpha[variable]):
            limit = room / abs(lp.alpha[variable])
    chosen, largest = -1, 0.0
    for variable in lp.picks[:found]:
        rate = abs(lp.alpha[variable])
        if lp.dual[variable] * lp.side[variable] <= limit * rate and rate > largest:
            chosen, largest = signed(variable), rate
    lp.tally[WORK] += 4 * len(live)
    return chosen


@inner_kernel
def _move(lp: Relaxation, leaving: int, entering: int, sign: float) -> None:
    """Take the dual and the primal step of a pivot."""
    pivot, x = lp.alpha[entering], lp.x
    rate = sign * max(sign * lp.dual[entering] / pivot, 0.0)
    for column in lp.live[lp.tally[FIRST] : lp.n]:
        lp.dual[column] -= rate * lp.alpha[column]
    target = lp.lower[leaving] if sign > 0.0 else lp.upper[leaving]
    lp.value[OBJECTIVE] += rate * (target - x[leaving])
    distance = (target - x[leaving]) / pivot
    for p in range(lp.tally[SIZE]):
        column, variable = lp.basic[p], lp.n + lp.tight[p]
        x[column] += distance * lp.step[column]
        lp.dual[variable] -= rate * lp.rho[p]
        lp.step[variable] = 0.0
    for variable in lp.live[lp.n : lp.tally[LAST]]:
        x[variable] += distance * lp.step[variable]
    x[entering] += distance
    x[leaving] = target
    lp.dual[entering], lp.side[entering] = 0.0, 0.0
    lp.dual[leaving] = rate
    lp.side[leaving] = sign if lp.lower[leaving] < lp.upper[leaving] else 0.0


@inner_kernel
def proven_bound(lp: Relaxation) -> float:
    """A bound on the true costs from the present prices. Leaves reduced costs in `alpha`."""
    size = lp.tally[SIZE]
    for q in range(size):
        lp.rho[q] = lp.dual[lp.n + lp.tight[q]]
    return _bound(lp, size, 1.0)


@inner_kernel
def _bound(lp: Relaxation, width: int, share: float) -> float:
    total = share * lp.value[FIXED_COST]
    size = abs(total)
    for q in range(width):
        row = lp.tight[q]
        limit = lp.row_lower[row] if lp.rho[q] > 0.0 else lp.row_upper[row]
        if np.isfinite(limit) and np.isfinite(lp.rho[q]):
            total += lp.rho[q] * (limit - lp.base[row])
            size += abs(lp.rho[q]) * (abs(limit) + lp.row_reach[row])
        else:
            lp.rho[q] = 0.0
    price(lp, width, lp.cost, share)
    for column in lp.live[lp.tally[FIRST] : lp.n]:
        reduced = lp.alpha[column]
        total += min(reduced * lp.lower[column], reduced * lp.upper[column])
    return float(total - 1e-15 * size - 1e-9 * (1.0 - share))
