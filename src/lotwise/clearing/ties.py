"""Choose among equally good awards as `tie_break` asks."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lotwise.clearing.budget import Budget
from lotwise.clearing.model import Model
from lotwise.market.arrays import Floats
from lotwise.solver import Solution


def break_ties(model: Model, best: Solution, budget: Budget) -> tuple[Solution, bool]:
    """The preferred award of those as good as `best`, and whether that choice is proven."""
    assert best.x is not None
    x, program = best.x, model.program
    held, value = program.cost, best.objective - program.offset
    # Rounding divisible quantities moves the objective a little, though never by a cent.
    blur = min(1e-9 * abs(best.objective), 1e-3)
    ceiling = best.objective + 2 * _equal_within(best.objective) + blur
    for preference in model.market.settings.tie_break:
        program = program.with_rows(held[None, :], -np.inf, value + _equal_within(value))
        held = _PREFERENCES[preference](model)
        program = replace(program, cost=held, offset=0.0)
        for strict in (False, True):
            options = budget.rest(
                start=x, gap=0.0, absolute_gap=1e-6, on_progress=None, strict=strict
            )
            found = model.optimise(program, options)
            tidied = None if found.x is None else model.tidy(found.x)
            if (
                tidied is not None
                and model.program.value(tidied) <= ceiling
                and model.satisfied_by(tidied)
            ):
                x = tidied if held @ tidied <= held @ x else x
                break
        else:
            return _moved(model, best, x), False
        if found.status != "solved":
            return _moved(model, best, x), False
        value = float(held @ x)
    return _moved(model, best, x), True


def _equal_within(value: float) -> float:
    return 1e-7 + 1e-13 * abs(value)


def _moved(model: Model, best: Solution, x: Floats) -> Solution:
    objective = model.program.value(x)
    return replace(best, x=x, objective=objective, bound=min(best.bound, objective))


def _incumbents(model: Model) -> Floats:
    """The most units with their lots' incumbents."""
    draft, size = model.draft, len(model.market.lots)
    held = [bidder * size + lot for bidder, lot in model.market.incumbents]
    cost: Floats = -(
        np.isin(draft.slot_bidder * size + draft.slot_lot, held).astype(float) @ model.units
    )
    return cost


def _fewest_winners(model: Model) -> Floats:
    cost = np.zeros(model.program.columns)
    cost[model.draft.winners] = 1.0
    return cost


def _earliest(model: Model) -> Floats:
    """Each lot counts by its bids' place in line; the root makes the first places count most."""
    market, draft = model.market, model.draft
    place = np.full(len(draft.slot_lot), float(len(market.bids)))
    place[: len(market.bids.lines)] = market.bids.arrival[market.bids.lines.bid]
    cost: Floats = (
        np.sqrt(place) / np.maximum(market.lots.quantity[draft.slot_lot], 1.0)
    ) @ model.units
    return cost


_PREFERENCES: dict[str, Callable[[Model], Floats]] = {
    "incumbents": _incumbents,
    "fewest_winners": _fewest_winners,
    "most_winners": lambda model: -_fewest_winners(model),
    "earliest": _earliest,
}
