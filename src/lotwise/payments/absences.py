"""Solve the market without each winner in turn."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from lotwise.clearing import Cleared
from lotwise.clearing.budget import Budget
from lotwise.clearing.precision import half_cent
from lotwise.clearing.resolves import Bench, resolve_all
from lotwise.market.arrays import Floats
from lotwise.payments.indispensable import what_fails
from lotwise.payments.lapsing import without
from lotwise.solver import Solution


@dataclass(frozen=True, eq=False)
class Without:
    """The solve without one winner, and the lots or rules that fail if it has no solution."""

    solution: Solution
    lots: tuple[str, ...] = ()
    rules: tuple[str, ...] = ()

    @property
    def impossible(self) -> bool:
        return self.solution.status == "infeasible"


def without_each(
    cleared: Cleared,
    winners: list[int],
    budget: Budget,
    executor: Executor | None,
    on_done: Callable[[int, int], None] | None,
) -> list[Without]:
    """Those that run out of their share of the time get what the others leave."""

    def run(tasks: list[tuple[int, Floats | None]]) -> list[Without]:
        return resolve_all(
            _without,
            cleared.model,
            tasks,
            budget.rest(),
            shared=cleared.solution.x,
            executor=executor,
            on_done=on_done,
        )

    # The greatest winners are the hardest to replace, and so go first to keep all workers busy.
    amounts = {
        winner: abs(each.amount)
        for winner, each in zip(winners, cleared.award.bidders, strict=True)
    }
    order = sorted(winners, key=lambda winner: -amounts[winner])
    solved = dict(zip(order, run([(bidder, None) for bidder in order]), strict=True))
    found = [solved[winner] for winner in winners]
    cut_short = [at for at, each in enumerate(found) if each.solution.reason == "time_limit"]
    if cut_short and budget.left > budget.options.time_limit / 4:
        again = run([(winners[at], found[at].solution.x) for at in cut_short])
        for at, second in zip(cut_short, again, strict=True):
            found[at] = _better(found[at], second)
    return found


def is_tight(cleared: Cleared, objective: float, bound: float) -> bool:
    return np.isfinite(objective) and objective - bound <= half_cent(cleared.market, objective)


def _without(bench: Bench, task: tuple[int, Floats | None]) -> Without:
    bidder, start = task
    budget, model = Budget(bench.options), without(bench.model, bidder)
    if start is None:
        start = model.tidy(np.where(model.draft.bidder == bidder, 0.0, bench.shared))
    solution = model.solve(budget.rest(start=start))
    if solution.status == "infeasible":
        return Without(solution, *what_fails(model, bidder, budget))
    return Without(solution)


def _better(first: Without, second: Without) -> Without:
    if second.impossible:
        return second
    best = min(second.solution, first.solution, key=lambda solution: solution.objective)
    bound = max(first.solution.bound, second.solution.bound)
    return Without(replace(best, bound=min(bound, best.objective)))
