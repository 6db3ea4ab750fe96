"""What kind of plain program this is, and how finely its objectives must be told apart."""

from __future__ import annotations

import math

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.program import Floats, Program

# A gap this narrow asks for the optimum itself, and closing it all costs next to nothing more.
_EXACT_GAP = 1e-6
_EXACT_MARGIN = 1e-10


def is_unit(program: Program) -> bool:
    return bool((program.matrix.data == 1).all() and (program.upper == 1).all())


def is_packing(program: Program) -> bool:
    """Every row takes at most one column, and every column has a row and is worth having."""
    rows = (program.row_upper == 1) & (program.row_lower <= 0)
    columns = (program.cost < 0) & (np.diff(program.matrix.indptr) > 0)
    return bool(rows.all() and columns.all()) and is_unit(program)


def is_covering(program: Program) -> bool:
    """Every row needs at least one column, and every column has a cost."""
    rows = (program.row_lower == 1) & np.isinf(program.row_upper)
    return bool(rows.all() and (program.cost > 0).all()) and is_unit(program)


def cost_step(cost: Floats) -> float:
    """The amount, such as a cent, of which all costs are multiples. Zero if there is none."""
    for digits in range(7):
        scaled = np.abs(cost) * 10.0**digits
        if scaled.max(initial=0.0) > 1e12:
            break
        whole = np.round(scaled)
        if (np.abs(scaled - whole) <= 1e-15 * scaled + 1e-11 * (whole > 0)).all():
            return float(np.gcd.reduce(whole.astype(np.int64))) / 10.0**digits
    return 0.0


class Grid:
    """The objectives that a run's plain program can take, and the gap that the run allows."""

    def __init__(self, run: Run) -> None:
        self._run, self._offset = run, run.program.offset
        program, gap = run.program, run.options.gap
        span = abs(program.offset) + float((np.abs(program.cost) * program.upper).sum())
        step = cost_step(program.cost)
        self.step = step if span < 1e12 * step else 0.0  # else rounding could hide a step
        self.relative = 0.9 * gap if gap > _EXACT_GAP else min(max(gap / 2, 5e-12), _EXACT_MARGIN)
        self._least = max(0.5 * run.options.absolute_gap, self.relative)
        self.absolute = max(0.999 * self.step, self._least)
        worst = program.value(np.where(program.cost > 0, program.upper, 0.0))
        self._worst = worst + 1.0 + 1e-6 * span

    def below(self, objective: float) -> float:
        """No solution that is better than this objective lies above the result."""
        if math.isinf(objective):
            return self._worst
        return min(objective, self._round_up(objective) - 0.999 * self.step)

    def cutoff(self, objective: float) -> float:
        """Given a solution of this objective, the search may ignore whatever lies above this."""
        if math.isinf(objective):
            return self._worst
        margin = max(self._least, self.relative * abs(objective))
        return min(self.below(objective), objective - margin)

    def prove(self, bound: float) -> None:
        """Raise the run's bound to the first objective that is possible from `bound` up."""
        bound = math.inf if bound >= self._worst else max(bound, self._round_up(bound))
        if math.isclose(bound, self._run.objective, rel_tol=1e-14):
            bound = self._run.objective
        self._run.raise_bound(bound)

    def _round_up(self, value: float) -> float:
        if not (self.step and math.isfinite(value)):
            return value
        return self._offset + self.step * math.ceil((value - self._offset) / self.step - 5e-4)
