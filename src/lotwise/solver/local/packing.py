"""Iterated tabu search for set packing: every row takes at most one column.

A move puts a column in and its rivals out (the push operator of Zhou, Hao and Goeffon 2017).
Unlike theirs, moves are judged with a part of the rows' prices taken off each column's worth, so
that freeing a dear lot counts for something before another bid has taken it.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from lotwise.solver.kernels import inner_kernel, lean_kernel, signed
from lotwise.solver.local.chance import Seed, below, new_seed
from lotwise.solver.local.guide import Guide
from lotwise.solver.program import Flags, Floats, Ints, Program

Gains = NDArray[np.int32]
WINNERS = 300
_BARRED = 1 << 29
_TENURE = 12
_KICK_EVERY = 50


def core_size(program: Program, basic: int, rng: np.random.Generator) -> int:
    return int(min(rng.uniform(0.55, 1.05) * program.columns, rng.uniform(1200, 2200)))


def search(
    program: Program, guide: Guide, start: Flags, work: int, rng: np.random.Generator
) -> Flags | None:
    matrix, worth, count = program.matrix, -program.cost, program.columns
    judged = worth + rng.uniform(0.35, 0.7) * (program.cost - guide.reduced)
    # No column has more rivals in a solution than rows, so sums stay clear of the bar.
    unit = 2.0**27 / (np.diff(matrix.indptr).max() + 1) / max(np.abs(judged).max(), 1e-300)
    winners = min(program.rows * count / matrix.nnz, WINNERS)
    best, moves = start.copy(), 30 + int(winners * 2 ** rng.uniform(-0.5, 3.5))
    _search(
        worth, (judged * unit).astype(np.int32), _rivals(program),
        matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64),
        best, np.zeros((3, count), dtype=bool), np.zeros(count, dtype=np.int32),
        np.zeros(program.rows, dtype=np.int64), np.zeros(count + 4 * _TENURE, dtype=np.int64),
        max(work // ((moves + 60) * (100 + count // 4)), 1), moves, rng.uniform(0.08, 0.35),
        new_seed(rng),
    )  # fmt: skip
    return best


def _rivals(program: Program) -> NDArray[np.int8]:
    """All bits set where two columns share a row, for use as a mask."""
    rivals = np.zeros((program.columns, program.columns), dtype=np.int8)
    rows = program.matrix.tocsr()
    _mark_rivals(rivals, rows.indptr.astype(np.int64), rows.indices.astype(np.int64))
    return rivals


@lean_kernel
def _mark_rivals(rivals: NDArray[np.int8], starts: Ints, columns: Ints) -> None:
    for row in range(len(starts) - 1):
        members = columns[starts[row] : starts[row + 1]]
        for one in members:
            for other in members:
                rivals[one, other] = -1 if one != other else 0


@lean_kernel
def _search(
    worth: Floats, judged: Gains, rivals: NDArray[np.int8], starts: Ints, rows: Ints,
    best: Flags, sets: Flags, gain: Gains, owner: Ints, queue: Ints,
    rounds: int, moves: int, allowance: float, seed: Seed,
) -> None:  # fmt: skip
    """Each round walks on from the last result within `allowance` average winners of the best."""
    home, found, chosen = sets[0], sets[1], sets[2]
    record = -1.0
    for column in range(len(best)):
        home[column] = best[column]
    for _ in range(rounds):
        value = _walk(
            worth, judged, rivals, starts, rows, home, found, chosen, gain, owner, queue,
            _anchor(worth, seed), moves, seed,
        )  # fmt: skip
        winners = 1
        for column in range(len(best)):
            winners += found[column]
        if value > record - allowance * record / winners:
            for column in range(len(best)):
                home[column] = found[column]
                best[column] = found[column] if value > record else best[column]
        record = max(record, value)


@inner_kernel
def _anchor(worth: Floats, seed: Seed) -> int:
    """Mostly a large column to hold through a walk, since moves alone seldom let one stay."""
    if below(seed, 4) == 0:
        return -1
    anchor = below(seed, len(worth))
    for _ in range(2 + below(seed, 8)):
        other = below(seed, len(worth))
        anchor = other if worth[other] > worth[anchor] else anchor
    return anchor


@inner_kernel
def _walk(
    worth: Floats, judged: Gains, rivals: NDArray[np.int8], starts: Ints, rows: Ints,
    home: Flags, found: Flags, chosen: Flags, gain: Gains, owner: Ints, queue: Ints,
    anchor: int, moves: int, seed: Seed,
) -> float:  # fmt: skip
    """Leave in `found` the best of a tabu walk from `home`, once that is well under way."""
    count, value, record = len(worth), 0.0, -1.0
    due = queue[count:]  # by move, the first of a chain of columns whose bar then ends
    for slot in range(len(due)):
        due[slot] = -1
    for row in range(len(owner)):
        owner[row] = -1
    for column in range(count):
        gain[column], chosen[column] = judged[column], False
    if anchor >= 0:
        _shift(gain, rivals[anchor], -_BARRED)
    for move in range(-count, moves):
        if move < 0:
            column = move + count
            if not home[column]:
                continue
        else:
            column, due[move % len(due)] = due[move % len(due)], -1
            while column >= 0:
                gain[column] += _BARRED
                column = queue[column]
            kick = move == 0 or below(seed, _KICK_EVERY) == 0
            column = below(seed, count) if kick else _best(gain)
            column = anchor if move == 0 and anchor >= 0 else column
        if gain[column] > -_BARRED // 2:
            for row in rows[starts[column] : starts[column + 1]]:
                rival = owner[row]
                if rival >= 0:
                    for freed in rows[starts[rival] : starts[rival + 1]]:
                        owner[freed] = -1
                    slot = (move + _TENURE + below(seed, _TENURE)) % len(due)
                    queue[rival], due[slot], chosen[rival] = due[slot], rival, False
                    value -= worth[rival]
                    _shift(gain, rivals[rival], judged[rival])
                owner[row] = column
            gain[column] -= _BARRED
            chosen[column], value = True, value + worth[column]
            _shift(gain, rivals[column], -judged[column])
        if move > 20 and value > record:
            record = value
            for column in range(count):
                found[column] = chosen[column]
    return record


@inner_kernel
def _shift(gain: Gains, mask: NDArray[np.int8], amount: Any) -> None:
    amount = np.int32(amount)
    for column in range(len(gain)):
        gain[column] = np.int32(gain[column] + np.int32(np.int32(mask[column]) & amount))


@inner_kernel
def _best(gain: Gains) -> int:
    """The place of the greatest gain, in two passes that both vectorise."""
    top, chosen = np.int32(-(2**31)), np.int32(0)
    for column in range(len(gain)):
        top = gain[column] if gain[column] > top else top
    for column in range(len(gain)):
        place = np.int32(column) if gain[column] == top else np.int32(0)
        chosen = place if place > chosen else chosen
    return signed(chosen)
