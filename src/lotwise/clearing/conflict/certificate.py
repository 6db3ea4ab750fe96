"""A clash that the linear relaxation shows, found with one linear program.

One slack loosens all demands together. At its least value the demands with a dual value cannot
all be met (Gleeson and Ryan 1990). Gates are left out, which keeps the program small.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.clearing.conflict.demands import Demands
from lotwise.clearing.variants import without_needless
from lotwise.market.arrays import Floats, Ints, totals
from lotwise.solver import LinearProgram, Program


def linear_clash(demands: Demands, seconds: float) -> list[int] | None:
    """Demands proven to clash, the weightiest lots first, or None if no such proof is found."""
    program = replace(without_needless(demands.program), gate=None)
    floors, ceilings = (
        np.flatnonzero(of[:-1] >= 0) for of in (demands.floor_of, demands.ceiling_of)
    )
    duals = _duals(program, floors, ceilings, seconds)
    if duals is None:
        return None
    margin = _margin(program, duals)
    allowed = 1e-7 * float(np.abs(duals[floors]) @ program.row_lower[floors]) + 1e-9
    if not margin > allowed:
        return None
    # Leaving a lot out takes at most its weight off the margin, so the lightest can go.
    floors = floors[duals[floors] > 0]
    weight = duals[floors] * program.row_lower[floors]
    order = np.argsort(weight, kind="stable")
    lots = demands.floor_of[floors[order[np.cumsum(weight[order]) >= margin - allowed]]]
    pull = totals(demands.ceiling_of[ceilings], np.maximum(-duals[ceilings], 0), len(demands.items))
    return [*np.flatnonzero(pull).tolist(), *lots[::-1].tolist()]


def _duals(program: Program, floors: Ints, ceilings: Ints, seconds: float) -> Floats | None:
    slack = np.zeros(program.rows)
    slack[floors], slack[ceilings] = np.maximum(program.row_lower[floors], 1.0), -1.0
    linear = LinearProgram(program, solver="ipm" if program.columns > 20_000 else "simplex")
    linear.add_columns(sparse.csc_array(slack[:, None]), slack.max(initial=1.0), 0.0, np.inf)
    found = linear.solve(seconds)
    if found.status != "optimal":
        return None
    limit = np.where(found.duals > 0, program.row_lower, program.row_upper)
    counts = np.isfinite(limit) & (np.abs(found.duals) > 1e-9 * np.abs(found.duals).max(initial=0))
    return np.where(counts, found.duals, 0.0)


def _margin(program: Program, duals: Floats) -> float:
    """By how much the weighted rows exceed all that the columns' bounds allow."""
    limits = np.where(duals > 0, program.row_lower, np.where(duals < 0, program.row_upper, 0.0))
    cost = -(duals @ program.matrix)
    cost[(np.abs(cost) < 1e-10) & np.isinf(program.upper)] = 0.0
    return float(duals @ limits) + replace(program, cost=cost).box_bound()
