"""The re-solves that workers run: one for a losing bidder, or those for one losing bid."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from lotwise.clearing import Model
from lotwise.clearing.budget import Budget
from lotwise.clearing.draft import Matrix
from lotwise.clearing.precision import half_cent
from lotwise.clearing.resolves import Bench
from lotwise.market.arrays import Floats
from lotwise.pricing.levels.forcing import Level, forced, least_concession, solve_tidily
from lotwise.pricing.levels.offers import Offers
from lotwise.pricing.levels.reach import Reach, without_spend_rules
from lotwise.pricing.levels.repricing import searched_level
from lotwise.solver import Program


@dataclass(frozen=True, eq=False)
class Shared:
    """The award, its losers, and what the row prices charge for each column and bidder."""

    x: Floats
    offers: Offers
    reach: Reach
    penalty: Floats
    entry: Floats


@dataclass(frozen=True, eq=False)
class Task:
    """What is known of an offer's level. `change` leads from the award to one where `high` wins.

    `room` is how much of the row prices' charges an award can bear and still do better than that.
    """

    offer: int
    low: float
    high: float
    change: Matrix | None
    room: float = math.inf


@dataclass(frozen=True, eq=False)
class Answer:
    low: float
    high: float
    change: Matrix | None = None
    searched: bool = False


def bring_in(bench: Bench, bidder: int) -> tuple[float, Matrix | None]:
    """A bound on the awards in which this bidder wins anything, and the best one found."""
    model = bench.model
    slots = np.flatnonzero(model.draft.slot_bidder == bidder)
    found = solve_tidily(model, forced(model, model.program, slots), bench.options)
    bound = math.inf if found.status == "infeasible" else found.bound
    return bound, _change(bench.shared, found.x)


def settle(bench: Bench, task: Task) -> Answer:
    model, budget = bench.model, Budget(bench.options)
    shared: Shared = bench.shared
    offer, reach = task.offer, shared.reach
    start = None if task.change is None else shared.x + task.change.toarray()[0]
    level = Level(task.low, task.high, start)
    if reach.plain[offer]:
        level = _in(model, _narrowed(model, shared, task), shared, offer, level, budget)
    elif reach.bounded[offer]:
        level = _under_spend_rules(model, shared, offer, level, budget)
    limit = float(reach.limit[offer])
    if shared.offers.bid[offer] < 0:
        level = Level(math.inf) if level.low > limit else level
    elif level.low < math.inf and (
        level.high > limit or not (reach.plain[offer] or level.low == level.high)
    ):
        monotone = bool(reach.monotone[offer]) and limit == math.inf
        level = searched_level(
            model, shared.x, shared.offers, offer, min(level.low, limit), monotone, budget
        )
    return Answer(level.low, level.high, _change(shared, level.x), level.searched)


def _in(
    model: Model, program: Program, shared: Shared, offer: int, known: Level, budget: Budget
) -> Level:
    offers = shared.offers
    program = forced(model, program, offers.slots(offer))
    direction, limit = offers.direction[[offer]].toarray()[0], float(shared.reach.limit[offer])
    return least_concession(
        model, program, direction, model.program.value(shared.x), known, limit, budget
    )


def _under_spend_rules(
    model: Model, shared: Shared, offer: int, known: Level, budget: Budget
) -> Level:
    """Without those rules the bid does no worse. With them as they are it does no better."""
    free = _in(model, without_spend_rules(model), shared, offer, known, budget)
    if not shared.reach.monotone[offer]:
        return (
            Level(free.low)
            if shared.offers.bid[offer] >= 0
            else _with_slack(model, shared, offer, free)
        )
    if free.low == math.inf or (free.x is not None and _holds(model, free.x)):
        return free
    held = _in(model, model.program, shared, offer, replace(known, low=free.low), budget)
    return replace(held, low=min(free.low, held.high))


def _holds(model: Model, x: Floats) -> bool:
    return model.satisfied_by(x) and without_spend_rules(model).value(x) >= model.program.value(x)


def _with_slack(model: Model, shared: Shared, offer: int, free: Level) -> Level:
    """A cost function cannot be repriced, but its award stands if no rule on spend is near a limit."""
    if free.x is None:
        return free
    money = np.abs(model.draft.money)[shared.offers.direction[[offer]].indices]
    conceded = free.high * float(money @ free.x[shared.offers.direction[[offer]].indices])
    rows = np.isinf(without_spend_rules(model).row_upper)
    slack = (model.program.row_upper - model.program.matrix @ free.x)[rows]
    return free if _holds(model, free.x) and (slack >= conceded).all() else Level(free.low)


def _narrowed(model: Model, shared: Shared, task: Task) -> Program:
    """Without the columns that are too dear to be in any award better than the known one."""
    program, offers = model.program, shared.offers
    if task.room == math.inf:
        return program
    charge, bidder = shared.penalty.copy(), model.draft.bidder
    supply = np.unique(model.units.indices)
    others = supply[bidder[supply] != offers.bidder[task.offer]]
    charge[others] += shared.entry[bidder[others]]
    for own in (offers.direction, offers.supply):
        charge[own[[task.offer]].indices] = 0.0
    if model.draft.winners is not None:
        charge[model.draft.winners] = shared.entry * (
            np.arange(len(shared.entry)) != offers.bidder[task.offer]
        )
    too_dear = charge > task.room + half_cent(model.market, program.value(shared.x))
    return replace(program, upper=np.where(too_dear, 0.0, program.upper))


def _change(shared: Shared, x: Floats | None) -> Matrix | None:
    return None if x is None else sparse.csr_array((x - shared.x)[None, :])
