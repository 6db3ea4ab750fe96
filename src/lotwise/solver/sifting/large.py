"""A bound and a good solution for a program too large for the simplex method."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.mip import LEAN, finish_with_highs
from lotwise.solver.program import Flags, Floats, Ints, Program
from lotwise.solver.sifting import dive
from lotwise.solver.sifting.duality import restrict
from lotwise.solver.sifting.exchange import exchange
from lotwise.solver.sifting.first_order import FirstOrder
from lotwise.solver.sifting.fitting import fitted
from lotwise.solver.sifting.side import Side

# How many typical entries of room a long inequality gets, in each try at rounding.
_MARGINS = (1.5, 5.0, 20.0)


class Large:
    """`program` is the run's own, with its gates as rows."""

    def __init__(
        self, run: Run, program: Program, implied: Flags, complete: Callable[[Floats], Floats]
    ) -> None:
        self.run, self.program, self.complete = run, program, complete
        self.rounded, self.divisible = program.integer & ~implied, ~program.integer & ~implied
        self.gate = np.full(program.columns, -1) if run.program.gate is None else run.program.gate
        # An equation that only defines a sum takes up any rounding.
        sums = program.matrix[:, np.flatnonzero(self.divisible)]
        self.equations = program.row_lower == program.row_upper
        self.equations[sums.indices[sums.data < 0]] = False
        self.relaxation = FirstOrder(run, program, run.program.rows)

    def search(self, polish: bool) -> Ints:
        """Gives the columns that the relaxation is likely to need."""
        run, program, relaxation = self.run, self.program, self.relaxation
        for _ in range(8):
            relaxation.advance(program, 50, 8)
        run.raise_bound(self._relax(program, 1e-4, 25))
        root = relaxation.x, relaxation.duals
        if not run.closed:
            settled = program
            for binary in self._stages():
                settled = dive.settle(relaxation, settled, self.gate, binary)
            self._round(settled)
        relaxation.x, relaxation.duals = root
        if polish and not run.closed:
            run.raise_bound(self._relax(program, 2e-6, 25))
        return relaxation.working_set(program, 3)

    def improve(self, group: Ints) -> None:
        likely = self.rounded.copy()
        likely[self.relaxation.working_set(self.program, 8)] = True
        exchange(self.run, self.program, group, likely, self.complete)

    def _stages(self) -> tuple[Ints, Ints]:
        """The gates, and the other binaries that move more than one unit of some equation."""
        program = self.program
        binary = np.flatnonzero(self.rounded & (program.upper - program.lower == 1))
        weight = abs(program.matrix[:, binary]).T @ self.equations.astype(float)
        is_gate = np.isin(binary, self.gate)
        # One load is in the equations of its lot, its origin and its destination.
        return binary[is_gate], binary[~is_gate & ((weight > 3) | (weight == 0))]

    def _relax(self, program: Program, gap: float, rounds: int) -> float:
        """A bound, once the point is this near to it and to being feasible."""
        relaxation, bound = self.relaxation, -math.inf
        for _ in range(rounds):
            part = relaxation.advance(program, 250)
            bound = max(bound, relaxation.pricing(program, part).bound)
            if program is self.program:
                self.run.raise_bound(bound)
            value, missed = program.value(relaxation.x), relaxation.shortfall(program)
            if missed > 1e-3 and relaxation.pricing(program, part, costs=False).bound > 1e-3:
                return math.inf
            near = abs(value - bound) <= gap * max(abs(value), 1.0) and missed <= 3 * gap
            if near or bound >= self.run.objective - self.run.tolerance:
                break
        return bound

    def _round(self, program: Program) -> None:
        """Dive until the rounded point is feasible, as it is or once HiGHS has mended it."""
        run, relaxation = self.run, self.relaxation
        start = relaxation.x, relaxation.duals
        for margin in _MARGINS:
            relaxation.x, relaxation.duals = start
            tight = dive.with_margins(program, relaxation.x, run.program.rows, margin)
            if tight is not program:
                self._relax(tight, 3e-5, 8)
            x = dive.dive(relaxation, tight, self.rounded, self.equations)
            reduced = program.cost - program.matrix.T @ relaxation.duals
            candidate = self.complete(fitted(program, x, reduced, self.rounded, self.divisible))
            if run.program.admits(candidate):
                run.offer(candidate, feasible=True)
                return
            columns = np.union1d(relaxation.working_set(program, 8), np.flatnonzero(candidate))
            last = tight is program or margin == _MARGINS[-1]
            # The doubtful whole columns may move by one, and as a last resort all of them.
            for noise in (0.02, -1.0)[: 1 + last]:
                if self._mend(tight, columns, x, noise):
                    return
            if last:
                return

    def _mend(self, program: Program, columns: Ints, x: Floats, noise: float) -> bool:
        whole = x.round()
        reach = np.where(self.rounded, np.abs(x - whole) > noise, np.inf)
        lower, upper = (
            np.clip(whole + way * reach, program.lower, program.upper) for way in (-1, 1)
        )
        part = restrict(replace(program, lower=lower, upper=upper), columns)
        # Columns that follow from the others need no branching.
        side = Side(
            self.run, replace(part.program, integer=self.rounded[part.columns]), lambda x: None
        )
        side.options = replace(side.options, gap=max(side.options.gap, 2e-4))
        finish_with_highs(
            side, nodes=20, **LEAN, **({} if side.program.integer.any() else {"solver": "ipm"})
        )
        if side.x is None:
            return False
        found = part.lift(side.x)
        candidate = self.complete(found)
        sound = self.run.program.admits(candidate)
        self.run.offer(candidate if sound else found)
        return sound
