"""Row-weighting local search for set covering (Gao, Yao, Weise and Li 2015).

The cover is kept cheaper than the best one, and rows that stay bare grow heavier until they are
covered. Unlike theirs, the weights start from the rows' prices and columns have costs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from lotwise.solver.kernels import inner_kernel, lean_kernel
from lotwise.solver.local.chance import Seed, below, new_seed
from lotwise.solver.local.guide import Guide
from lotwise.solver.program import Flags, Floats, Ints, Program

WINNERS = 600


class _Cover(NamedTuple):
    cost: Floats
    col_start: Ints
    col_row: Ints
    row_start: Ints
    row_col: Ints
    weight: Floats
    score: Floats  # the weight that a column would cover, or that it alone covers
    covers: Ints  # how many chosen columns hold each row
    holder: Ints  # the sum of their numbers, which names the column where there is just one
    members: Ints  # the chosen columns first, with their count in the last place
    member_at: Ints
    bare: Ints  # the bare rows, likewise
    bare_at: Ints
    moved: Ints


def core_size(program: Program, basic: int, rng: np.random.Generator) -> int:
    return int(min(basic, 0.8 * program.rows, 1500) * rng.uniform(6, 12)) + 50


def search(
    program: Program, guide: Guide, start: Flags, work: int, rng: np.random.Generator
) -> Flags | None:
    columns, rows, n, m = program.matrix, program.matrix.tocsr(), program.columns, program.rows
    if not np.diff(rows.indptr).all():
        return None
    prices = np.maximum(guide.duals, 0.0)
    weight = np.rint(1.0 + 10 ** rng.uniform(0, 2) * prices / max(prices.mean(), 1e-300))
    indices = (columns.indptr, columns.indices, rows.indptr, rows.indices)
    col_start, col_row, row_start, row_col = (each.astype(np.int64) for each in indices)
    cover = _Cover(
        program.cost, col_start, col_row, row_start, row_col, weight, columns.T @ weight,
        covers=np.zeros(m, np.int64), holder=np.zeros(m, np.int64),
        members=np.zeros(n + 1, np.int64), member_at=np.zeros(n, np.int64),
        bare=np.arange(m + 1), bare_at=np.arange(m), moved=np.full(n, -100),
    )  # fmt: skip
    best = start.copy()
    _search(cover, best, work, new_seed(rng))
    return best


@lean_kernel
def _search(cover: _Cover, best: Flags, work: int, seed: Seed) -> None:
    spent, record, added = 0.0, np.inf, -1
    for column in range(len(best)):
        if best[column]:
            _add(cover, column)
            spent += cover.cost[column]
    move = 0
    while work > 0 or record == np.inf:
        move += 1
        if cover.bare[-1]:
            row = cover.bare[below(seed, cover.bare[-1])]
            added = _best_to_add(cover, row, move - 1 - below(seed, 2))
            work -= _add(cover, added)
            spent, cover.moved[added] = spent + cover.cost[added], move
        while cover.members[-1] and (spent > record or not cover.bare[-1]):
            if not cover.bare[-1] and spent <= record:
                record = spent * (1.0 - 1e-9)
                for column in range(len(best)):
                    best[column] = False
                for column in cover.members[: cover.members[-1]]:
                    best[column] = True
            column = _best_to_drop(cover, added)
            work -= _drop(cover, column) + 2 * cover.members[-1]
            spent, cover.moved[column] = spent - cover.cost[column], move
        for row in cover.bare[: cover.bare[-1]]:
            cover.weight[row] += 1.0
            work -= _rescore(cover, row, 1.0)


@inner_kernel
def _best_to_add(cover: _Cover, row: int, recent: int) -> int:
    """The best value for money not moved since `recent`; of equals, the one longest at rest."""
    chosen, best = cover.row_col[cover.row_start[row]], -1.0
    for column in cover.row_col[cover.row_start[row] : cover.row_start[row + 1]]:
        lead = cover.score[column] - best * cover.cost[column]
        better = lead > 0.0 or (lead == 0.0 and cover.moved[column] < cover.moved[chosen])
        if better and cover.moved[column] < recent:
            chosen, best = column, cover.score[column] / cover.cost[column]
    return chosen  # type: ignore[no-any-return]


@inner_kernel
def _best_to_drop(cover: _Cover, spared: int) -> int:
    chosen, best = cover.members[0], np.inf
    for column in cover.members[: cover.members[-1]]:
        lead = best * cover.cost[column] - cover.score[column]
        better = lead > 0.0 or (lead == 0.0 and cover.moved[column] < cover.moved[chosen])
        if better and column != spared:
            chosen, best = column, cover.score[column] / cover.cost[column]
    return chosen  # type: ignore[no-any-return]


@inner_kernel
def _add(cover: _Cover, column: int) -> int:
    score, work = cover.score[column], 50
    _enlist(cover.members, cover.member_at, column)
    for row in cover.col_row[cover.col_start[column] : cover.col_start[column + 1]]:
        if cover.covers[row] == 0:
            _unlist(cover.bare, cover.bare_at, row)
            work += _rescore(cover, row, -cover.weight[row])
        elif cover.covers[row] == 1:
            cover.score[cover.holder[row]] -= cover.weight[row]
        cover.covers[row] += 1
        cover.holder[row] += column
        work += 6
    cover.score[column] = score
    return work


@inner_kernel
def _drop(cover: _Cover, column: int) -> int:
    score, work = cover.score[column], 50
    _unlist(cover.members, cover.member_at, column)
    for row in cover.col_row[cover.col_start[column] : cover.col_start[column + 1]]:
        cover.covers[row] -= 1
        cover.holder[row] -= column
        if cover.covers[row] == 0:
            _enlist(cover.bare, cover.bare_at, row)
            work += _rescore(cover, row, cover.weight[row])
        elif cover.covers[row] == 1:
            cover.score[cover.holder[row]] += cover.weight[row]
        work += 6
    cover.score[column] = score
    return work


@inner_kernel
def _rescore(cover: _Cover, row: int, change: float) -> int:
    columns = cover.row_col[cover.row_start[row] : cover.row_start[row + 1]]
    for column in columns:
        cover.score[np.uint64(column)] += change
    return len(columns) + 10


@inner_kernel
def _enlist(items: Ints, places: Ints, item: int) -> None:
    items[items[-1]], places[item] = item, items[-1]
    items[-1] += 1


@inner_kernel
def _unlist(items: Ints, places: Ints, item: int) -> None:
    items[-1] -= 1
    last = items[items[-1]]
    items[places[item]], places[last] = last, places[item]
