"""A first solution of a plain program, with nothing to compile."""

from __future__ import annotations

import math

import numpy as np

from lotwise.solver.program import Floats, Ints, Program


def greedy(program: Program, order: Ints) -> Floats:
    """Take each column in turn while it fits and pays or is needed, then drop needless ones.

    The result may leave rows short, so it has to be checked.
    """
    matrix = program.matrix[:, order]
    starts, rows, entries = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    room, short = program.row_upper.tolist(), program.row_lower.tolist()
    costs, x = program.cost[order].tolist(), np.zeros(program.columns)
    taken = []
    for place, units in enumerate(program.upper[order].tolist()):
        cells, needed = range(starts[place], starts[place + 1]), 0.0
        for cell in cells:
            row, entry = rows[cell], entries[cell]
            if room[row] < entry * units and (units := room[row] // entry) <= 0:
                break
            if short[row] > 0:
                needed = max(needed, math.ceil(short[row] / entry))
        units = units if costs[place] < 0 else min(units, needed)
        if units > 0:
            for cell in cells:
                room[rows[cell]] -= units * entries[cell]
                short[rows[cell]] -= units * entries[cell]
            x[order[place]] = units
            taken.append((costs[place], place, cells))
    for cost, place, cells in sorted(taken, reverse=True):
        if cost > 0 and all(short[rows[cell]] + entries[cell] <= 0 for cell in cells):
            x[order[place]] -= 1
            for cell in cells:
                short[rows[cell]] += entries[cell]
    return x
