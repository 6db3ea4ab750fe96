"""Smaller programs with the same optimum."""

from __future__ import annotations

import numpy as np

from lotwise.solver.presolve.dominance import dominated
from lotwise.solver.presolve.reduction import Reduction, restrict
from lotwise.solver.presolve.rows import fold_slacks, implied_bounds, plain_form, simplify_rows
from lotwise.solver.program import Floats, Program

_PASSES = 8
_MOST_UNITS = 2e6  # beyond one for each column

__all__ = ["Reduction", "presolve", "restrict", "shrink"]


def presolve(program: Program) -> Reduction | None:
    """The program reduced to plain form, or None if it has none.

    Plain form is what packages, lots and groups give: whole columns from zero to a finite bound,
    and positive whole entries. All its arithmetic but that of the costs is exact.
    """
    plain = plain_form(program)
    if plain is None:
        return None
    reduction = shrink(plain, plain.lower, plain.upper)
    return reduction if (reduction.program.upper - 1).sum() <= _MOST_UNITS else None


def shrink(program: Program, lower: Floats, upper: Floats, keep: Floats | None = None) -> Reduction:
    """Reduce a plain program within tighter bounds. No column of `keep` counts as dominated."""
    reduction = restrict(program, lower, upper)
    searched = False
    for _ in range(_PASSES):
        reduction = reduction.then(simplify_rows(reduction.program))
        if folded := fold_slacks(reduction.program):
            reduction = reduction.then(folded)
        program = reduction.program
        lower, upper = implied_bounds(program)
        settled = not (lower.any() or (upper < program.upper).any())
        if settled and not folded:
            if searched:
                break
            needless, searched = dominated(program), True
            if keep is not None:
                needless &= reduction.project(keep) == 0
            if not needless.any():
                break
            upper = np.where(needless, 0.0, upper)
        reduction = reduction.then(restrict(program, lower, upper))
    return reduction
