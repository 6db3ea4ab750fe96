"""A node's bounds: tightening them, dropping what they settle, and going back to earlier ones."""

from __future__ import annotations

import numpy as np

from lotwise.solver.kernels import inner_kernel, signed
from lotwise.solver.program import Floats
from lotwise.solver.tree.state import (
    AGE,
    FIRST,
    FIXED_COST,
    LAST,
    OBJECTIVE,
    SIZE,
    WORK,
    Relaxation,
)

_SLACK = 1e-9


@inner_kernel
def reset(lp: Relaxation, lower: Floats, upper: Floats) -> None:
    """Bring every column and row back, within these bounds and with an empty basis."""
    n = lp.n
    for variable in range(len(lp.live)):
        lp.live[variable], lp.place[variable], lp.flag[variable] = variable, -1, variable >= n
    for column in range(n):
        lp.lower[column], lp.upper[column] = lower[column], upper[column]
    for row in range(len(lp.base)):
        lp.base[row], lp.row_end[row] = 0.0, lp.row_start[row + 1]
    lp.tally[SIZE], lp.tally[FIRST], lp.tally[LAST] = 0, 0, len(lp.live)
    lp.value[FIXED_COST] = 0.0


@inner_kernel
def touch(lp: Relaxation, column: int) -> None:
    """Have `propagate` look at a column's rows."""
    rows = lp.flag[lp.n :]
    for entry in range(lp.col_start[column], lp.col_start[column + 1]):
        rows[lp.col_row[entry]] = True


@inner_kernel
def propagate(lp: Relaxation) -> bool:
    """Tighten columns by rows, and drop those of either that are settled. False if infeasible."""
    n, changed = lp.n, True
    while changed:
        _drop_columns(lp)
        changed, kept = False, n
        for variable in lp.live[n : lp.tally[LAST]]:
            needed = True
            if lp.flag[variable]:
                lp.flag[variable] = False
                row = signed(variable) - n
                least, most, widest = _activity(lp, row)
                above, below = lp.row_upper[row] - least, most - lp.row_lower[row]
                if min(above, below) < -_SLACK:
                    return False
                if widest > min(above, below) + _SLACK:
                    _tighten(lp, row, above, below)
                    changed = True
                needed = least < lp.row_lower[row] or most > lp.row_upper[row]
            if needed or lp.place[variable] >= 0:
                lp.live[kept] = variable
                kept += 1
        lp.tally[LAST] = kept
    return True


@inner_kernel
def _drop_columns(lp: Relaxation) -> None:
    kept = lp.n
    for index in range(lp.n - 1, lp.tally[FIRST] - 1, -1):
        column = lp.live[index]
        value = lp.lower[column]
        if value < lp.upper[column] or lp.place[column] >= 0:
            kept -= 1
            lp.live[kept] = column
            continue
        lp.flag[column] = True
        lp.value[FIXED_COST] += value * lp.cost[column]
        for entry in range(lp.col_start[column], lp.col_start[column + 1]):
            row = lp.col_row[entry]
            lp.base[row] += value * lp.col_value[entry]
            lp.flag[lp.n + row] = True
    lp.tally[WORK] += 2 * (lp.n - lp.tally[FIRST]) + 30 * (kept - lp.tally[FIRST])
    lp.tally[FIRST] = kept


@inner_kernel
def _activity(lp: Relaxation, row: int) -> tuple[float, float, float]:
    """A row's least and greatest activity and its widest term, once gone columns are moved out."""
    least = most = lp.base[row]
    widest = 0.0
    start, end = np.uint64(lp.row_start[row]), np.uint64(lp.row_end[row])
    kept = start
    for entry in range(start, end):
        column, value = lp.row_col[entry], lp.row_value[entry]
        lp.row_col[entry], lp.row_value[entry] = lp.row_col[kept], lp.row_value[kept]
        lp.row_col[kept], lp.row_value[kept] = column, value
        kept += np.uint64(not lp.flag[column])
    for entry in range(start, kept):
        column, value = lp.row_col[entry], lp.row_value[entry]
        one, other = value * lp.lower[column], value * lp.upper[column]
        least += min(one, other)
        most += max(one, other)
        widest = max(widest, abs(one - other))
    lp.row_end[row] = kept
    lp.tally[WORK] += 3 * signed(end - start) + 15
    return least, most, widest


@inner_kernel
def _tighten(lp: Relaxation, row: int, above: float, below: float) -> None:
    for entry in range(lp.row_start[row], lp.row_end[row]):
        column, value = lp.row_col[entry], lp.row_value[entry]
        rise, fall = (above, below) if value > 0.0 else (below, above)
        lower, upper = lp.lower[column], lp.upper[column]
        if abs(value) * (upper - lower) > min(rise, fall) + _SLACK:
            lp.upper[column] = min(upper, lower + np.floor((rise + _SLACK) / abs(value)))
            lp.lower[column] = max(lower, upper - np.floor((fall + _SLACK) / abs(value)))
            # Crossed bounds mean that no whole number fits. The row's next turn finds that out.
            lp.lower[column] = min(lp.lower[column], lp.upper[column])
            if lp.place[column] >= 0 or lp.lower[column] < lp.upper[column]:
                touch(lp, signed(column))


@inner_kernel
def fix_by_reduced_cost(lp: Relaxation, room: float) -> bool:
    """Forbid moves that would add more than `room` to the proven bound. True if there were any."""
    changed = False
    for column in lp.live[lp.tally[FIRST] : lp.n]:
        reduced, lower, upper = lp.alpha[column], lp.lower[column], lp.upper[column]
        if abs(reduced) * (upper - lower) > room * (1.0 + _SLACK):
            steps = min(np.floor(room / abs(reduced)), upper - lower - 1.0)
            if reduced > 0.0:
                lp.upper[column] = lower + steps
            else:
                lp.lower[column] = upper - steps
            changed = True
    return changed


@inner_kernel
def saved_size(lp: Relaxation) -> int:
    size = lp.tally[SIZE]
    return int(8 + 9 * (lp.tally[LAST] - lp.tally[FIRST]) + size * (size + 2))


@inner_kernel
def save(lp: Relaxation, store: Floats) -> None:
    n, size, at = lp.n, lp.tally[SIZE], np.uint64(8)
    for index in (SIZE, FIRST, LAST, AGE):
        store[index] = lp.tally[index]
    store[4], store[5] = lp.value[FIXED_COST], lp.value[OBJECTIVE]
    for variable in lp.live[lp.tally[FIRST] : lp.tally[LAST]]:
        cell = store[at:]
        cell[0], cell[1], cell[2] = variable, lp.lower[variable], lp.upper[variable]
        cell[3], cell[4] = lp.x[variable], lp.dual[variable]
        cell[5], cell[6] = lp.weight[variable], lp.side[variable]
        if variable >= n:
            cell[7], cell[8] = lp.base[variable - n], lp.row_end[variable - n]
        at += np.uint64(9)
    for p in range(size):
        cell, source = store[at:], lp.inverse[p]
        for q in range(size):
            cell[q] = source[q]
        cell[size], cell[size + 1] = lp.basic[p], lp.tight[p]
        at += np.uint64(size + 2)
    lp.tally[WORK] += signed(at) // 3


@inner_kernel
def restore(lp: Relaxation, store: Floats) -> None:
    n, size, at = lp.n, int(store[SIZE]), np.uint64(8)
    for index in (SIZE, FIRST, LAST, AGE):
        lp.tally[index] = int(store[index])
    lp.value[FIXED_COST], lp.value[OBJECTIVE] = store[4], store[5]
    for index in range(lp.tally[FIRST], lp.tally[LAST]):
        cell = store[at:]
        variable = np.uint32(cell[0])
        lp.live[index], lp.place[variable], lp.flag[variable] = variable, -1, False
        lp.lower[variable], lp.upper[variable] = cell[1], cell[2]
        lp.x[variable], lp.dual[variable] = cell[3], cell[4]
        lp.weight[variable], lp.side[variable] = cell[5], cell[6]
        if variable >= n:
            lp.base[variable - n], lp.row_end[variable - n] = cell[7], np.uint32(cell[8])
        at += np.uint64(9)
    for p in range(size):
        cell, target = store[at:], lp.inverse[p]
        for q in range(size):
            target[q] = cell[q]
        lp.basic[p], lp.tight[p] = np.uint32(cell[size]), np.uint32(cell[size + 1])
        lp.place[lp.basic[p]] = lp.place[n + lp.tight[p]] = p
        at += np.uint64(size + 2)
    lp.tally[WORK] += signed(at) // 2
