"""A minimum that is repeated for each bidder, or kind of bidder, lapses once all of them are gone."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lotwise.clearing import Model
from lotwise.clearing.rules import RuleRows
from lotwise.clearing.scopes import label
from lotwise.market.names import key


def lapsing_rows(model: Model, gone: set[int]) -> dict[int, set[int]]:
    """The rows that lapse if all these bidders go, each with the bidders whom it concerns."""
    return {
        row: members
        for each in model.rules
        if each.rule.per_bidder and _asks_something(each)
        for row, members in _members(model, each)
        if members and members <= gone
    }


def without(model: Model, bidder: int) -> Model:
    model = model.without([bidder])
    row_upper = model.program.row_upper.copy()
    row_upper[list(lapsing_rows(model, {bidder}))] = np.inf
    cost = model.program.cost.copy()
    for each in model.rules:
        if len(each.violations):  # tidying would charge the penalty of a lapsed row all the same
            cost[each.violations[np.isinf(row_upper[each.rows])]] = 0.0
    return replace(model, program=replace(model.program, cost=cost, row_upper=row_upper))


def _asks_something(each: RuleRows) -> bool:
    return (each.rule.min > -np.inf and not each.rule.winners_only) or each.rule.max < 0


def _members(model: Model, each: RuleRows) -> Iterator[tuple[int, set[int]]]:
    market, rule, repeats = model.market, each.rule, each.repeats
    kind = [key(label(market, rule.per_bidder, (), at, 0)) for at in range(len(market.bidders))]
    named: dict[str, set[int]] = {}
    for bidder in np.flatnonzero(rule.scope.bidders & market.bidding).tolist():
        named.setdefault(kind[bidder], set()).add(bidder)
    holding: dict[tuple[str, int], set[int]] = {}
    for bidder, lot in market.incumbents if rule.scope.incumbent else ():
        if market.bidding[bidder]:
            holding.setdefault((kind[bidder], int(repeats.lot_class[lot])), set()).add(bidder)
    for row, repeat in zip(each.rows.tolist(), each.row_repeat.tolist(), strict=True):
        who, where = kind[repeats.who[repeat]], int(repeats.where[repeat])
        yield row, named.get(who, set()) | holding.get((who, where), set())
