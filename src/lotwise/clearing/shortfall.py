"""Award as much as can be, when not all can be."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lotwise.clearing.budget import Budget
from lotwise.clearing.model import Model
from lotwise.market.arrays import Floats
from lotwise.solver import Solution


def least_shortfall(model: Model, budget: Budget) -> tuple[Model, Solution]:
    """The model held to the fewest unawarded units found, and the solve that found them."""
    program = replace(model.program, cost=_short(model), offset=0.0)
    options = budget.rest(0.5, gap=0.0, absolute_gap=1e-6, on_progress=None)
    found = replace(model, program=program).solve(options)
    return model if found.x is None else hold_shortfall(model, found.objective), found


def hold_shortfall(model: Model, units: float) -> Model:
    program, short = model.program, _short(model)
    if units <= 1e-9:
        program = replace(program, upper=np.where(short > 0, 0.0, program.upper))
    else:
        program = program.with_rows(short[None, :], -np.inf, units + 1e-8)
    return replace(model, program=program)


def _short(model: Model) -> Floats:
    short = np.zeros(model.program.columns)
    short[model.coverage.unawarded[model.coverage.required]] = 1.0
    return short
