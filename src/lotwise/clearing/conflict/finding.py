"""Find the clash."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lotwise.clearing.budget import Budget
from lotwise.clearing.conflict.certificate import linear_clash
from lotwise.clearing.conflict.demands import Demand, Demands, hard_rules, lots_to_fill
from lotwise.clearing.conflict.reasons import describe
from lotwise.clearing.conflict.shrinking import Shrinking
from lotwise.clearing.model import Model
from lotwise.clearing.moves import supply_by_lot
from lotwise.market.arrays import Floats
from lotwise.market.results.conflict import Conflict
from lotwise.solver import Options


def find_conflict(model: Model, options: Options) -> Conflict:
    """The clash in a model whose program is proven infeasible."""
    budget = Budget(replace(options, method="auto", start=None, on_progress=None))
    demands = Demands(model, model.program, [*hard_rules(model), *lots_to_fill(model)])
    search = Budget(budget.rest(0.8))
    offered = supply_by_lot(model) @ np.where(np.isinf(model.program.upper), 0, model.program.upper)
    clash = _short_lot(demands, offered) or linear_clash(demands, 0.3 * search.left)
    shrinking = Shrinking(demands, clash or _likeliest_first(demands), search)
    kept = shrinking.run(mostly_needed=bool(clash))
    if not search.options.time_limit:  # interrupted
        budget.options = search.options
    return describe(demands, kept, offered, shrinking.minimal, budget)


def _short_lot(demands: Demands, offered: Floats) -> list[int]:
    quantity = demands.model.market.lots.quantity
    for number, item in enumerate(demands.items):
        if item.kind == "lot" and offered[item.index] < quantity[item.index] - 1e-6:
            return [number]
    return []


def _likeliest_first(demands: Demands) -> list[int]:
    """Plain caps, then the lots with the fewest bids, then the rules that call on all bids.

    Tests on the front of this order are small programs.
    """
    model = demands.model
    bids = np.bincount(model.draft.slot_lot, minlength=len(model.market.lots))
    calling = {rule.name for rule in model.market.rules if rule.is_share or rule.min > 0}

    def place(item: Demand) -> tuple[float, ...]:
        if item.kind == "lot":
            return 1, bids[item.index], -model.market.lots.quantity[item.index]
        return (2 if item.name in calling else 0,)

    return sorted(range(len(demands.items)), key=lambda number: place(demands.items[number]))
