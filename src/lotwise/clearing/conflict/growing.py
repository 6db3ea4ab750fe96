"""Gather a small clash: meet what is gathered so far, and add what that award misses."""

from __future__ import annotations

import numpy as np

from lotwise.clearing.budget import Budget
from lotwise.clearing.conflict.demands import Demands
from lotwise.market.arrays import Floats, marked


def grown_clash(demands: Demands, budget: Budget) -> list[int]:
    """Demands proven to clash, with the rules first. If time runs out, that is all of them."""
    gathered: list[int] = []
    x: Floats | None = np.zeros(demands.program.columns)
    while x is not None and (missed := _next(demands, x, gathered)):
        gathered += missed
        found = demands.meet(gathered, budget.rest())
        if found.status == "infeasible":
            break
        if found.reason == "interrupted":
            raise KeyboardInterrupt
        x = found.x
    else:
        gathered += sorted(set(range(len(demands.items))) - set(gathered))
    return sorted(gathered, key=lambda number: demands.items[number].kind == "lot")


def _next(demands: Demands, x: Floats, gathered: list[int]) -> list[int]:
    """Broken rules, else some missed lots. Shares call on all bids, so they wait until last."""
    model, program, items = demands.model, demands.program, demands.items
    activity = program.matrix @ x
    low, high = activity < program.row_lower - 1e-6, activity > program.row_upper + 1e-6
    missed = np.setdiff1d(
        [*demands.floor_of[:-1][low], *demands.ceiling_of[:-1][high]], [-1, *gathered]
    )
    numbers: list[int] = missed.astype(np.int64).tolist()
    shares = {rule.name for rule in model.market.rules if rule.is_share}
    rules = [
        each for each in numbers if items[each].kind == "rule" and items[each].name not in shares
    ]
    lots = [each for each in numbers if items[each].kind == "lot"]
    if rules or not lots:
        return rules or numbers

    # The hardest lots are those that the winners so far do not bid on, and then that few do.
    draft, count = model.draft, len(model.market.lots)
    winning = marked(model.winners(x[: draft.width]), len(model.market.bidders))
    offered = marked(draft.slot_lot[winning[draft.slot_bidder]], count)
    bids = np.bincount(draft.slot_lot, minlength=count)
    lots.sort(key=lambda each: (offered[items[each].index], bids[items[each].index]))
    return lots[: 2 + len(gathered) // 3]
