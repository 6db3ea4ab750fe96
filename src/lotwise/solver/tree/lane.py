"""One thread's way into the compiled search, in the program's own units."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lotwise.solver.program import Flags, Floats, Program
from lotwise.solver.root.relaxation import Root
from lotwise.solver.structure import Grid
from lotwise.solver.tree import dive
from lotwise.solver.tree.dive import Dive, Node
from lotwise.solver.tree.state import WORK, relaxation

_STEP_WORK, _CALL_WORK = 1.25, 150_000
_DEEPEST = 500
_MOST_PARKED = 5000


@dataclass(frozen=True, eq=False)
class Outcome:
    """A better solution if one was found, the nodes left unsearched with their bounds, the work."""

    x: Floats | None
    objective: float
    parked: list[tuple[float, Node]]
    work: int


def first_node(program: Program, basis: Flags | None) -> Node:
    """The node of no decisions, with this basis or none."""
    if basis is None:
        return np.zeros(2, dtype=np.int32)
    columns = np.flatnonzero(basis[: program.columns])
    rows = np.flatnonzero(~basis[program.columns :])
    return np.concatenate([[0, len(columns)], columns, rows]).astype(np.int32)


def new_history(program: Program) -> Floats:
    return np.zeros((program.columns + 1, 4))


class Lane:
    def __init__(self, root: Root, grid: Grid, seed: int) -> None:
        program = root.program
        self._grid, self._offset = grid, program.offset
        costs = np.abs(program.cost[program.cost != 0])
        self._scale = scale = 2.0 ** round(math.log2(np.median(costs))) if len(costs) else 1.0
        # Equal costs stall the simplex method. The tilt is far too small to hide a step.
        tilt = np.random.default_rng(seed).random(program.columns) * 1e-5
        tilt *= grid.step if len(costs) else 1.0
        if root.basis is not None:  # it is to stay optimal
            tilt *= np.where(root.x > 0, -1.0, 1.0) * ~root.basis[: program.columns]
        self._lp = relaxation(program, scale, tilt)
        size, decisions = len(self._lp.basic), int(program.upper.sum()) + 1
        self._dive = Dive(
            best=np.zeros(program.columns),
            history=new_history(program),
            scores=np.zeros(size),
            path=np.empty(2 * decisions, dtype=np.int32),
            spare=np.zeros(2 * size, dtype=np.int32),
            store=np.empty(dive.STORE + 8 + 9 * len(self._lp.live) + size * (size + 2)),
            waiting=np.zeros((_DEEPEST, 5)),
            parked=np.empty((1 << 21) + 8 * (decisions + size), dtype=np.int32),
            parked_end=np.zeros(_MOST_PARKED + 1, dtype=np.int64),
            parked_bound=np.zeros(_MOST_PARKED),
            tally=np.zeros(3, dtype=np.int64),
            value=np.zeros(7),
        )
        self._dive.value[dive.OFFSET] = program.offset / scale
        self._dive.value[dive.MARGIN] = grid.absolute / scale
        self._dive.value[dive.RELATIVE_MARGIN] = grid.relative

    def explore(
        self,
        node: Node,
        bounds: tuple[Floats, Floats],
        history: Floats,
        objective: float,
        work: int,
        park: tuple[float, float] = (math.inf, math.inf),
    ) -> Outcome:
        """Search below a node for something better than `objective`. Adds to `history`."""
        state, before = self._dive._replace(history=history), int(self._lp.tally[WORK])
        for place, value in (
            (dive.BEST, objective),
            (dive.CUTOFF, self._grid.cutoff(objective)),
            (dive.PARK_FROM, park[0]),
            (dive.PARK_TO, park[1]),
        ):
            state.value[place] = (value - self._offset) / self._scale
        best = state.value[dive.BEST]
        dive.explore(self._lp, state, *bounds, node, int(work / _STEP_WORK))
        count = state.tally[dive.PARKED]
        ends = state.parked_end[: count + 1].tolist()
        parked = [
            (bound, state.parked[ends[at] : ends[at + 1]].copy())
            for at, bound in enumerate(self._unscaled(state.parked_bound[:count]).tolist())
        ]
        work = int(_STEP_WORK * (self._lp.tally[WORK] - before)) + _CALL_WORK
        if state.value[dive.BEST] < best:
            found = float(self._unscaled(state.value[dive.BEST]))
            return Outcome(state.best.copy(), found, parked, work)
        return Outcome(None, objective, parked, work)

    def _unscaled(self, values: Floats) -> Floats:
        return values * self._scale + self._offset
