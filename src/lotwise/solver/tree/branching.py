"""Reliability branching (Achterberg, Koch and Martin 2005)."""

from __future__ import annotations

import numpy as np

from lotwise.solver.kernels import inner_kernel, signed
from lotwise.solver.program import Floats
from lotwise.solver.tree.domain import restore
from lotwise.solver.tree.simplex import INFEASIBLE, optimise
from lotwise.solver.tree.state import OBJECTIVE, SIZE, WORK, Relaxation

DOWN, UP = 0, 1
WHOLE = 1e-6
_RELIABLE = 2
_PATIENCE = 4
_TRIAL_PIVOTS = 20


@inner_kernel
def learn(history: Floats, column: int, way: int, gain: float) -> None:
    """`history` holds the summed gains and their count for each column, and last for all."""
    for index in (column, len(history) - 1):
        history[index, way] += gain
        history[index, 2 + way] += 1.0


@inner_kernel
def _expected(history: Floats, column: int, way: int) -> float:
    index = column if history[column, 2 + way] > 0.0 else len(history) - 1
    return float((history[index, way] + 1e-9) / (history[index, 2 + way] + 1e-9))


@inner_kernel
def choose(
    lp: Relaxation, history: Floats, scores: Floats, saved: Floats, cutoff: float, limit: int
) -> int:
    """The fractional column to branch on, or -1. Trials are undone from `saved`.

    None starts once the work has passed `limit`.
    """
    size = lp.tally[SIZE]
    room = max(cutoff - lp.value[OBJECTIVE], 0.0)
    floor = 0.01 * min(_expected(history, len(history) - 1, DOWN), room) + 1e-12
    for p in range(size):
        column = signed(lp.basic[p])
        value = lp.x[column]
        part = value - np.floor(value)
        scores[p] = -1.0
        if WHOLE < part < 1.0 - WHOLE and lp.lower[column] < value < lp.upper[column]:
            down = part * _expected(history, column, DOWN)
            up = (1.0 - part) * _expected(history, column, UP)
            scores[p] = (down + floor) * (up + floor)
    chosen, best, misses = -1, -1.0, 0
    while misses < _PATIENCE:
        place = 0
        for p in range(size):
            place = p if scores[p] > scores[place] else place
        if size == 0 or not scores[place] >= 0.0:
            break
        column, score, scores[place] = signed(lp.basic[place]), scores[place], -1.0
        if min(history[column, 2], history[column, 3]) < _RELIABLE and lp.tally[WORK] < limit:
            down = _try(lp, history, saved, column, DOWN, cutoff)
            up = _try(lp, history, saved, column, UP, cutoff)
            score = (down + floor) * (up + floor)
        misses += 1
        if score > best:
            chosen, best, misses = column, score, 0
    return chosen


@inner_kernel
def _try(
    lp: Relaxation, history: Floats, saved: Floats, column: int, way: int, cutoff: float
) -> float:
    value, before = lp.x[column], lp.value[OBJECTIVE]
    if way == UP:
        lp.lower[column] = target = np.ceil(value)
    else:
        lp.upper[column] = target = np.floor(value)
    status = optimise(lp, cutoff, _TRIAL_PIVOTS, 1 << 62)
    gain = max((cutoff if status == INFEASIBLE else lp.value[OBJECTIVE]) - before, 0.0)
    if status != INFEASIBLE:
        learn(history, column, way, gain / abs(target - value))
    restore(lp, saved)
    return float(gain)
