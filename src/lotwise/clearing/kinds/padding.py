"""Keep the solver from meeting a rule on spend by padding a cost function.

A cost function's amount is the best that its free choices allow, such as the order of loads. The
program only says that the amount is one that they allow. That is enough unless a rule rewards
spending. Then each padded solution is cut off with its bundle's true amount, and solved again.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import sparse

from lotwise.clearing.budget import Budget
from lotwise.clearing.draft import Draft, Solver, evaluate, matrix_of
from lotwise.market.arrays import Floats, Ints
from lotwise.market.market import Market
from lotwise.solver import Options, Program, Solution
from lotwise.solver.run import Reason

_DIVISIBLE = (
    "A rule on spend could be met by padding a cost function. On these divisible lots that "
    "cannot be ruled out, so the award may not be the best, or none may be found."
)
_DETOURS = 12


@dataclass(frozen=True, eq=False)
class Choice:
    """The columns of one cost function, and the slots that it supplies.

    They are `free` flows if nothing limits them but their balance with the supply.
    """

    columns: Ints
    slots: Ints
    free: bool = False


def may_pay(market: Market) -> bool:
    """Whether a bid that is worse than it need be can ever make for a better award."""
    if sum(min(each.percent, 0) for each in market.adjustments) <= -100:
        return True
    selling = market.settings.selling
    return any(
        rule.is_share or (rule.max < math.inf if selling else rule.min > -math.inf)
        for rule in market.rules
        if rule.measure.startswith("spend")
    )


def forbid(draft: Draft, choices: list[Choice]) -> None:
    """One guard serves all kinds of bid, and goes around their other solvers."""
    if not choices:
        return
    solvers = draft.hooks.solvers
    for earlier in [each for each in solvers if isinstance(each, _Guard)]:
        solvers.remove(earlier)
        choices = earlier.choices + choices
    solvers.append(_Guard(draft, choices))


def tidied(draft: Draft, x: Floats, but: Sequence[object] = ()) -> Floats:
    x = np.where(np.abs(x) < 1e-8, 0.0, x.round(9))
    for tidy in draft.hooks.tidy:
        if tidy not in but:
            tidy(x)
    return x


@dataclass(frozen=True, eq=False)
class _Guard:
    draft: Draft
    choices: list[Choice]

    def __call__(self, solve: Solver) -> Solver:
        return partial(_Search.run, self, solve)

    def padded(self, x: Floats, true: Floats) -> list[Choice]:
        def excess(columns: Ints) -> float:
            return abs(float(self.draft.money[columns] @ (x[columns] - true[columns])))

        return [choice for choice in self.choices if excess(choice.columns) > 1e-6]

    def cut(self, program: Program, choice: Choice, x: Floats, true: Floats) -> Program | None:
        """The program without the padded solution `x`, if rows can say so."""
        if self.draft.integer[self.draft.units[choice.slots].indices].all():
            return self._cut_bundle(program, choice, true)
        needless = choice.columns[x[choice.columns] > true[choice.columns] + 1e-5]
        return self._cut_flows(program, needless) if choice.free and len(needless) else None

    @staticmethod
    def _cut_flows(program: Program, needless: Ints) -> Program:
        """Say: one of these is zero. While all flow, the swap that saved now would save again."""
        count, first = len(needless), program.columns
        program = program.with_columns(np.zeros(count), 0.0, 1.0, True)
        flowing, shape = first + np.arange(count), (count, program.columns)
        each = partial(matrix_of, np.arange(count), shape=shape)
        allowed = each(needless, 1.0) - each(flowing, program.upper[needless])
        program = program.with_rows(allowed, -np.inf, 0.0)
        return program.with_rows(matrix_of(0, flowing, 1.0, (1, shape[1])), -np.inf, count - 1)

    def _cut_bundle(self, program: Program, choice: Choice, true: Floats) -> Program:
        """Say: the amount is the true one, or some slot has more or fewer units than now."""
        draft = self.draft
        units = draft.units[choice.slots]
        now, most = evaluate(units, true).round(), draft.most(units)
        inner = np.flatnonzero((now > 0) & (now < most))
        count, first = len(inner), program.columns
        program = program.with_columns(np.zeros(2 * count), 0.0, 1.0, True)
        units.resize((units.shape[0], program.columns))
        more, fewer = first + np.arange(2 * count).reshape(2, count)
        each = partial(matrix_of, np.arange(count), shape=(count, program.columns))
        program = program.with_rows(units[inner] - each(more, now[inner] + 1), 0.0, np.inf)
        room = (most - now + 1)[inner]
        program = program.with_rows(units[inner] + each(fewer, room), -np.inf, most[inner])

        full = (now > 0) & (now >= most)
        change = ((now == 0).astype(float) - full) @ units
        change[first:] = 1.0
        money = np.zeros(program.columns)
        money[choice.columns] = draft.market.settings.sign * draft.money[choice.columns]
        due = float(money[: len(true)] @ true)
        spare = draft.most(sparse.csr_array(money[None, : draft.width]))[0] - due
        limit = due + spare * most[full].sum() + 1e-7
        return program.with_rows((money - spare * change)[None, :], -np.inf, limit)


class _Search:
    """Padded solutions give bounds, and only tidied ones count as solutions."""

    def __init__(self, guard: _Guard, solve: Solver, program: Program, options: Options) -> None:
        self.guard, self.solve, self.program = guard, solve, program
        self.budget = Budget(replace(options, start=None))
        self.best = Solution("no_solution", "heuristic")
        self.bound = -math.inf
        self.interrupted = False
        self.patience = 5
        if options.start is not None and len(options.start) == program.columns:
            self.keep(options.start)

    @classmethod
    def run(cls, guard: _Guard, solve: Solver, program: Program, options: Options) -> Solution:
        return cls(guard, solve, program, options).search()

    def search(self) -> Solution:
        cut: Program | None = self.program
        options = self.budget.options
        reason: Reason = "heuristic"
        while cut is not None:
            # Until a true solution is in hand, keep time for finding one.
            found = self.attempt(cut, 0.75 if self.best.x is None and self.budget.left > 1 else 1.0)
            if found.status == "unbounded" or (
                found.status == "infeasible" and self.best.x is None
            ):
                return found
            self.bound = max(self.bound, math.inf if found.status == "infeasible" else found.bound)
            padded: list[Choice] = []
            if found.x is not None:
                x, true = found.x, self.keep(found.x)
                padded = self.guard.padded(x, true)
            if self.closed or (found.status == "solved" and not padded and self.best.x is not None):
                return replace(self.result("proof"), status="solved")
            if padded and self.best.x is None and (found.status != "solved" or self.slow(cut)):
                self.detour(true)
            if self.interrupted or not self.budget.left:
                reason = "interrupted" if self.interrupted else "time_limit"
                break
            if not padded and found.reason != "time_limit":
                break
            for choice in padded:
                cut = None if cut is None else self.guard.cut(cut, choice, x, true)
        if cut is None:
            if self.best.x is None:
                self.detour(true)
            if options.on_note:
                options.on_note(_DIVISIBLE)
        return self.result(reason)

    def slow(self, cut: Program) -> bool:
        """Whether cuts have had their chance, so that a true solution should be sought apart."""
        added = cut.rows - self.program.rows
        due = added >= self.patience
        if due:
            self.patience = 10 * added
        return due

    def attempt(self, program: Program, share: float) -> Solution:
        start = self.best.x
        if start is not None:
            start = np.append(start, np.zeros(program.columns - len(start)))
        found = self.solve(program, self.budget.rest(share, start=start))
        self.interrupted |= found.reason == "interrupted"
        return found

    def keep(self, x: Floats) -> Floats:
        true = tidied(self.guard.draft, x[: self.program.columns])
        value = self.program.value(true)
        if value < self.best.objective and self.program.admits(true):
            self.best = Solution("feasible", "heuristic", true, value)
        return true

    def detour(self, true: Floats) -> None:
        """Ask for more on each row that only padding met, until it is met without."""
        program, margin = self.program, np.zeros(self.program.rows)
        for _ in range(_DETOURS):
            if self.best.x is not None or self.interrupted or not self.budget.left:
                return
            activity = program.matrix @ true
            missed = np.maximum(activity - program.row_upper, 0.0)
            margin = np.where(missed > 1e-7, 1.5 * margin + missed, margin)
            found = self.attempt(replace(program, row_upper=program.row_upper - margin), 0.5)
            if found.x is None:
                return
            true = self.keep(found.x)

    @property
    def closed(self) -> bool:
        options, value = self.budget.options, self.best.objective
        within = max(max(options.gap, 1e-11) * max(abs(value), 1.0), options.absolute_gap)
        return self.best.x is not None and self.bound >= value - within

    def result(self, reason: Reason) -> Solution:
        return replace(self.best, reason=reason, bound=min(self.bound, self.best.objective))
