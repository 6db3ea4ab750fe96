"""How programs with carriers are solved."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lotwise.clearing.draft import Draft, Solver
from lotwise.clearing.kinds.carriers import splitting
from lotwise.clearing.kinds.carriers.block import Block
from lotwise.clearing.kinds.carriers.routing import Router, Routing
from lotwise.clearing.kinds.padding import may_pay, tidied
from lotwise.market.arrays import Floats, marked
from lotwise.solver import Options, Program, Solution
from lotwise.solver.context import Run
from lotwise.solver.sifting.circuits import Cycles
from lotwise.solver.sifting.master import Member
from lotwise.solver.sifting.search import SMALL, Sifting
from lotwise.solver.sifting.side import Side
from lotwise.solver.sifting.tours import TourSearch
from lotwise.solver.supervisor import supervise


class CarrierSolver:
    """Prices moves in where they are most of a program, and makes tours where those are limited."""

    def __init__(self, draft: Draft, blocks: list[Block], solve: Solver) -> None:
        self.draft, self.blocks, self.solve = draft, blocks, solve
        self.limited = [block for block in blocks if block.router.tour_limited]
        self.moves = np.concatenate([block.moves for block in blocks])

    def __call__(self, program: Program, options: Options) -> Solution:
        if self.limited:
            start = options.start
            if start is not None and len(start) == program.columns:
                start = self._with_tours(start)
            return supervise(self._search_tours, program, replace(options, start=start))
        few = program.columns <= SMALL or 3 * len(self.moves) < program.columns
        if few or options.method not in ("auto", "heuristic"):
            return self.solve(program, options)
        if may_pay(self.draft.market):
            return supervise(self._search_unpadded, program, options)
        return supervise(self._sifting(program, options.method == "auto"), program, options)

    def _search_unpadded(self, run: Run) -> Solution:
        """A padded solution is of use only as a proven optimum, to be cut off."""
        padded = Side(run, run.program, self._complete, math.inf)
        if run.x is not None:
            padded.offer(run.x, feasible=True)
        found = self._sifting(run.program, run.options.method == "auto")(padded)
        return found if found.reason == "proof" and not run.closed else run.result()

    def _sifting(self, program: Program, prove: bool) -> Sifting:
        implied = marked(self.moves, program.columns)
        group = np.full(program.columns, -1)
        for number, block in enumerate(self.blocks):
            group[block.circuit.columns] = number
        return Sifting(implied, self.blocks[0].router.whole, self._complete, prove, group=group)

    def _complete(self, x: Floats) -> Floats:
        """Moves for these loads, as if tours could be of any length."""
        return self._tidied(x, limit=False)

    def _with_tours(self, x: Floats) -> Floats:
        """The same loads, with the best short tours that are known or quickly made."""
        return self._tidied(x, limit=True)

    def _tidied(self, x: Floats, *, limit: bool) -> Floats:
        x = np.where(np.abs(x) < 1e-8, 0.0, x.round(9))
        for block in self.blocks:
            router = block.router
            block.set_moves(
                x, router.for_any_length if router.tour_limited > limit else router, quick=True
            )
        return tidied(self.draft, x, but=[block.tidy for block in self.blocks])

    def _search_tours(self, run: Run) -> Solution:
        """A limit that costs nothing needs no tours generated, so first go without it."""
        program, prove = run.program, run.options.method != "heuristic"
        relaxed = Side(run, program, self._with_tours, math.inf)
        first = self._sifting(program, prove=False)(relaxed)
        if first.status == "unbounded":
            return first
        free_of_cost = run.x is not None and run.objective <= relaxed.objective + 1e-6
        if prove and free_of_cost and not run.closed:
            self._sifting(program, prove=True)(relaxed)
        if run.closed or (run.x is not None and not prove):
            return run.result()
        circuits = [block.circuit for block in self.limited]
        return TourSearch(circuits, self._learn, self._seeds(run.x))(run)

    def _learn(self, x: Floats, cycles: list[Cycles]) -> Floats:
        for block, found in zip(self.limited, cycles, strict=True):
            if found:
                block.router.learn(block.loads(x), found)
        return x

    def _seeds(self, x: Floats | None) -> list[Member]:
        seeds = []
        for number, block in enumerate(self.limited):
            lanes, routing = block.router.lanes, None if x is None else block.routing(x)
            for order in _with_singles(block.router, routing) if routing else ():
                arcs = np.column_stack([order, len(lanes) + splitting.moves_of(lanes, order)])
                seeds.append((number, tuple(arcs.ravel().tolist())))
        return seeds


def _with_singles(router: Router, routing: Routing) -> list[tuple[int, ...]]:
    """Its tours, and each of its lanes out and back, with which any rounding can be completed."""
    lanes = router.lanes
    short = lanes.miles + lanes.move_miles[lanes.end, lanes.start] <= router.carrier.max_tour_miles
    singles = np.flatnonzero(short & (routing.loads > 0)).tolist()
    return [*router.trips(routing), *((lane,) for lane in singles)]
