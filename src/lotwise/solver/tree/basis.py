"""The explicit inverse of a basis: its rows and columns, and the change of one member."""

from __future__ import annotations

import numpy as np

from lotwise.solver.kernels import inner_kernel, signed
from lotwise.solver.tree.state import AGE, FIRST, LAST, SIZE, WORK, Relaxation

ZERO = 1e-11


@inner_kernel
def load_row(lp: Relaxation, leaving: int) -> int:
    """Put in `rho` how a basic variable moves with each tight row, and return its length.

    A leaving row is appended to the tight rows, with -1, so that one formula serves both kinds.
    """
    size, rho = int(lp.tally[SIZE]), lp.rho
    if leaving < lp.n:
        source = lp.inverse[lp.place[leaving]]
        for q in range(size):
            rho[q] = source[q]
        return size
    row = leaving - lp.n
    for q in range(size):
        rho[q] = 0.0
    for entry in range(lp.row_start[row], lp.row_end[row]):
        place = lp.place[lp.row_col[entry]]
        if place >= 0:
            source, value = lp.inverse[place], lp.row_value[entry]
            for q in range(size):
                rho[q] += value * source[q]
    lp.tight[size], rho[size] = row, -1.0
    return size + 1


@inner_kernel
def price(lp: Relaxation, width: int, costs: np.ndarray, share: float) -> None:
    """Put in `alpha` each live column's `share` of its cost, less its worth at the prices `rho`."""
    alpha, work = lp.alpha, 0
    for column in lp.live[lp.tally[FIRST] : lp.n]:
        alpha[column] = share * costs[column]
    for q in range(width):
        row, rate = lp.tight[q], lp.rho[q]
        if rate != 0.0:
            start, end = lp.row_start[row], lp.row_end[row]
            for entry in range(start, end):
                alpha[lp.row_col[entry]] -= rate * lp.row_value[entry]
            work += signed(end) - signed(start) + 8
    lp.tally[WORK] += work + lp.n - lp.tally[FIRST]


@inner_kernel
def spread(lp: Relaxation, values: np.ndarray) -> None:
    """Add to each row's place in `values` the activity of the basic columns' values."""
    rows, work = values[lp.n :], 0
    for column in lp.basic[: lp.tally[SIZE]]:
        value = values[column]
        if abs(value) > ZERO:
            start, end = lp.col_start[column], lp.col_start[column + 1]
            for entry in range(start, end):
                rows[lp.col_row[entry]] += value * lp.col_value[entry]
            work += signed(end) - signed(start) + 8
    lp.tally[WORK] += work


@inner_kernel
def load_column(lp: Relaxation, entering: int) -> None:
    """Put in `step` how each basic variable moves with a non-basic one."""
    n, size, step = lp.n, lp.tally[SIZE], lp.step
    for variable in lp.live[n : lp.tally[LAST]]:
        step[variable] = 0.0
    found = 0
    if entering >= n:
        lp.picks[0], lp.tau[0], found = lp.place[entering], 1.0, 1
    else:
        for entry in range(lp.col_start[entering], lp.col_start[entering + 1]):
            variable = n + lp.col_row[entry]
            step[variable] = lp.col_value[entry]
            if lp.place[variable] >= 0:
                lp.picks[found], lp.tau[found] = lp.place[variable], -lp.col_value[entry]
                found += 1
    for p in range(size):
        source, total = lp.inverse[p], 0.0
        for each in range(found):
            total += source[lp.picks[each]] * lp.tau[each]
        step[lp.basic[p]] = total
    lp.tally[WORK] += size * (found + 2)
    spread(lp, step)


@inner_kernel
def exchange(lp: Relaxation, leaving: int, entering: int, width: int) -> None:
    """Swap two variables, given `rho` and `step`, and update the steepest-edge weights."""
    n, tau = lp.n, lp.tau
    scale, norm, found = 1.0 / lp.step[leaving], 0.0, 0
    for q in range(width):
        norm += lp.rho[q] * lp.rho[q]
        lp.picks[found] = q
        found += lp.rho[q] != 0.0
    if 10 * found < width:
        _update_few(lp, found, scale, norm)
    else:
        _update_all(lp, width, scale)
    rows = lp.live[n : lp.tally[LAST]]
    for variable in rows:
        tau[variable] = 0.0
    spread(lp, tau)
    for variable in rows:
        ratio = lp.step[variable] * scale
        change = ratio * (ratio * norm - 2.0 * tau[variable])
        lp.weight[variable] = max(lp.weight[variable] + change, 1.0)
    lp.weight[entering] = norm * scale * scale
    lp.tally[WORK] += 4 * len(rows) + 200
    lp.tally[AGE] += 1
    _renumber(lp, leaving, entering, width, scale)


@inner_kernel
def _update_all(lp: Relaxation, width: int, scale: float) -> None:
    """Take a multiple of `rho` from each row of the inverse, and leave their products in `tau`."""
    size, rho = lp.tally[SIZE], lp.rho
    for p in range(size):
        column, target = lp.basic[p], lp.inverse[p]
        target[size] = 0.0
        ratio, overlap = lp.step[column] * scale, 0.0
        if abs(ratio) > ZERO:
            length = 0.0
            for q in range(width):
                old = target[q]
                overlap += old * rho[q]
                new = old - ratio * rho[q]
                target[q] = new
                length += new * new
            lp.weight[column] = max(length, 1e-6)
        else:
            for q in range(width):
                overlap += target[q] * rho[q]
        lp.tau[column] = overlap
    lp.tally[WORK] += size * (size + 60) // 5


@inner_kernel
def _update_few(lp: Relaxation, found: int, scale: float, norm: float) -> None:
    """The same where `rho` is zero but at the first `found` of `picks`."""
    size, rho, places = lp.tally[SIZE], lp.rho, lp.picks[:found]
    for p in range(size):
        column, target = lp.basic[p], lp.inverse[p]
        target[size] = 0.0
        ratio, overlap = lp.step[column] * scale, 0.0
        for q in places:
            overlap += target[q] * rho[q]
        if abs(ratio) > ZERO:
            for q in places:
                target[q] -= ratio * rho[q]
            lp.weight[column] = max(lp.weight[column] + ratio * (ratio * norm - 2 * overlap), 1e-3)
        lp.tau[column] = overlap
    lp.tally[WORK] += size * (found + 6)


@inner_kernel
def _renumber(lp: Relaxation, leaving: int, entering: int, width: int, scale: float) -> None:
    n, size, place, inverse = lp.n, lp.tally[SIZE], lp.place, lp.inverse
    if leaving < n:
        slot, place[leaving] = place[leaving], -1
    else:
        slot, place[leaving] = size, size
    if entering < n:
        target = inverse[slot]
        for q in range(width):
            target[q] = -scale * lp.rho[q]
        lp.basic[slot], place[entering] = entering, slot
        lp.tally[SIZE] = width
        return
    last, freed = width - 1, place[entering]
    if slot < last:
        for q in range(width):
            inverse[slot, q] = inverse[last, q]
        lp.basic[slot] = lp.basic[last]
        place[lp.basic[slot]] = slot
    for p in range(last):
        inverse[p, freed] = inverse[p, last]
    lp.tight[freed] = lp.tight[last]
    place[n + lp.tight[freed]] = freed
    place[entering] = -1
    lp.tally[SIZE] = last
