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
from lotwise.solver.sifting.first_order import FirstOrder
from lotwise.solver.sifting.side import Side


class Large:
    """`program` is the run's own, with its gates as rows."""

    def __init__(
        self, run: Run, program: Program, implied: Flags, complete: Callable[[Floats], Floats]
    ) -> None:
        self.run, self.program, self.complete = run, program, complete
        self.rounded = program.integer & ~implied
        self.gate = np.full(program.columns, -1) if run.program.gate is None else run.program.gate
        self.relaxation = FirstOrder(run, program, run.program.rows)

    def search(self, prove: bool) -> Ints:
        """Gives the columns that the relaxation is likely to need."""
        run, program, relaxation = self.run, self.program, self.relaxation
        for _ in range(8):
            relaxation.advance(program, 50, 8)
        run.raise_bound(self._relax(program, 1e-4, 25))
        root = relaxation.x, relaxation.duals
        if not run.closed:
            self._round(dive.settle_gates(relaxation, program, self.gate), 0.5)
        relaxation.x, relaxation.duals = root
        if prove and not run.closed:
            run.raise_bound(self._relax(program, 2e-6, 25))
        return relaxation.working_set(program, 3)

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

    def _round(self, program: Program, share: float) -> None:
        """Dive. Where the point is not feasible as it is, HiGHS mends it, with ever more freedom."""
        run, relaxation = self.run, self.relaxation
        tight = dive.with_margins(program, relaxation.x, run.program.rows, 1.5)
        x = dive.dive(relaxation, tight, self.rounded, share)
        whole = np.where(self.rounded, x.round(), x)
        candidate = self.complete(whole)
        if run.program.admits(candidate):
            run.offer(candidate, feasible=True)
            return
        columns = relaxation.working_set(program, 8)
        columns = np.union1d(columns, np.flatnonzero(candidate != program.lower))
        for noise in (0.02, 0.0, -1.0):
            near = self.rounded & (np.abs(x - whole) <= noise)
            reach = np.where(near, 0.0, np.where(self.rounded, 1.0, np.inf))
            part = restrict(
                replace(
                    program,
                    lower=np.maximum(program.lower, whole - reach),
                    upper=np.minimum(program.upper, whole + reach),
                ),
                columns,
            )
            side = Side(run, part.program, part.lift)
            side.options = replace(run.options, gap=max(run.options.gap, 2e-4))
            finish_with_highs(side, nodes=50, **LEAN)
            if side.x is not None:
                return
