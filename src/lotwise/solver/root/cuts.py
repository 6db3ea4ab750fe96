"""Rows that cut off the fractional solution of a plain program, and no whole one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.solver.bits import Words, combine_rows, pack, row_masks, unpack
from lotwise.solver.context import Run
from lotwise.solver.program import Flags, Floats, Ints, Program
from lotwise.solver.root.relaxation import Root, solved

_MOST_COLUMNS = 6000
_HEAVIEST = 0.9
_MOST_SUMS = 1000
_MOST_ALIKE = 0.8
_VIOLATION = 0.02
_Cuts = tuple[sparse.csr_array, Floats]


def can_cut(root: Root) -> bool:
    program = root.program
    return bool(root.lp and program.columns <= _MOST_COLUMNS and (program.row_upper == 1).any())


def strengthen(run: Run, root: Root, rng: np.random.Generator) -> Root | None:
    """The relaxation after one round of cuts, if any are found. It takes over `root.lp`."""
    lp, own_rows = root.lp, run.program.rows
    matrix, upper = _most_violated(root, [_cliques(root, run.program, rng), _halves(root, rng)])
    if lp is None or not len(upper):
        return None
    lp.add_rows(matrix, -np.inf, upper)
    if lp.solve_in(run).status != "optimal":
        return None
    program = root.program.with_rows(matrix, -np.inf, upper)
    idle = own_rows + np.flatnonzero(lp.basis()[program.columns + own_rows :])
    lp.delete_rows(idle)
    kept = np.delete(np.arange(program.rows), idle)
    program = replace(
        program, matrix=program.matrix[kept],
        row_lower=program.row_lower[kept], row_upper=program.row_upper[kept],
    )  # fmt: skip
    solution = lp.solve_in(run)
    return solved(program, lp, solution) if solution.status == "optimal" else None


def _most_violated(root: Root, found: list[_Cuts]) -> _Cuts:
    """The deepest cuts, leaving out those that point much the same way as a deeper one."""
    matrix = sparse.vstack([each[0] for each in found], format="csr")
    upper = np.concatenate([each[1] for each in found])
    excess = matrix @ root.x - upper
    depth = excess / np.sqrt(matrix.power(2) @ (0.05 + (root.x > 1e-6))).clip(min=1e-9)
    order = np.argsort(-depth, kind="stable")[:_MOST_SUMS]
    order = order[excess[order] > _VIOLATION]
    shapes = matrix[order][:, root.x > 1e-6]
    norms = np.sqrt(shapes.power(2).sum(axis=1))
    overlap = (shapes @ shapes.T).toarray()
    open_ = np.ones(len(order), dtype=bool)
    taken: list[int] = []
    while open_.any() and len(taken) < 20 + root.size // 3:
        taken.append(first := int(np.argmax(open_)))
        open_ &= overlap[first] < _MOST_ALIKE * norms[first] * norms
    return matrix[order[taken]], upper[order[taken]]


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
    """Half the sum of some rows, rounded down (Caprara and Fischetti 1996).

    A sum that is odd on the right is violated if its odd columns and its rows' slacks are worth
    less than 1. Elimination modulo 2, heaviest first, finds some (Koster, Zymolka, Kutschka 2009).
    """
    program, support = root.program, np.flatnonzero(root.x > 1e-6)
    slack = program.row_upper - program.matrix @ root.x
    touched = program.matrix[:, support].sum(axis=1) > 0
    near = np.flatnonzero((slack < _HEAVIEST) & touched)
    rows, upper = program.matrix[near].tocsr(), program.row_upper[near]
    odd = np.hstack([rows[:, support].toarray() % 2 == 1, np.eye(len(near), dtype=bool)])
    weights = np.concatenate([root.x[support], slack[near].clip(min=0)])
    lengths = np.diff(rows.indptr) * rng.uniform(0.7, 1.3, len(near))
    order = np.argsort(-weights * rng.uniform(0.6, 1.0, len(weights)), kind="stable")
    sums = _odd_sums(pack(odd), upper % 2 == 1, lengths, order[weights[order] > 1e-6])
    members = unpack(_lightest(sums, weights), len(weights))
    chosen = sparse.csr_array(members[:, len(support) :], dtype=np.float64)
    cuts = chosen @ rows
    cuts.data = np.floor(cuts.data / 2)
    cuts.eliminate_zeros()
    return cuts, np.floor(chosen @ upper / 2)


def _lightest(sums: Words, weights: Floats) -> Words:
    """The violated sums, or the shortest of them if there are many."""
    units, total = np.rint(weights.clip(max=1) * 63).astype(np.int64), np.zeros(len(sums))
    for bit in range(5, -1, -1):
        total += np.bitwise_count(sums & pack(units >> bit & 1 == 1)).sum(axis=1) << bit
        sums, total = sums[total < 63 * _HEAVIEST], total[total < 63 * _HEAVIEST]
    return sums[np.argsort(np.bitwise_count(sums).sum(axis=1), kind="stable")[:_MOST_SUMS]]


def _odd_sums(odd: Words, right: Flags, lengths: Floats, order: Ints) -> Words:
    """Every sum with an odd right side that arises as the columns are eliminated in order."""
    found, unused = [odd[:0]], np.ones(len(odd), dtype=bool)
    for column in order.tolist():
        holders = np.flatnonzero(odd[:, column // 64] & np.uint64(1 << column % 64))
        pivots = holders[unused[holders]]
        if len(pivots):
            pivot = pivots[np.argmin(lengths[pivots])]
            unused[pivot], others = False, holders[holders != pivot]
            odd[others] ^= odd[pivot]
            right[others] ^= right[pivot]
            lengths[others] += lengths[pivot]
            found.append(odd[others[right[others]]])
    return np.concatenate(found)


def _numbers(masks: Words) -> list[int]:
    return [int.from_bytes(mask.tobytes(), "little") for mask in masks]


def _incidence(sets: list[np.ndarray], width: int) -> sparse.csr_array:
    starts = np.cumsum([0, *map(len, sets)])
    members = np.concatenate([np.zeros(0, dtype=np.int64), *sets])
    return sparse.csr_array((np.ones(len(members)), members, starts), shape=(len(sets), width))
