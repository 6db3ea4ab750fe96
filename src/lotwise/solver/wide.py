"""Quantities in the thousands, for which being whole hardly matters but can stall a search."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.mip import LEAN, solve_mip

_WIDE = 1000
_NODES = 1000
_REACH = 30


def round_wide_columns(run: Run) -> None:
    """Solve with them continuous, for a bound, and then look for whole values close by."""
    program = run.program
    wide = program.integer & (program.upper - program.lower >= _WIDE)
    if not wide.any():
        return
    loose = replace(program, integer=program.integer & ~wide)
    relaxed = solve_mip(run, loose, nodes=_NODES, gap=run.options.gap / 10, **LEAN)
    run.raise_bound(relaxed.bound)
    if relaxed.x is None:
        return
    reach = np.where(wide, _REACH, np.where(program.integer, 0.0, np.inf))
    lower = np.maximum(program.lower, np.round(relaxed.x) - reach)
    upper = np.minimum(program.upper, np.round(relaxed.x) + reach)
    near = replace(program.explicit(), lower=lower, upper=upper)
    found = solve_mip(run, near, nodes=_NODES, gap=run.options.gap / 10, **LEAN)
    if found.x is not None:
        run.offer(found.x)
