"""Programs made from a model's by forcing or forbidding columns, and cheap ways to solve them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.clearing.model import Model
from lotwise.market.arrays import Flags, Ints
from lotwise.solver import Options, Program, Solution


def with_ones(program: Program, columns: Ints) -> Program:
    """These binary columns held at 1, and with them their gates."""
    lower = program.lower.copy()
    gate = None if program.gate is None else program.gate.copy()
    while len(columns):
        lower[columns] = 1.0
        if gate is None:
            break
        above = gate[columns]
        gate[columns] = -1
        columns = np.unique(above[above >= 0])
    return replace(program, lower=lower, gate=gate)


def solve_variant(model: Model, program: Program, options: Options) -> Solution:
    """Solve without the columns that are held at zero and the rows that are left idle."""
    if (program.lower > program.upper).any():
        return Solution("infeasible", "proof")
    if model.draft.hooks.solvers:  # these know their columns by number
        return model.optimise(program, options)
    live = (program.upper != 0) | (program.lower != 0)
    while (
        program.gate is not None
        and (shut := live & (program.gate >= 0) & ~live[program.gate]).any()
    ):
        live &= ~shut
    start = None if options.start is None else options.start[live]
    found = model.optimise(_within(program, live), replace(options, start=start))
    if found.x is None:
        return found
    x = np.zeros(program.columns)
    x[live] = found.x
    return replace(found, x=x)


def _within(program: Program, live: Flags) -> Program:
    matrix = program.matrix[:, np.flatnonzero(live)]
    used = np.bincount(matrix.indices, minlength=program.rows) > 0
    limited = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
    rows = np.flatnonzero((used & limited) | (program.row_lower > 0) | (program.row_upper < 0))
    gate = program.gate
    if gate is not None:
        gate = np.where(gate >= 0, np.cumsum(live)[gate] - 1, -1)[live]
    return Program(
        program.cost[live],
        program.lower[live],
        program.upper[live],
        program.integer[live],
        sparse.csc_array(matrix[rows]),
        program.row_lower[rows],
        program.row_upper[rows],
        program.offset,
        gate if gate is not None and (gate >= 0).any() else None,
    )


def without_needless(program: Program) -> Program:
    """Hold at zero each column that neither lowers the cost nor helps to meet a row at risk.

    Gates that nothing keeps shut are opened for good.
    """
    rising, falling = (sparse.csc_array(sign * program.matrix > 0, dtype=float) for sign in (1, -1))
    if program.gate is not None:
        harm = np.isfinite(program.row_upper) @ rising + np.isfinite(program.row_lower) @ falling
        free = (harm == 0) & (program.cost <= 0) & (program.upper == 1) & (program.gate < 0)
        opened = (program.gate >= 0) & free[program.gate]
        rest = replace(program, gate=np.where(opened, -1, program.gate))
        program = with_ones(rest, np.unique(program.gate[opened]))
    live = (program.lower != 0) | (program.cost < 0)
    signed = (program.lower < 0).astype(float)
    while True:
        on = live.astype(float)
        low = (program.row_lower > 0) | (falling @ on + rising @ signed > 0)
        high = (program.row_upper < 0) | (rising @ on + falling @ signed > 0)
        helps = (low & np.isfinite(program.row_lower)) @ rising
        helps += (high & np.isfinite(program.row_upper)) @ falling
        grown = live | ((helps > 0) & (program.upper > 0))
        if program.gate is not None:
            grown[program.gate[grown & (program.gate >= 0)]] = True
        if (grown == live).all():
            return replace(program, upper=np.where(live, program.upper, 0.0))
        live = grown
