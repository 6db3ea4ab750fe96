"""Round a large relaxation a little at a time, letting the rest adjust in between."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from lotwise.solver.program import Flags, Floats, Ints, Program
from lotwise.solver.sifting.duality import apart
from lotwise.solver.sifting.first_order import FirstOrder

_STEPS = 60
_FREE_STEPS = 12
# The first-order method leaves this much noise on a value that is really whole.
_NOISE = 0.15


def fixed(program: Program, gate: Ints, columns: Ints, values: Floats) -> Program:
    """Fix these columns, and with a shut gate all that lies behind it."""
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[columns] = upper[columns] = values
    while (behind := (gate >= 0) & (upper[gate] == 0) & (upper > 0)).any():
        upper[behind] = 0.0
    return replace(program, lower=lower, upper=upper)


def settle(relaxation: FirstOrder, program: Program, gate: Ints, binary: Ints) -> Program:
    """Fix binaries of large effect, such as gates and packages, the least doubtful first."""
    for step in itertools.count():
        binary = binary[program.lower[binary] < program.upper[binary]]
        if not len(binary):
            break
        value = relaxation.x[binary]
        doubt = np.minimum(value, 1 - value)
        doubtful = np.flatnonzero(doubt > 0.02)
        order = doubtful[np.argsort(doubt[doubtful], kind="stable")]
        chosen = order[: max(len(order) // 5, 1)] if len(order) else np.arange(len(binary))
        if step >= _FREE_STEPS and len(order) > 10:
            # Each rounding has been starting others, so go faster and keep what is won.
            chosen = np.append(order[: len(order) // 2], np.flatnonzero(value >= 0.98))
        program = fixed(program, gate, binary[chosen], value[chosen].round())
        for _ in range(2):
            relaxation.advance(program, 150, 6)
    return program


def with_margins(program: Program, x: Floats, rows: int, size: float) -> Program:
    """Leave room in long inequalities, such as shares, for what the last rounding adds to them."""
    used = np.flatnonzero((x != 0) & (program.upper > 0))
    entries = abs(program.matrix[:rows, used]).tocoo()
    count = np.bincount(entries.row, minlength=program.rows)
    typical = np.bincount(entries.row, entries.data, program.rows) / np.maximum(count, 1)
    whole = np.bincount(entries.row, entries.data * np.abs(x[used])[entries.col], program.rows)
    roomy = (program.row_upper - program.row_lower > 4 * size * typical) & (whole > 25 * typical)
    margin = np.where(roomy & (count > 20), size * typical, 0.0)
    if not margin.any():
        return program
    return replace(
        program, row_lower=program.row_lower + margin, row_upper=program.row_upper - margin
    )


def dive(relaxation: FirstOrder, program: Program, rounded: Flags, equation: Flags) -> Floats:
    """A point that is nearly whole in the `rounded` columns. Each step rounds up half of the rest."""
    for step in range(_STEPS):
        x, lower, upper = relaxation.x, program.lower.copy(), program.upper
        if step >= _FREE_STEPS:
            # From here on, what is whole stays so. Otherwise each rounding starts another.
            lower = np.where(rounded, np.maximum(lower, np.floor(x + _NOISE / 5)), lower)
            upper = np.where(rounded, np.minimum(upper, np.ceil(x - _NOISE / 5)), upper)
        columns = np.flatnonzero(rounded & (np.abs(x - x.round()) > _NOISE))
        if not len(columns) and step:
            break
        order = columns[np.argsort(-(x[columns] % 1), kind="stable")]
        order = order[: len(order) // 2 + 1]
        chosen = order[apart(program.matrix[:, order], equation)]
        lower[chosen] = np.ceil(x[chosen])
        program = replace(program, lower=lower, upper=upper)
        relaxation.advance(program, 150, 3)
    return relaxation.x
