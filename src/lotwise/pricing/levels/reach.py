"""Where a bid's price does more than add to the objective: rules on spend, and discounts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lotwise.clearing import Model
from lotwise.market.arrays import Flags, Floats, marked
from lotwise.market.rules import Rule
from lotwise.pricing.levels.offers import Offers
from lotwise.solver import Program


@dataclass(frozen=True, eq=False)
class Reach:
    """For each offer, what the built model can say of other prices than its own.

    `plain`: a concession up to `limit` changes only costs. `monotone`: a concession never makes an
    award with the bid worse. `bounded`: the model without rules on spend flatters the bid.
    """

    plain: Flags
    monotone: Flags
    bounded: Flags
    limit: Floats


def reach_of(model: Model, offers: Offers) -> Reach:
    market, draft, rate = model.market, model.draft, offers.rate
    slots = len(draft.slot_lot)
    touched, hindered = np.zeros(slots, dtype=bool), np.zeros(slots, dtype=bool)
    for each in model.rules:
        rule = each.rule
        if _on_spend(rule):
            inside = (
                rule.scope.lots[draft.slot_lot]
                if rule.is_share
                else marked(each.repeats.slots, slots)
            )
            touched |= inside
            against = rule.max < np.inf if market.settings.selling else rule.min > -np.inf
            hindered |= inside & (rule.is_share or against)

    def bidders_with(*measures: str) -> Flags:
        given = [each.bidder for each in market.discounts if each.measure in measures]
        return np.isin(offers.bidder, given)

    def any_slot(flags: Flags) -> Flags:
        return marked(np.repeat(np.arange(len(offers)), np.diff(rate.indptr))[flags], len(offers))

    by_unit = (offers.bid >= 0) & ~np.append(market.bids.package, False)[offers.bid]
    on_spend, discounted = (
        bidders_with("spend"),
        bidders_with("spend", "quantity", "lots") & by_unit,
    )
    odd = any_slot(rate.data <= 0) | (discounted & (offers.price == 0))
    forced = draft.money_may_help or bool((market.bids.lines.price < 0).any())
    # Below a price of nothing, surplus pays and a discount costs, which the model is not built for.
    turns = by_unit & (discounted | market.settings.surplus_allowed) & (not market.settings.selling)
    limit = np.where(turns, np.maximum(offers.price, 0.0), np.inf)
    return Reach(
        ~(any_slot(touched[rate.indices]) | on_spend | odd),
        ~(any_slot(hindered[rate.indices]) | on_spend | odd),
        ~(odd | (on_spend & forced)),
        np.where((offers.bid < 0) & (not market.settings.selling), 1.0, limit),
    )


def without_spend_rules(model: Model) -> Program:
    cost, row_upper = model.program.cost.copy(), model.program.row_upper.copy()
    for each in model.rules:
        if _on_spend(each.rule):
            row_upper[each.rows], cost[each.violations] = np.inf, 0.0
    return replace(model.program, cost=cost, row_upper=row_upper)


def _on_spend(rule: Rule) -> bool:
    return rule.measure.startswith("spend")
