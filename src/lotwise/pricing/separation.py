"""Two ways to find Chvátal-Gomory cuts that a point breaks. Both give weights and divisors."""

from __future__ import annotations

import numpy as np
from scipy import linalg, sparse

from lotwise.clearing.draft import Matrix
from lotwise.market.arrays import Flags, Floats, Ints

Recipes = list[tuple[Ints, int]]
_DIVISORS = np.arange(2, 241)
_FINE_DIVISOR = 100_000
_MULTIPLES = (1, -1, 2, 3)
_STARTS = 48
_STEPS = 40


def from_basis(matrix: Matrix, x: Floats, basic: Flags) -> Recipes:
    """Gomory's cuts, from the rows of the basis's inverse. `basic` is by column, then by row."""
    width = len(x)
    columns, tight = np.flatnonzero(basic[:width]), np.flatnonzero(~basic[width:])
    distance = np.abs(x - np.round(x))[columns]
    sources = np.argsort(-distance, kind="stable")[: min(40, 4 + 1_000_000 // width)]
    sources = sources[distance[sources] > 1e-4]
    square = matrix[tight][:, columns].toarray()
    units = np.eye(len(columns))[:, sources]
    inverse = np.zeros((len(sources), matrix.shape[0]))
    inverse[:, tight] = linalg.lu_solve(linalg.lu_factor(square), units, trans=1).T
    return [_whole(multiple * row) for row in inverse for multiple in _MULTIPLES]


def _whole(multipliers: Floats) -> tuple[Ints, int]:
    """The fractional parts as weights over a divisor: exactly if it is small, else rounded up."""
    parts = multipliers - np.floor(multipliers + 1e-9)
    used = parts > 1e-9
    scaled = np.outer(_DIVISORS, parts[used])
    fits = np.abs(scaled - np.round(scaled)).max(axis=1, initial=0.0) < 1e-6
    if fits.any():
        divisor = int(_DIVISORS[fits.argmax()])
        return np.round(parts * divisor).astype(np.int64), divisor
    return (np.ceil(parts * _FINE_DIVISOR + 1e-3) * used).astype(np.int64), _FINE_DIVISOR


def by_search(
    matrix: Matrix, limits: Ints, x: Floats, divisor: int, rng: np.random.Generator
) -> Recipes:
    """Cuts with a small prime divisor, by changing one weight at a time from many random starts.

    What a cut loses against x is its rows' slack and the remainders that rounding drops.
    """
    used = np.flatnonzero(np.abs(x) > 1e-9)
    held = matrix[:, used]
    rows = np.flatnonzero(np.diff(held.indptr))
    slack, size = (limits - held @ x[used])[rows], np.append(x[used], -1.0)
    entries = np.column_stack([held[rows].toarray(), limits[rows]]) % divisor
    classes = [sparse.csr_array(entries == rest, dtype=float) for rest in range(1, divisor)]
    weights = _starts(abs(held[rows]), rng) * rng.integers(1, divisor, (_STARTS, len(rows)))
    remainders = (sparse.csr_array(weights) @ entries) % divisor
    going = np.arange(_STARTS if len(rows) else 0)
    for _ in range(_STEPS):
        if not len(going):
            break
        rests, now = remainders[going], weights[going]
        # The change in the loss if a remainder moves on by each amount.
        moved = {
            by: (size * (by - divisor * (rests >= divisor - by))).T for by in range(1, divisor)
        }
        changes = np.hstack(
            [
                np.transpose(
                    sum(each @ moved[step * rest % divisor] for rest, each in enumerate(classes, 1))
                )
                + (step - divisor * (now >= divisor - step)) * slack
                for step in range(1, divisor)
            ]
        )
        better = changes.min(axis=1) < -1e-7
        going, (step, row) = going[better], np.divmod(changes.argmin(axis=1)[better], len(rows))
        weights[going, row] = (weights[going, row] + step + 1) % divisor
        remainders[going] = (remainders[going] + (step[:, None] + 1) * entries[row]) % divisor
    full = np.zeros((_STARTS, len(limits)), dtype=np.int64)
    full[:, rows] = weights
    return [(row, divisor) for row in full[weights @ slack + remainders @ size < -1e-4]]


def _starts(held: Matrix, rng: np.random.Generator) -> Flags:
    """For each start, a few rows that lie near to each other."""
    count = held.shape[0]
    if not count:
        return np.zeros((_STARTS, 0), dtype=bool)
    near = (held[rng.integers(count, size=_STARTS)] @ held.T).toarray() > 0
    share = rng.integers(2, 12, (_STARTS, 1)) / near.sum(axis=1, keepdims=True)
    starts: Flags = near & (rng.random(near.shape) < np.minimum(share, 0.5))
    return starts
