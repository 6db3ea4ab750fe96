"""Find the clash."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lotwise.clearing.budget import Budget
from lotwise.clearing.conflict.certificate import linear_clash
from lotwise.clearing.conflict.demands import Demands, hard_rules, lots_to_fill
from lotwise.clearing.conflict.growing import grown_clash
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
    clash = _short_lot(demands, offered) or linear_clash(demands, 0.2 * search.left)
    shrinking = Shrinking(demands, clash or grown_clash(demands, Budget(search.rest(0.7))), search)
    kept = shrinking.run(from_the_end=True)
    return describe(demands, kept, offered, shrinking.minimal, budget)


def _short_lot(demands: Demands, offered: Floats) -> list[int]:
    quantity = demands.model.market.lots.quantity
    for number, item in enumerate(demands.items):
        if item.kind == "lot" and offered[item.index] < quantity[item.index] - 1e-6:
            return [number]
    return []
