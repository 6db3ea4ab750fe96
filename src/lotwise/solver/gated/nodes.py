"""The work at one node of the search over switches. Nothing here changes shared state."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.gated import cores
from lotwise.solver.gated.blocks import blocks_of
from lotwise.solver.gated.gates import switch_of, tightened
from lotwise.solver.gated.relaxation import Point, Relaxation
from lotwise.solver.mip import solve_mip
from lotwise.solver.program import Floats, Ints

# A switch this close to 0 or 1 counts as set.
SETTLED = 0.02


@dataclass(frozen=True, eq=False)
class Start:
    """A point kept small, for the many open nodes."""

    used: Ints
    x: Floats
    duals: Floats
    radius: Floats

    @classmethod
    def of(cls, point: Point) -> Start:
        used = np.flatnonzero(point.x)
        return cls(used, point.x[used], point.duals, point.radius)


class Worker:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.program = tightened(run.program)
        self.relaxation = Relaxation(blocks_of(self.program))

    def origin(self) -> Point:
        switches = self.relaxation.blocks.switches
        low, high = (
            np.append(end[switches], 1.0) for end in (self.program.lower, self.program.upper)
        )
        low[:-1][np.isin(switches, switch_of(self.program)[self.program.lower > 0])] = 1.0
        return self.relaxation.origin(low, high)

    def root(self, report: Callable[[float], None] = lambda bound: None) -> Point:
        point = self.origin()
        for _ in range(10):
            point = self.relax(point, math.inf, 3e-5, 8)
            report(point.bound)
            if point.bound == math.inf or point.error < 3e-5 * abs(point.value):
                break
        return point

    def resume(self, start: Start, low: Floats, high: Floats) -> Point:
        x = np.zeros(len(self.relaxation.block))
        x[start.used] = start.x
        return self.relaxation.restricted(low, high, x, start.duals, start.radius)

    def relax(self, point: Point, cutoff: float, precision: float, rounds: int) -> Point:
        """Step until the bound passes the cutoff or is near the relaxation's optimum.

        Near is within `precision` of the optimum's size, or a small part of the way to the cutoff.
        The result has the last primal point and the duals of the best bound.
        """
        best = point
        for _ in range(rounds):
            if best.bound >= cutoff:
                break
            self.run.check()
            point, before = self.relaxation.advance(point), point
            if point.doubt > 1e-3 * abs(point.value) and self.relaxation.refuted(before, point):
                return replace(point, bound=math.inf)
            best = point if point.bound > best.bound else best
            error = replace(point, bound=best.bound).error
            way = cutoff - point.value if cutoff < math.inf else 0.0
            if error < max(precision * abs(point.value), 0.25 * way):
                break
        return replace(
            point, duals=best.duals, bound=best.bound, worth=best.worth, reduced=best.reduced
        )

    def fractional(self, point: Point) -> Ints:
        level = self.relaxation.levels(point)
        return np.flatnonzero((level > SETTLED) & (level < 1 - SETTLED))

    def dive(self, point: Point, cutoff: float, *, on: bool, pace: int = 8) -> Point | None:
        """Set the switches that are most nearly `on` (or off), a few at a time, until all are set."""
        point = self.relax(point, cutoff, 1e-4, 12)
        while point.bound < cutoff and len(loose := self.fractional(point)):
            level = self.relaxation.levels(point)
            nearest = loose[np.argsort(-level[loose] if on else level[loose], kind="stable")]
            for chosen, side in ((nearest[: 1 + len(loose) // pace], on), (nearest[:1], not on)):
                low, high = point.low.copy(), point.high.copy()
                (low if on else high)[np.abs(level - on) <= SETTLED] = on
                low[chosen] = high[chosen] = side
                following = self._under(point, low, high, cutoff)
                if following.bound < cutoff:
                    break
            point = following
        return point if point.bound < cutoff else None

    def _under(self, point: Point, low: Floats, high: Floats, cutoff: float) -> Point:
        narrowed = self.relaxation.restricted(low, high, point.x, point.duals, point.radius)
        return self.relax(narrowed, cutoff, 1e-4, 12)

    def with_switches(self, point: Point, on: Floats, cutoff: float) -> Point:
        """The relaxation, closely solved, with exactly these switches on."""
        narrowed = self.relaxation.restricted(on, on, point.x, point.duals, point.radius)
        point = self.relax(narrowed, cutoff, 1e-5, 20)
        return point if point.bound >= cutoff else self.relax(point, math.inf, 2e-6, 20)

    def rounded(self, point: Point) -> Floats | None:
        """A good solution near a point whose switches are all set, from ever wider cores."""
        if (inner := self._through_inner_switches(point)) is not None:
            return inner
        best, value = None, math.inf
        gap = max(self.run.options.gap / 10, 5e-5)
        for size in (100, 400, 1600):
            core = cores.promising(self.program, self.relaxation, point, size)
            start = None if best is None else best[core.columns]
            found = solve_mip(
                self.run, core.program, start=start, nodes=10, gap=gap, mip_allow_restart=False
            )
            if found.x is not None and found.objective < value:
                best, value = core.lift(found.x), found.objective
                self.run.show(best)
            if value - point.bound <= 2 * gap * abs(point.bound):
                break
        return best

    def _through_inner_switches(self, point: Point) -> Floats | None:
        """With the winners set, other binaries act as switches: a discount, a win in a region."""
        blocks = self.relaxation.blocks
        unset = np.abs(point.x - 0.5) < 0.5 - SETTLED
        if not (
            unset
            & self.program.integer[blocks.column]
            & (np.diff(blocks.matrix.indptr) > 5)
            & (np.diff(blocks.lots.indptr) == 0)
        ).any():
            return None
        core = cores.within_reach(self.program, self.relaxation, point, math.inf)
        if core.program.columns == self.program.columns:
            return None
        inner = Worker(self.run.within(core.program, core.lift))
        end = inner.dive(inner.root(), math.inf, on=True)
        if end is None:
            return None
        x = inner.rounded(
            inner.with_switches(end, np.round(inner.relaxation.levels(end)), math.inf)
        )
        return None if x is None else core.lift(x)

    def finish(self, point: Point, cutoff: float) -> tuple[Floats | None, float]:
        """The best solution of a node if it beats the cutoff, and the node's final bound."""
        room = cutoff - point.bound + 1e-9 * abs(point.bound)
        core = cores.within_reach(self.program, self.relaxation, point, room)
        limit: dict[str, Any] = {"objective_bound": cutoff} if cutoff < math.inf else {}
        found = solve_mip(self.run, core.program, **limit)
        bound = (
            cutoff if found.status == "infeasible" else max(min(found.bound, cutoff), point.bound)
        )
        return None if found.x is None else core.lift(found.x), bound
