"""A market as one program, built once and solved as often as needed."""

from __future__ import annotations

import time
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from lotwise import solver
from lotwise.clearing import kinds, logic
from lotwise.clearing.coverage import Coverage, cover_lots
from lotwise.clearing.draft import Draft, Matrix, Solver
from lotwise.clearing.rules import RuleRows, add_rule, apply_adjustments
from lotwise.clearing.wins import winners
from lotwise.market.arrays import Floats, Ints, marked, totals
from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.solver import LinearProgram, Options, Program, Solution

_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Model:
    """The program always minimises: in a sale its objective is minus the market's.

    `units` and `booked` give each slot's quantity and money from a solution. `draft` has the
    slots' bidders and lots, each column's bidder and money, and each bid's acceptance column.
    `group_rows` is by group, and `cap_rows` by bidder, with -1 where there is no `max_bids`.
    """

    market: Market
    program: Program
    draft: Draft
    units: Matrix
    booked: Matrix
    coverage: Coverage
    group_rows: Ints
    cap_rows: Ints
    rules: tuple[RuleRows, ...]
    allow_shortfall: bool

    def solve(self, options: Options) -> Solution:
        """The best solution, tidied, so that its objective is that of the award it stands for."""
        started = time.monotonic()
        found = self.optimise(self.program, options)
        if found.x is None:
            return found
        x = self.tidy(self._polish(found.x))
        objective = self.program.value(x)
        slipped = objective - found.objective > 1e-7 * max(abs(objective), 1.0)
        if not options.strict and found.reason == "proof" and (slipped or not self.satisfied_by(x)):
            left = options.time_limit - (time.monotonic() - started)
            return self.solve(replace(options, strict=True, time_limit=max(left, 0.0)))
        return replace(found, x=x, objective=objective, bound=min(found.bound, objective))

    def optimise(self, program: Program, options: Options) -> Solution:
        """Solve a program made from this model's, with no tidying."""
        solve: Solver = solver.solve
        for wrap in self.draft.hooks.solvers:
            solve = wrap(solve)
        return solve(program, options)

    def tidy(self, x: Floats) -> Floats:
        """`x` without float noise, and with each column that follows from supply set to match."""
        x = np.where(np.abs(x) < 1e-8, 0.0, np.round(x, 9))
        if (gate := self.program.gate) is not None:
            # A closed gate leaks its tolerance times the column's range.
            x[(gate >= 0) & (x[gate] == 0) & (x <= 1e-5 * self.program.upper)] = 0.0
        for hook in self.draft.hooks.tidy:
            hook(x)
        return x

    def satisfied_by(self, x: Floats) -> bool:
        program = self.program
        activity, allowed = (
            program.matrix @ x,
            _TOLERANCE + 1e-9 * (abs(program.matrix) @ np.abs(x)),
        )
        rows_hold = (activity >= program.row_lower - allowed) & (
            activity <= program.row_upper + allowed
        )
        free = replace(program, row_lower=activity, row_upper=activity)
        return bool(rows_hold.all()) and free.violation(x) <= _TOLERANCE

    def without(self, bidders: Iterable[int]) -> Model:
        """The same columns and rows, with these bidders unable to win."""
        gone = marked(np.fromiter(bidders, dtype=np.int64), len(self.market.bidders))
        upper = self.program.upper.copy()
        upper[self.units[np.flatnonzero(gone[self.draft.slot_bidder])].indices] = 0.0
        for switches in (self.draft.accept[gone[self.market.bids.bidder]], self._winners()[gone]):
            upper[switches[switches >= 0]] = 0.0
        return replace(self, program=replace(self.program, upper=upper))

    def amounts(self, x: Floats) -> Floats:
        """What each bidder bid for what it gets."""
        owned = np.flatnonzero(self.draft.bidder >= 0)
        money = self.draft.money[owned] * x[owned]
        return totals(self.draft.bidder[owned], money, len(self.market.bidders))

    def winners(self, x: Floats) -> Ints:
        return np.unique(self.draft.slot_bidder[self.units @ x > 0])

    def bid_name(self, slot: int) -> str:
        bids = self.market.bids
        if slot < len(bids.lines):
            return bids.names[bids.lines.bid[slot]]
        return self.draft.further_slot_names[slot - len(bids.lines)]

    def start_from(self, award: Award) -> Floats:
        """An earlier award as a starting point. Bids that are gone are left out."""
        market, draft = self.market, self.draft
        units = np.zeros(len(draft.slot_lot))
        pairs = draft.slot_bidder * len(market.lots) + draft.slot_lot
        order = np.argsort(pairs, kind="stable")
        pairs = pairs[order]
        for line in award.awards:
            if line.bidder in market.bidders.names and line.lot in market.lots.names:
                pair = market.bidders.names.find(line.bidder) * len(market.lots)
                pair += market.lots.names.find(line.lot)
                for slot in order[
                    pairs.searchsorted(pair) : pairs.searchsorted(pair, "right")
                ].tolist():
                    if self.bid_name(slot) == line.bid:
                        units[slot] = line.quantity
        x = np.zeros(draft.width)
        for hook in draft.hooks.start:
            hook(x, units)
        for recall in draft.hooks.recall:
            recall(x, award)
        while len(shut := draft.gate[(draft.gate >= 0) & (x > 0) & (x[draft.gate] == 0)]):
            x[shut] = 1.0
        return self.tidy(x)

    def _winners(self) -> Ints:
        columns = self.draft.winners
        return np.full(len(self.market.bidders), -1) if columns is None else columns

    def _polish(self, x: Floats) -> Floats:
        """Fit divisible quantities to the rounded integers, which a solver's tolerance blurs."""
        program = self.program
        if program.integer[self.units.indices].all() or program.violation(x) <= 1e-9:
            return x
        # A block's own solver keeps terms that the program lacks, which solving again would lose.
        if self.draft.hooks.solvers and self.satisfied_by(x):
            return x
        lower, upper = (np.where(program.integer, x, end) for end in (program.lower, program.upper))
        exact = LinearProgram(replace(program, lower=lower, upper=upper)).solve(time_limit=1.0)
        return exact.x if exact.status == "optimal" else x


def build(market: Market, *, allow_shortfall: bool = False) -> Model:
    """With `allow_shortfall`, lots that must be filled get a free column of unawarded units."""
    draft = Draft(market)
    for encode in (*kinds.SUPPLIERS, *kinds.MODIFIERS):
        encode(draft)
    coverage = cover_lots(draft, allow_shortfall=allow_shortfall)
    group_rows, cap_rows = logic.limit_groups(draft), logic.limit_bids(draft)
    logic.limit_plans(draft)
    logic.charge_fixed_costs(draft)
    if {"fewest_winners", "most_winners"} & set(market.settings.tie_break):
        winners(draft, rewarded="most_winners" in market.settings.tie_break)
    overhead = draft.overhead
    apply_adjustments(draft, overhead)
    rules = tuple(add_rule(draft, rule, overhead) for rule in market.rules)
    return Model(
        market,
        draft.program(),
        draft,
        draft.units,
        draft.booked,
        coverage,
        group_rows,
        cap_rows,
        rules,
        allow_shortfall,
    )
