"""Rows that cut off the fractional solution of a plain program, and no whole one."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from lotwise.solver.bits import Words, combine_rows, row_masks
from lotwise.solver.context import Run
from lotwise.solver.program import Floats, Program
from lotwise.solver.root.relaxation import Root, solved

MOST_COLUMNS = 6000
_ROUNDS = 20
_VIOLATION = 0.02
_Cuts = tuple[sparse.csr_array, Floats]


def strengthen(run: Run, root: Root, objective: float) -> Root:
    """Add cuts for as long as each round closes a fair share of the gap to `objective`."""
    lp, original, rng = root.lp, root.program, np.random.default_rng(run.options.seed % 2**63)
    if lp is None or original.columns > MOST_COLUMNS or not (original.row_upper == 1).any():
        return root
    misses = 0
    for _ in range(_ROUNDS):
        matrix, upper = _most_violated(root, [_cliques(root, original, rng), _halves(root, rng)])
        if not len(upper):
            break
        lp.add_rows(matrix, -np.inf, upper)
        solution = lp.solve_in(run)
        if solution.status != "optimal":
            break
        program = root.program.with_rows(matrix, -np.inf, upper)
        idle = np.flatnonzero(lp.basis()[program.columns :])
        idle = idle[idle >= original.rows]
        lp.delete_rows(idle)
        kept = np.delete(np.arange(program.rows), idle)
        program = Program(
            program.cost, program.lower, program.upper, program.integer, program.matrix[kept],
            program.row_lower[kept], program.row_upper[kept], program.offset,
        )  # fmt: skip
        solution = lp.solve_in(run)
        if solution.status != "optimal":
            break
        before, root = root, solved(program, lp, solution)
        gap = min(objective - before.bound, abs(before.bound))
        misses += root.bound - before.bound < 0.01 * gap
        if misses == 2:
            break
    return root


def _most_violated(root: Root, found: list[_Cuts]) -> _Cuts:
    matrix = sparse.vstack([each[0] for each in found], format="csr")
    upper = np.concatenate([each[1] for each in found])
    excess = matrix @ root.x - upper
    depth = excess / np.sqrt(matrix.power(2) @ (0.05 + (root.x > 1e-6))).clip(min=1e-9)
    order = np.argsort(-depth, kind="stable")[: 20 + root.size // 2]
    order = order[excess[order] > _VIOLATION]
    return matrix[order], upper[order]


def _cliques(root: Root, program: Program, rng: np.random.Generator) -> _Cuts:
    """Grow a set of clashing columns from each fractional one, the largest values first."""
    count = program.columns
    noisy = np.where(root.x > 1e-6, root.x * rng.uniform(0.7, 1.3, count), 0.0)
    order = np.lexsort((-root.reduced, noisy))
    matrix = program.matrix[np.flatnonzero(program.row_upper == 1)][:, order]
    rivals = _numbers(combine_rows(matrix, row_masks(matrix), np.bitwise_or))
    rivals = [each & ~(1 << column) for column, each in enumerate(rivals)]
    values, first = root.x[order].tolist(), int((noisy == 0).sum())
    cliques: dict[tuple[int, ...], None] = {}
    for seed in range(first, count):
        members, candidates, total = [seed], rivals[seed], values[seed]
        while candidates and (candidates >> first or total > 1 + _VIOLATION):
            members.append(column := candidates.bit_length() - 1)
            candidates, total = candidates & rivals[column], total + values[column]
        if total > 1 + _VIOLATION and len(members) > 1:
            cliques[tuple(sorted(members))] = None
    return _incidence([order[list(each)] for each in cliques], count), np.ones(len(cliques))


def _halves(root: Root, rng: np.random.Generator) -> _Cuts:
    """Half the sum of some tight rows, rounded down (Caprara and Fischetti 1996).

    Elimination modulo 2 finds sums that are odd on the right, and even in the columns of greatest
    value (Koster, Zymolka and Kutschka 2009).
    """
    program = root.program
    tight = np.flatnonzero(program.row_upper - program.matrix @ root.x < 1e-6)
    rows, upper = program.matrix[tight].tocsr(), program.row_upper[tight]
    tight_order = np.argsort(np.diff(rows.indptr) * rng.uniform(0.5, 1.5, len(tight)))
    rows, upper = rows[tight_order], upper[tight_order]
    support = np.flatnonzero(root.x > 1e-6)
    support = support[np.argsort(root.x[support], kind="stable")]
    odd = sparse.csc_array(rows[:, support].toarray() % 2)
    values, parities = root.x[support].tolist(), (upper % 2).astype(int).tolist()
    sums = dict.fromkeys(_odd_sums(_numbers(row_masks(odd)), parities, values))
    chosen = _incidence([np.array(list(_places(each))) for each in sums], len(tight))
    cuts = chosen @ rows
    cuts.data = np.floor(cuts.data / 2)
    cuts.eliminate_zeros()
    return cuts, np.floor(chosen @ upper / 2)


def _odd_sums(rows: list[int], parities: list[int], values: list[float]) -> Iterator[int]:
    """Sets of rows, as bits, whose odd columns are worth less than 1 in all."""
    pivots: dict[int, tuple[int, int, int]] = {}
    for place, (columns, parity) in enumerate(zip(rows, parities, strict=True)):
        used = 1 << place
        while True:
            if parity and _is_light(columns, values):
                yield used
            if (top := columns.bit_length()) not in pivots:
                break
            other = pivots[top]
            columns, parity, used = columns ^ other[0], parity ^ other[1], used ^ other[2]
        if columns:
            pivots[top] = (columns, parity, used)


def _is_light(columns: int, values: list[float]) -> bool:
    total = 0.0
    for place in _places(columns):
        total += values[place]
        if total > 0.8:
            return False
    return True


def _places(bits: int) -> Iterator[int]:
    while bits:
        yield (place := bits.bit_length() - 1)
        bits ^= 1 << place


def _numbers(masks: Words) -> list[int]:
    return [int.from_bytes(mask.tobytes(), "little") for mask in masks]


def _incidence(sets: list[np.ndarray], width: int) -> sparse.csr_array:
    starts = np.cumsum([0, *map(len, sets)])
    members = np.concatenate([np.zeros(0, dtype=np.int64), *sets])
    return sparse.csr_array((np.ones(len(members)), members, starts), shape=(len(sets), width))
