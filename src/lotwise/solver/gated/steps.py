"""The compiled loops of the relaxation.

The iteration is the primal-dual hybrid gradient method with diagonal steps (Pock and Chambolle
2011), reflected and anchored (Lu and Yang 2024). Gates are not rows here: the primal step projects
onto them, one block at a time.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from lotwise.solver.kernels import inner_kernel, lean_kernel
from lotwise.solver.program import Floats, Ints

# Unsigned indices spare the check for negative ones at every access.
_ONE = np.uint32(1)


@inner_kernel
def _dot(pointer: Any, row: Any, value: Floats, column: Any, by_row: Floats) -> float:
    total = 0.0
    k, end = pointer[column], pointer[column + _ONE]
    while k < end:
        total += value[k] * by_row[row[k]]
        k += _ONE
    return total


@lean_kernel
def price(
    starts: Any, pointer: Any, row: Any, value: Floats, cost: Floats, duals: Floats, high: Floats,
    reduced: Floats, worth: Floats,
) -> None:  # fmt: skip
    """Each column's reduced cost, and each block's least cost with its switch on."""
    for block in range(len(starts) - 1):
        total = 0.0
        if high[block] > 0:
            for j in range(starts[block], starts[block + 1]):
                reduced[j] = cost[j] - _dot(pointer, row, value, j, duals)
                total += min(reduced[j], 0.0)
            total += max(reduced[starts[block]], 0.0)
        worth[block] = total


@lean_kernel
def gather(
    starts: Any, pointer: Any, row: Any, value: Floats, reduced: Floats, x: Floats, high: Floats,
    radius: Floats, core: Ints, core_starts: Any, core_pointer: Any, core_row: Any,
    core_value: Floats, size: Floats,
) -> int:  # fmt: skip
    """Copy out the columns in use, and those that duals moving within `radius` could bring in.

    Rows whose dual may not move are left out. `size` gets each row's sum of absolute entries.
    """
    count = entries = 0
    for block in range(len(starts) - 1):
        core_starts[block] = count
        if high[block] == 0:
            continue
        for j in range(starts[block], starts[block + 1]):
            reach = 0.0
            for k in range(pointer[j], pointer[j + _ONE]):
                reach += abs(value[k]) * radius[row[k]]
            if j == starts[block] or x[j] > 0 or reduced[j] < reach:
                core[count], core_pointer[count] = j, entries
                count += 1
                for k in range(pointer[j], pointer[j + _ONE]):
                    if radius[row[k]] > 0:
                        core_row[entries], core_value[entries] = row[k], value[k]
                        size[row[k]] += abs(value[k])
                        entries += 1
    core_starts[len(starts) - 1], core_pointer[count] = count, entries
    return count


@lean_kernel
def add_activity(pointer: Any, row: Any, value: Floats, x: Floats, activity: Floats) -> None:
    for j in range(len(x)):
        if x[j] != 0:
            for k in range(pointer[j], pointer[j + 1]):
                activity[row[k]] += value[k] * x[j]


@inner_kernel
def _switch(wanted: Floats, stiffness: Floats, guess: float) -> float:
    """Where a switch, the first entry, comes to rest as the columns that want more pull it up."""
    level = guess
    for _ in range(20):
        pull, mass = stiffness[0] * wanted[0], stiffness[0]
        for j in range(1, len(wanted)):
            above = stiffness[j] * (wanted[j] > level)
            pull += above * wanted[j]
            mass += above
        if abs(pull / mass - level) < 1e-5:
            return float(pull / mass)
        level = pull / mass
    return level


@lean_kernel
def iterate(
    count: int, starts: Any, pointer: Any, row: Any, value: Floats, cost: Floats, low: Floats,
    high: Floats, stiffness: Floats, row_step: Floats, rows: Floats, primal: Floats, dual: Floats,
) -> None:  # fmt: skip
    """`count` steps from `primal[0]` and `dual[0]`, into `primal[1]` and `dual[1]`.

    `rows` holds the rows' lower and upper limits, then their duals'. `primal` and `dual` start
    with the same point in their first three rows, and zeros in the fourth.
    """
    anchor, result, x, wanted = primal[0], primal[1], primal[2], primal[3]
    dual_anchor, dual_result, duals, activity = dual[0], dual[1], dual[2], dual[3]
    for step in range(count):
        kept = (step + 1) / (step + 2)
        for j in range(np.uint32(len(x))):
            wanted[j] = _dot(pointer, row, value, j, duals)
        for i in range(len(x)):
            wanted[i] = x[i] + (wanted[i] - cost[i]) / stiffness[i]
        for block in range(len(starts) - 1):
            first, last = starts[block], starts[block + 1]
            if first == last:
                continue
            level = low[block]
            if level < high[block]:
                level = _switch(wanted[first:last], stiffness[first:last], result[first])
                level = min(max(level, low[block]), high[block])
            wanted[first] = level
            for j in range(first, last):
                result[j] = min(max(wanted[j], 0.0), level)
        for i in range(len(x)):
            wanted[i] = 2 * result[i] - x[i]
            x[i] = kept * wanted[i] + (1 - kept) * anchor[i]
        for j in range(np.uint32(len(x))):
            k, end, reflected = pointer[j], pointer[j + _ONE], wanted[j]
            while k < end:
                activity[row[k]] += value[k] * reflected
                k += _ONE
        for i in range(len(duals)):
            moved = duals[i] - row_step[i] * activity[i]
            moved = max(moved + row_step[i] * rows[0, i], 0.0) + min(
                moved + row_step[i] * rows[1, i], 0.0
            )
            dual_result[i] = min(max(moved, rows[2, i]), rows[3, i])
            duals[i] = kept * (2 * dual_result[i] - duals[i]) + (1 - kept) * dual_anchor[i]
            activity[i] = 0.0
