"""Round a large relaxation a little at a time, letting the rest adjust in between."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lotwise.solver.program import Flags, Floats, Ints, Program
from lotwise.solver.sifting.first_order import FirstOrder

_STEPS = 80
# The first-order method leaves this much noise on a value that is really whole.
_NOISE = 0.15


def with_gates(program: Program, gate: Ints, gates: Ints, values: Floats) -> Program:
    """Fix these gates, and with a shut one all that lies behind it."""
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[gates] = upper[gates] = values
    while (behind := (gate >= 0) & (upper[gate] == 0) & (upper > 0)).any():
        upper[behind] = 0.0
    return replace(program, lower=lower, upper=upper)


def settle_gates(relaxation: FirstOrder, program: Program, gate: Ints) -> Program:
    """Fix the gates, those nearest to open or shut first."""
    gates = np.unique(gate[gate >= 0])
    while len(gates := gates[program.lower[gates] < program.upper[gates]]):
        value = relaxation.x[gates]
        doubt = np.minimum(value, 1 - value)
        count = (doubt < 0.02).sum() + max((doubt >= 0.02).sum() // 5, 1)
        chosen = np.argsort(doubt, kind="stable")[:count]
        program = with_gates(program, gate, gates[chosen], value[chosen].round())
        for _ in range(3):
            relaxation.advance(program, 120, 6)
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
    return replace(
        program, row_lower=program.row_lower + margin, row_upper=program.row_upper - margin
    )


def dive(relaxation: FirstOrder, program: Program, rounded: Flags, share: float) -> Floats:
    """A point that is nearly whole in the `rounded` columns. Each step rounds up a `share` of them."""
    equation = program.row_lower == program.row_upper
    calm = 0
    for _ in range(_STEPS):
        x = relaxation.x
        columns = np.flatnonzero(rounded & (np.abs(x - x.round()) > _NOISE))
        calm = 0 if len(columns) else calm + 1
        if calm > 1:
            break
        order = columns[np.argsort(-(x[columns] % 1), kind="stable")]
        chosen = _apart(program, order[: int(share * len(order)) + 2], equation)
        lower = program.lower.copy()
        lower[chosen] = np.ceil(x[chosen])
        program = replace(program, lower=lower)
        relaxation.advance(program, 200, 3)
    return relaxation.x


def _apart(program: Program, columns: Ints, equation: Flags) -> Ints:
    """The columns that come first in each of their equations, so that no two can clash."""
    entries = program.matrix[:, columns].tocoo()
    row, rank = entries.row[equation[entries.row]], entries.col[equation[entries.row]]
    first = np.full(program.rows, len(columns))
    np.minimum.at(first, row, rank)
    return np.delete(columns, rank[first[row] < rank])
