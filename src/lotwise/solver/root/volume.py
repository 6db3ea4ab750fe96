"""Rough prices for a large plain program by the volume algorithm (Barahona and Anbil 2000).

Most steps look only at a core of promising columns, as in Caprara, Fischetti and Toth (1999).
"""

from __future__ import annotations

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.program import Floats, Program
from lotwise.solver.root.relaxation import Root, priced, promising, with_only

_CORES = 10
_STEPS = 30
_BLEND = 0.1


def rough_prices(run: Run) -> Root:
    program = run.program
    best = latest = priced(program, _unit_prices(program), np.zeros(program.columns))
    x, pace = np.zeros(program.columns), 0.1
    for _ in range(_CORES):
        run.check()
        # Prices that overshot show which columns the last core lacked.
        core = promising(
            program, np.minimum(best.reduced, latest.reduced), 12 * program.rows + 2000
        )
        duals, part, pace = _ascend(with_only(program, core), best.duals, x[core], pace)
        x = np.zeros(program.columns)
        x[core] = part
        latest = priced(program, duals, x)
        halfway = priced(program, (best.duals + duals) / 2, x)
        best = max(best, halfway, latest, key=lambda root: root.bound)
    return priced(program, best.duals, x)


def _ascend(program: Program, best: Floats, x: Floats, pace: float) -> tuple[Floats, Floats, float]:
    """Step along the shortage of a running average `x` of the columns that prices make pay."""
    matrix, across = program.matrix, program.matrix.T
    lowest = np.where(np.isfinite(program.row_upper), -np.inf, 0.0)
    highest = np.where(np.isfinite(program.row_lower), np.inf, 0.0)
    lower = np.nan_to_num(program.row_lower, neginf=0.0)
    upper = np.nan_to_num(program.row_upper, posinf=0.0)

    def evaluate(duals: Floats) -> tuple[float, Floats]:
        reduced = program.cost - across @ duals
        taken = program.upper * (reduced < 0)
        value = (duals * np.where(duals > 0, lower, upper)).sum() + (reduced * taken).sum()
        return float(value), taken

    bound = evaluate(best)[0]
    for _ in range(_STEPS):
        activity = matrix @ x
        met = np.clip(activity, program.row_lower, program.row_upper)
        direction = np.where(best == 0, met, np.where(best > 0, lower, upper)) - activity
        length = max(float((direction * direction).sum()), 1e-9)
        duals = np.clip(best + pace * 0.1 * abs(bound) / length * direction, lowest, highest)
        value, taken = evaluate(duals)
        x = x + _BLEND * (taken - x)
        if value > bound:
            best, bound, pace = duals, value, min(pace * 1.3, 4.0)
        else:
            pace *= 0.9
    return best, x, pace


def _unit_prices(program: Program) -> Floats:
    """For each row, the least cost per unit among its columns."""
    matrix, prices = program.matrix, np.full(program.rows, np.inf)
    costs = np.repeat(per_unit(program), np.diff(matrix.indptr))
    np.minimum.at(prices, matrix.indices.astype(np.intp), costs)
    return prices


def per_unit(program: Program) -> Floats:
    return np.asarray(program.cost / program.matrix.sum(axis=0).clip(min=1))
