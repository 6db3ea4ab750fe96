"""Within a clash: which repeats of its rules take part, and which terms of the bids."""

from __future__ import annotations

import numpy as np

from lotwise.clearing.budget import Budget
from lotwise.clearing.conflict.demands import Demand, Demands
from lotwise.clearing.conflict.shrinking import Shrinking
from lotwise.clearing.model import Model
from lotwise.clearing.variants import without_needless
from lotwise.market.arrays import Flags, Ints, marked
from lotwise.solver import Program


def details(model: Model, program: Program, rules: set[str], budget: Budget) -> list[Demand]:
    """Repeats and terms that are each proven to be needed, or none if time does not allow that."""
    live = without_needless(program).upper != 0
    at_risk = (abs(program.matrix) @ live > 0) | (program.row_upper < 0)
    items = [*_repeats(model, rules), *_terms(model, live)]
    items = [item for item in items if at_risk[list(item.ceilings)].any()]
    shrinking = Shrinking(Demands(model, program, items), list(range(len(items))), budget)
    kept = shrinking.run(from_the_end=False)
    return [items[number] for number in kept] if shrinking.minimal else []


def _repeats(model: Model, rules: set[str]) -> list[Demand]:
    items = []
    for index, each in enumerate(model.rules):
        rule, count = each.rule, len(each.repeats)
        if rule.name in rules and rule.penalty is None and (rule.per_bidder or rule.per_lot):
            items += [
                Demand(
                    "repeat", each.label(model.market, at), index, (), each.rows[at::count].tolist()
                )
                for at in range(count)
            ]
    return items


def _terms(model: Model, live: Flags) -> list[Demand]:
    market = model.market
    bidders, lots = market.bidders.names, market.lots.names
    items = [
        Demand("max_bids", bidders[bidder], bidder, ceilings=[row])
        for bidder, row in enumerate(model.cap_rows.tolist())
        if row >= 0
    ]
    items += [
        Demand("group", market.bids.groups.names[group], group, ceilings=[row])
        for group, row in enumerate(model.group_rows.tolist())
    ]
    for bidder, rows in own_rows(model).items():
        items.append(Demand("terms", bidders[bidder], bidder, rows.tolist(), rows.tolist()))
    if not market.settings.surplus_allowed:
        supplied = np.unique(model.draft.slot_lot[model.units @ live[: model.units.shape[1]] > 0])
        items += [
            Demand("once", lots[lot], lot, ceilings=[int(model.coverage.rows[lot])])
            for lot in supplied.tolist()
        ]
    return items


def own_rows(model: Model) -> dict[int, Ints]:
    """The rows of plans, resources and the like: those in one bidder's columns alone."""
    named = [model.coverage.rows, model.group_rows, model.cap_rows[model.cap_rows >= 0]]
    matrix = model.program.matrix[:, : model.draft.width].tocsr()
    other = ~marked(np.concatenate([*named, *(rule.rows for rule in model.rules)]), matrix.shape[0])
    if model.draft.hooks.solvers:  # these rely on their equations, which are no terms anyway
        other &= model.program.row_lower < model.program.row_upper
    rows = np.flatnonzero(np.diff(matrix.indptr) > 0)
    if not len(rows):
        return {}
    owners = model.draft.bidder[matrix.indices]
    least, most = (end.reduceat(owners, matrix.indptr[rows]) for end in (np.minimum, np.maximum))
    own = other[rows] & (least == most) & (least >= 0)
    return {bidder: rows[own & (least == bidder)] for bidder in np.unique(least[own]).tolist()}
