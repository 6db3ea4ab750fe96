"""Small integer programs around a relaxed point, for HiGHS to finish."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lotwise.solver.gated.relaxation import Point, Relaxation
from lotwise.solver.program import Flags, Floats, Ints, Program


@dataclass(frozen=True, eq=False)
class Core:
    """`program` is over the whole program's `columns`; all others stay at `rest`."""

    program: Program
    columns: Ints
    rest: Floats

    def lift(self, x: Floats) -> Floats:
        whole = self.rest.copy()
        whole[self.columns] = x
        return whole


def within_reach(program: Program, relaxation: Relaxation, point: Point, room: float) -> Core:
    """All solutions under the point's switch limits that are within `room` of its bound."""
    blocks, block = relaxation.blocks, relaxation.block
    entry = np.where(point.low < point.high, np.maximum(point.worth, 0.0), 0.0)[block]
    rise, fall = np.maximum(point.reduced, 0.0), np.maximum(-point.reduced, 0.0)
    left = room - entry
    most = np.divide(
        left, rise, out=np.where(left < 0, 0.0, 1.0), where=(rise > left) & (left >= 0)
    )
    least = 1 - np.divide(room, fall, out=np.ones(len(fall)), where=fall > room)
    least, most = least * point.low[block], most * point.high[block]
    least[blocks.starts[:-1]], most[blocks.starts[:-1]] = point.low, point.high
    return _between(program, relaxation, least, most)


def promising(program: Program, relaxation: Relaxation, point: Point, size: int) -> Core:
    """Around a point with all switches set: its fractional lots and the `size` cheapest changes."""
    blocks, x, lots = relaxation.blocks, point.x, relaxation.blocks.lots
    usable, held = point.high[relaxation.block] > 0, x > 0.01
    fractional = held & (x < 0.99)
    # Bringing a column in also gives up what those that hold its lots gain.
    gain = np.where(held, np.maximum(-point.reduced, 0.0), 0.0) / np.maximum(
        np.diff(lots.indptr), 1
    )
    regret = np.where(usable & ~held, point.reduced + lots.T @ (lots @ gain), np.inf)
    free = fractional.copy()
    free[np.argsort(regret, kind="stable")[:size]] = True

    def rivals(columns: Flags) -> Flags:
        sharing: Flags = lots.T @ (lots @ columns.astype(float)) > 0
        return sharing

    free |= held & rivals(free)
    free |= rivals(fractional | (free & held & (np.diff(lots.indptr) > 1)))
    # What is on no lot, such as a count or a slack, must be able to follow.
    free |= (np.diff(lots.indptr) == 0) | ~program.integer[blocks.column]
    least, most = np.where(free, 0.0, np.round(x)), np.where(free & usable, 1.0, np.round(x))
    least[blocks.starts[:-1]] = most[blocks.starts[:-1]] = point.high
    return _between(program, relaxation, least, most)


def _between(program: Program, relaxation: Relaxation, least: Floats, most: Floats) -> Core:
    blocks = relaxation.blocks
    real = blocks.column >= 0
    columns = blocks.column[real]
    lower, upper = program.lower.copy(), program.upper.copy()
    low, high = ((blocks.base + blocks.span * each)[real] for each in (least, most))
    whole = program.integer[columns]
    # Narrowing a continuous column would only make the numbers harder for HiGHS.
    pinned = (least == most)[real]
    lower[columns] = np.where(whole, np.ceil(low - 1e-6), np.where(pinned, low, lower[columns]))
    upper[columns] = np.where(whole, np.floor(high + 1e-6), np.where(pinned, high, upper[columns]))
    return _without_fixed(replace(program, lower=lower, upper=upper))


def _without_fixed(program: Program) -> Core:
    lower, upper, gate = program.lower.copy(), program.upper.copy(), program.gate
    if gate is not None:
        gated = gate >= 0
        while (closed := gated & (upper[gate] == 0) & (upper > 0)).any():
            upper[closed] = 0.0
        while len(needed := gate[gated & (lower > 0) & (lower[gate] == 0)]):
            lower[needed] = 1.0
    free = lower != upper
    columns, rest = np.flatnonzero(free), np.where(free, 0.0, lower)
    if gate is not None:
        gate = np.where((gate >= 0) & free[gate], (np.cumsum(free) - 1)[gate], -1)[columns]
    matrix, used = program.matrix[:, columns], program.matrix @ rest
    row_lower, row_upper = program.row_lower - used, program.row_upper - used
    allowed = 1e-9 * np.maximum(np.abs(used), 1.0)
    rows = (
        (np.bincount(matrix.indices, minlength=program.rows) > 0)
        | (row_lower > allowed)
        | (row_upper < -allowed)
    )
    smaller = Program(
        program.cost[columns],
        lower[columns],
        upper[columns],
        program.integer[columns],
        matrix[np.flatnonzero(rows)].tocsc(),
        row_lower[rows],
        row_upper[rows],
        program.value(rest),
        gate,
    )
    return Core(smaller, columns, rest)
