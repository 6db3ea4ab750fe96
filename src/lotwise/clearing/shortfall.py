"""Award as much as can be, when not all can be."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lotwise.clearing.budget import Budget
from lotwise.clearing.model import Model
from lotwise.solver import Solution


def least_shortfall(model: Model, budget: Budget) -> tuple[Model, Solution]:
    """The model held to the fewest unawarded units that were found, and the solve that found them."""
    coverage, program = model.coverage, model.program
    short = np.zeros(program.columns)
    short[coverage.unawarded[coverage.required]] = 1.0
    options = budget.rest(0.5, gap=0.0, absolute_gap=1e-6, on_progress=None)
    found = replace(model, program=replace(program, cost=short, offset=0.0)).solve(options)
    if found.x is None:
        return model, found
    if found.objective <= 1e-9:
        program = replace(program, upper=np.where(short > 0, 0.0, program.upper))
    else:
        program = program.with_rows(short[None, :], -np.inf, found.objective + 1e-8)
    return replace(model, program=program), found
