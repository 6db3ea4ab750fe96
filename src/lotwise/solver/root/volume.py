"""Rough prices for a large plain program by the volume algorithm (Barahona and Anbil 2000)."""

from __future__ import annotations

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.presolve.reduction import entry_columns
from lotwise.solver.program import Floats, Program
from lotwise.solver.root.relaxation import Root, priced

_STEPS = 300
_BLEND = 0.1


def rough_prices(run: Run) -> Root:
    program = run.program
    matrix, lowest = program.matrix, np.where(np.isfinite(program.row_upper), -np.inf, 0.0)
    highest = np.where(np.isfinite(program.row_lower), np.inf, 0.0)
    lower, upper = (
        np.nan_to_num(program.row_lower, neginf=0),
        np.nan_to_num(program.row_upper, posinf=0),
    )
    across = matrix.T

    def evaluate(duals: Floats) -> tuple[float, Floats, Floats]:
        reduced = program.cost - across @ duals
        taken = np.flatnonzero(reduced < 0)
        x = np.zeros(program.columns)
        x[taken] = program.upper[taken]
        value = (duals * np.where(duals > 0, lower, upper)).sum() + (reduced * x)[taken].sum()
        return float(value), x, matrix[:, taken] @ x[taken]

    best = np.clip(unit_prices(program), lowest, highest)
    bound, x, activity = evaluate(best)
    pace = 0.1
    for _ in range(_STEPS):
        run.check()
        aim = np.where(best > 0, lower, upper)
        aim = np.where(best == 0, np.clip(activity, program.row_lower, program.row_upper), aim)
        direction = aim - activity
        length = float((direction * direction).sum())
        if length < 1e-12:
            break
        duals = np.clip(best + pace * 0.1 * abs(bound) / length * direction, lowest, highest)
        value, latest, latest_activity = evaluate(duals)
        x += _BLEND * (latest - x)
        activity += _BLEND * (latest_activity - activity)
        if value > bound:
            best, bound, pace = duals, value, min(pace * 1.3, 4.0)
        else:
            pace *= 0.93
    return priced(program, best, x)


def unit_prices(program: Program) -> Floats:
    """For each row, the least cost per unit among its columns."""
    matrix = program.matrix
    prices = np.full(program.rows, np.inf)
    np.minimum.at(prices, matrix.indices, per_unit(program)[entry_columns(matrix)])
    return np.where(np.isfinite(prices), prices, 0.0)


def per_unit(program: Program) -> Floats:
    return np.asarray(program.cost / program.matrix.sum(axis=0).clip(min=1))
