"""Each winner's premium: how much better than its bid it does."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lotwise.clearing import Cleared
from lotwise.clearing.budget import Budget
from lotwise.clearing.precision import best_bound
from lotwise.market.arrays import Flags, Floats, Ints
from lotwise.payments.absences import Without, is_tight, without_each
from lotwise.payments.core import Coalition, core_premiums

OnStep = Callable[[str, int, int], None]


@dataclass(frozen=True, eq=False)
class Premiums:
    """By winner. The rule's true premium lies from `low` to `high`, and `given` is what is paid."""

    winners: Ints
    without: list[Without]
    given: Floats
    low: Floats
    high: Floats
    proven: Flags
    coalitions: tuple[tuple[Ints, float], ...] = ()


def vcg_premiums(
    cleared: Cleared, budget: Budget, executor: Executor | None, on_step: OnStep | None
) -> Premiums:
    """What the objective worsens without each winner (Vickrey 1961, Clarke 1971, Groves 1973)."""
    solution = cleared.solution
    assert solution.x is not None
    winners = cleared.model.winners(solution.x)
    bound = best_bound(cleared, budget.rest(0.3))
    on_done = partial(on_step, "payments") if on_step else None
    without = without_each(cleared, winners.tolist(), budget, executor, on_done)
    found = np.array([each.solution.objective for each in without])
    least = np.array([each.solution.bound for each in without])
    tight = [is_tight(cleared, each.solution.objective, each.solution.bound) for each in without]
    proven = np.array(tight, dtype=bool) & is_tight(cleared, solution.objective, bound)
    low = np.maximum(np.where(proven, found, least) - solution.objective, 0.0)
    high = np.where(proven, low, np.maximum(found - bound, 0.0))
    return Premiums(winners, without, low, low, high, proven)


def in_the_core(
    cleared: Cleared, vcg: Premiums, budget: Budget, on_step: OnStep | None
) -> Premiums:
    """Winners that cannot be done without have no limit to their premium, and take no part."""
    limited = np.flatnonzero([not each.impossible for each in vcg.without])
    winners, best = vcg.winners[limited], cleared.solution.objective
    solutions = [vcg.without[at].solution for at in limited]
    known = [
        Coalition(~np.isin(winners, cleared.model.winners(each.x)), each.objective)
        for each in solutions
        if each.x is not None
    ]
    most = np.array([each.bound if each.x is None else each.objective for each in solutions])
    on_done = partial(on_step, "core coalitions") if on_step else None
    core = core_premiums(cleared, winners, np.maximum(most - best, 0.0), known, budget, on_done)
    given = np.zeros(len(vcg.winners))
    given[limited] = core.premiums
    if not (core.proven and vcg.proven[limited].all()):
        nothing = np.zeros(len(given))
        return replace(vcg, given=given, low=nothing, proven=vcg.proven & (vcg.high == 0))
    coalitions = tuple((winners[each.members], each.objective) for each in core.binding)
    return replace(vcg, given=given, low=given, high=given, coalitions=coalitions)
