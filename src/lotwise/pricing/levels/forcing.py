"""The least concession with which a bid ties, from solves in which it must win something.

What the bid gains from a concession grows with what it wins, so this is the least of a ratio,
found by the method of Dinkelbach (1967). A bid that is all or nothing needs one solve.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from lotwise.clearing import Model
from lotwise.clearing.budget import Budget
from lotwise.clearing.draft import matrix_of
from lotwise.clearing.precision import half_cent
from lotwise.clearing.variants import solve_variant, with_ones
from lotwise.market.arrays import Floats, Ints
from lotwise.solver import Options, Program, Solution

# Of a divisible lot, this much of a unit is the least that counts as winning something.
_LEAST = 1e-3


@dataclass(frozen=True, eq=False)
class Level:
    """No concession under `low` wins, and `high` does, in the award `x`. Both infinite: none does.

    With `searched`, it loses just short of `high`, but that proves nothing of smaller concessions.
    """

    low: float = 0.0
    high: float = math.inf
    x: Floats | None = None
    searched: bool = False


def forced(model: Model, program: Program, slots: Ints) -> Program:
    """The program in which these slots get something."""
    columns = np.unique(model.units[slots].indices)
    columns = columns[program.upper[columns] > 0]
    if len(columns) == 1 and program.integer[columns[0]] and program.upper[columns[0]] == 1:
        return with_ones(program, columns)
    least = _LEAST * np.minimum(program.upper[columns], 1.0)
    row = matrix_of(
        0, columns, np.where(program.integer[columns], 1.0, 1 / least), (1, program.columns)
    )
    return with_ones(program, _common_gates(program, columns)).with_rows(row, 1.0, np.inf)


def _common_gates(program: Program, columns: Ints) -> Ints:
    """The columns that are 1 whichever of these is used."""
    if program.gate is None or not len(columns):
        return columns[:0]
    chains = [columns]
    while (above := np.where(chains[-1] >= 0, program.gate[chains[-1]], -1)).max() >= 0:
        chains.append(above)
    met, times = np.unique(np.concatenate(chains), return_counts=True)
    common: Ints = met[(met >= 0) & (times == len(columns)) & np.isin(met, program.gate)]
    return common


def solve_tidily(model: Model, program: Program, options: Options) -> Solution:
    found = solve_variant(model, program, options)
    if found.x is None:
        return found
    x = model.tidy(found.x)
    return replace(found, x=x, objective=program.value(x))


def least_concession(
    model: Model,
    program: Program,
    direction: Floats,
    tie: float,
    known: Level,
    limit: float,
    budget: Budget,
) -> Level:
    """`program` is forced, `tie` is the award's objective, and no concession passes `limit`."""
    tolerance = half_cent(model.market, tie)
    moved = np.flatnonzero(direction)
    most = float(np.maximum(direction[moved], 0.0) @ program.upper[moved])
    constant = bool((program.lower[moved] == program.upper[moved]).all())
    level, tried = known, 0.0 if constant or known.x is None else min(known.high, limit)
    while True:
        variant = replace(program, cost=program.cost - tried * direction)
        found = solve_tidily(model, variant, budget.rest(start=level.x))
        if found.status == "infeasible":
            return level if level.x is not None else Level(math.inf)
        if found.bound > tie:
            level = replace(
                level, low=max(level.low, tried + (found.bound - tie) / most if most else math.inf)
            )
        if found.x is not None:
            level = _improved(
                level, found.x, program.value(found.x) - tie, float(direction @ found.x)
            )
        nothing_better = found.bound >= tie - tolerance and level.high <= tried * (1 + 1e-9)
        tight = found.objective - found.bound <= tolerance
        if nothing_better or level.high == 0 or (constant and tight):
            return replace(level, low=level.high)
        following = min(level.high, limit)
        if following == math.inf:  # so far it has won only what a concession does not touch
            following = min(100 * tried + 1, 1e9)
        if found.status != "solved" or following == tried:
            return level
        tried = following


def _improved(level: Level, x: Floats, behind: float, weight: float) -> Level:
    concession = 0.0 if behind <= 1e-9 else behind / weight if weight > 0 else math.inf
    return replace(level, high=concession, x=x) if concession < level.high else level
