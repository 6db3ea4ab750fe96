"""A large linear program to about four digits, on the few columns that can matter.

The method is the restarted, reflected Halpern form of primal-dual hybrid gradient (Lu and Yang,
2024), scaled as by Applegate and others (2021). Unlike theirs it works on a set of columns that is
priced anew between restarts, and it polishes its duals into a bound over all columns.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.solver.context import Run
from lotwise.solver.program import Floats, Ints, Program
from lotwise.solver.sifting import steps
from lotwise.solver.sifting.duality import Pricing, Restriction, price, restrict
from lotwise.solver.sifting.scaling import equilibrate

_BATCH = 25
# The usual first weight is too high here, and one that adapts freely runs away whenever the working
# set has no solution.
_FIRST_WEIGHT = 0.1
_WEIGHT_RANGE = 2.0


class FirstOrder:
    """`x` and `duals` carry over from call to call, also when the program's bounds have changed.

    The program's gates are written out as rows, after its own `rows`.
    """

    def __init__(self, run: Run, program: Program, rows: int, weight: float = 0.0) -> None:
        self.run, self.rows = run, rows
        self.x: Floats = np.clip(0.0, program.lower, program.upper)
        self.duals = np.zeros(program.rows)
        self.weight = self.natural_weight = weight
        self._entries = _arrays(program.matrix)[:2]
        self._gate_rows = sparse.csr_array(program.matrix[rows:])

    def working_set(self, program: Program, per_row: int) -> Ints:
        """The columns in use, and in each row those that come nearest to being worth using."""
        reduced = program.cost - program.matrix.T @ self.duals
        free = program.lower != program.upper
        used = self.x != program.lower
        used[self._gate_rows[np.flatnonzero(self.duals[self.rows :])].indices] = True
        used |= np.diff(program.matrix.indptr) == 0
        reduced[used | ~free] = np.inf
        costs, chosen = np.full((self.rows, per_row), np.inf), np.full((self.rows, per_row), -1)
        steps.cheapest_by_row(*self._entries, reduced, costs, chosen)
        used[chosen[chosen >= 0]] = True
        used[self._gate_rows.indices[self._gate_rows.data < 0]] = True
        return np.flatnonzero(used & free)

    def advance(self, program: Program, iterations: int, per_row: int = 4) -> Restriction:
        """Price a working set, and take about this many steps on it."""
        self.x = np.clip(self.x, program.lower, program.upper)
        part = restrict(program, self.working_set(program, per_row))
        scaled = _Scaled(part.program)
        point = np.append(self.x[part.columns], self.duals[part.rows]) / scaled.scale
        if not self.weight:
            self.weight = self.natural_weight = _FIRST_WEIGHT * scaled.first_weight()
        while iterations > 0:
            point, done = self._until_restart(scaled, point, iterations)
            iterations -= done
        point *= scaled.scale
        x, lower = point[: scaled.width], part.program.lower
        self.x = part.lift(np.where(x - lower < 1e-9, lower, x))
        self.duals = np.zeros(program.rows)
        self.duals[part.rows] = point[scaled.width :]
        return part

    def pricing(self, program: Program, part: Restriction, *, costs: bool = True) -> Pricing:
        """The bound of the polished duals. Without `costs`, one above zero proves infeasibility."""
        small, duals = part.program, self.duals[part.rows]
        if not costs:
            program, small = (replace(p, cost=0 * p.cost, offset=0.0) for p in (program, small))
        reduced = small.cost - small.matrix.T @ duals
        arrays = (*_arrays(sparse.csr_array(small.matrix)), *_vectors(small))
        for _ in range(2):
            steps.ascend(*arrays, duals, reduced)
        polished = np.zeros(program.rows)
        polished[part.rows] = duals
        return price(program, polished)

    def shortfall(self, program: Program) -> float:
        """By how much `x` misses the rows, as a share of all that is in them."""
        used = np.flatnonzero(self.x)
        matrix, x = program.matrix[:, used], self.x[used]
        activity, size = matrix @ x, abs(matrix) @ np.abs(x)
        missed = np.maximum(program.row_lower - activity, activity - program.row_upper).clip(0.0)
        unit = np.ones(program.rows)
        np.maximum.at(unit, matrix.indices, np.abs(matrix.data))
        return float((missed / unit).sum() / max((size / unit)[: self.rows].sum(), 1.0))

    def _until_restart(self, scaled: _Scaled, anchor: Floats, most: int) -> tuple[Floats, int]:
        point, image = anchor.copy(), anchor.copy()
        vectors = (*scaled.arrays, anchor, point, image, np.zeros(scaled.height))
        first = last = steps.iterate(*vectors, self.weight, 0, 1)
        done = 1
        while done < most:
            self.run.check()
            residual = steps.iterate(*vectors, self.weight, done, _BATCH)
            done += _BATCH
            if residual <= 0.04 * first or last < residual <= 0.5 * first:
                break
            last = residual
        primal, dual = (
            math.sqrt((each**2).sum()) for each in np.split(image - anchor, [scaled.width])
        )
        if min(primal, dual) > 1e-9:
            self.weight *= min(max(dual / primal / self.weight, 1 / 16), 16) ** 0.5
            self.weight = min(
                max(self.weight, self.natural_weight / _WEIGHT_RANGE),
                self.natural_weight * _WEIGHT_RANGE,
            )
        return image, done


class _Scaled:
    """The program with a matrix of norm at most 1."""

    def __init__(self, program: Program) -> None:
        matrix = program.matrix
        self.height, self.width = matrix.shape
        by_row, by_column, values = equilibrate(matrix)
        self.scale = np.append(by_column, by_row)
        self.program = program = replace(
            program,
            cost=program.cost * by_column,
            lower=program.lower / by_column,
            upper=program.upper / by_column,
            row_lower=program.row_lower * by_row,
            row_upper=program.row_upper * by_row,
        )
        self.arrays = (*_arrays(matrix)[:2], values, *_vectors(program))

    def first_weight(self) -> float:
        """Equations tell the size of a solution; the limit of a loose inequality does not."""
        program = self.program
        limits = program.row_lower[np.isfinite(program.row_lower) & (program.row_lower > 0)]
        equal = program.row_lower[
            (program.row_lower == program.row_upper) & (program.row_lower > 0)
        ]
        sizes = (program.cost, math.sqrt(2) * (equal if len(equal) > len(limits) / 2 else limits))
        cost, limit = (math.sqrt((each**2).sum()) for each in sizes)
        return cost / limit if cost and limit else 1.0


def _arrays(
    matrix: sparse.csc_array | sparse.csr_array,
) -> tuple[steps.Indices, steps.Indices, Floats]:
    return matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data


def _vectors(program: Program) -> tuple[Floats, Floats]:
    return (
        np.column_stack([program.cost, program.lower, program.upper]),
        np.column_stack([program.row_lower, program.row_upper]),
    )
