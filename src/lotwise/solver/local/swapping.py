"""Tabu search over additions, drops and swaps, for any binary program with a small dense core.

Rows may be broken at a price that rises while they stay broken and falls while the solution is
too dear to matter: the weight control of Umetani (2017). It serves multi-unit markets above all.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotwise.solver.kernels import inner_kernel, lean_kernel
from lotwise.solver.local.chance import Seed, below, new_seed
from lotwise.solver.local.guide import Guide
from lotwise.solver.program import Flags, Floats, Program

Singles = NDArray[np.float32]
WINNERS = 40
_DECAY = 0.1
_MOST_CELLS = 1_000_000
_BARRED = np.float32(1e30)


class _State(NamedTuple):
    """Each row reads `matrix @ x >= need`. One last column of zeros stands for no column."""

    matrix: Singles
    least: Singles  # each row's smallest entry
    cost: Floats
    judged: Singles
    short: Singles
    weight: Singles
    chosen: Flags
    free_at: NDArray[np.int64]
    added: Singles  # the score of adding each column
    swapped: Singles


def core_size(program: Program, basic: int, rng: np.random.Generator) -> int:
    """Mostly small, for quick moves. Now and then large, since prices can mislead."""
    return int(rng.integers(80, 240) * (rng.choice([4, 16]) if rng.random() < 0.1 else 1))


def search(
    program: Program, guide: Guide, start: Flags, work: int, rng: np.random.Generator
) -> Flags | None:
    if program.rows * program.columns > _MOST_CELLS:
        return None
    dense = program.matrix.toarray()
    above, under = np.isfinite(program.row_lower), np.isfinite(program.row_upper)
    need = np.concatenate([program.row_lower[above], -program.row_upper[under]])
    matrix = np.pad(np.vstack([dense[above], -dense[under]]), ((0, 0), (0, 1)))
    scale = max(np.abs(program.cost).mean(), 1e-300)
    cost, best = np.append(program.cost, 0.0) / scale, np.append(start, False)
    prices = np.concatenate([guide.duals[above], -guide.duals[under]]).clip(min=0.0) / scale
    judged = cost - rng.uniform(0.2, 0.9) * (prices[:, None] * matrix).sum(axis=0)
    single = np.ascontiguousarray(matrix, dtype=np.float32)
    state = _State(
        single, single.min(axis=1), cost, judged.astype(np.float32),
        short=(need - matrix[:, best].sum(axis=1)).astype(np.float32),
        weight=(prices + 1.0 / max(dense.sum(axis=0).mean(), 1.0)).astype(np.float32),
        chosen=best.copy(), free_at=np.zeros(len(best), np.int64),
        added=np.zeros(len(best), np.float32), swapped=np.zeros(len(best), np.float32),
    )  # fmt: skip
    found = _search(state, best, work, rng.uniform(0.03, 0.15), rng.integers(3, 16), new_seed(rng))
    return best[:-1] if found else None


@lean_kernel
def _search(state: _State, best: Flags, work: int, rise: float, tenure: Any, seed: Seed) -> bool:
    none, spent, record, move = len(best) - 1, 0.0, np.inf, 0
    for column in range(none):
        spent += state.cost[column] * state.chosen[column]
    while work > 0:
        move += 1
        broken = 0
        for short in state.short:
            broken += short > 0.0
        if not broken and spent < record:
            record = spent - 1e-9
            for column in range(none):
                best[column] = state.chosen[column]
        for row in range(len(state.short)):
            if state.short[row] > 0.0 and spent < record:
                state.weight[row] = min(state.weight[row] * (1.0 + rise / broken), 1e6)
            elif spent >= record or not broken:
                state.weight[row] = max(state.weight[row] * (1.0 - _DECAY / len(state.short)), 1e-6)
        leaving, entering, effort = _best_move(state, move, record - spent)
        work -= effort
        for row in range(len(state.short)):
            state.short[row] += state.matrix[row, leaving] - state.matrix[row, entering]
        spent += state.cost[entering] - state.cost[leaving]
        state.chosen[leaving], state.chosen[entering], state.chosen[none] = False, True, False
        state.free_at[leaving] = move + tenure + below(seed, tenure)
        state.free_at[entering] = move + 1 + below(seed, 3)
    return bool(record < np.inf)


@inner_kernel
def _best_move(state: _State, move: int, room: float) -> tuple[int, int, int]:
    """The column to drop and the column to add, and the work of finding them."""
    none, added, swapped = len(state.chosen) - 1, state.added, state.swapped
    passes = 8
    for column in range(none):
        barred = state.chosen[column] | (state.free_at[column] > move)
        added[column] = _BARRED if barred else state.judged[column]
    added[none] = 0.0
    for row in range(len(state.short)):
        if state.short[row] > state.least[row]:
            _charge(added, state.matrix[row], state.weight[row], state.short[row], -_BARRED)
            passes += 1
    leaving, entering, best = none, none, _BARRED / 2
    for dropped in range(none + 1):
        if dropped < none and not (state.chosen[dropped] and state.free_at[dropped] <= move):
            continue
        for column in range(none + 1):
            swapped[column] = added[column] - state.judged[dropped]
        for row in range(len(state.short)):
            before = state.short[row]
            after = before + state.matrix[row, dropped]
            if after != before and max(before, after) > state.least[row]:
                _charge(swapped, state.matrix[row], state.weight[row], after, before)
                passes += 1
        better = 0
        for column in range(none + (dropped < none)):
            better += swapped[column] < best
        if better:
            for column in range(none + (dropped < none)):
                if swapped[column] < best:
                    leaving, entering, best = dropped, column, swapped[column]
        passes += 4 + len(state.short) // 32
    return leaving, entering, passes * (15 + none // 8)


@inner_kernel
def _charge(scores: Singles, row: Singles, weight: Any, after: Any, before: Any) -> None:
    """Add the penalty for what each column leaves of one shortage, less that of another."""
    zero = np.float32(0.0)
    for column in range(len(scores)):
        one, other = after - row[column], before - row[column]
        scores[column] += weight * (
            (one if one > zero else zero) - (other if other > zero else zero)
        )
