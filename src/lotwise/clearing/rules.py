"""The buyer's rules as rows, and adjustments as costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lotwise.clearing.draft import Draft, Matrix, evaluate, matrix_of
from lotwise.clearing.scopes import Repeats, find_repeats, label, spend
from lotwise.clearing.wins import winners, wins
from lotwise.market.arrays import Floats, Ints
from lotwise.market.market import Market
from lotwise.market.results.allocation import RuleResult
from lotwise.market.rules import Rule, Scope


@dataclass(frozen=True, eq=False)
class RuleRows:
    """One rule in the program. Row `rows[i]` limits repeat `row_repeat[i]`.

    For each repeat, `own` is the measure, `whole` what a share is of, and `wins` whether a minimum
    for winners binds. `violations` are the columns of a soft rule, one for each row.
    """

    rule: Rule
    repeats: Repeats
    rows: Ints
    row_repeat: Ints
    own: Matrix
    whole: Matrix | None
    wins: Matrix | None
    violations: Ints

    def label(self, market: Market, repeat: int) -> str:
        who, where = int(self.repeats.who[repeat]), int(self.repeats.where[repeat])
        return label(market, self.rule.per_bidder, self.rule.per_lot, who, where)

    def result(self, market: Market, x: Floats) -> RuleResult:
        rule, value = self.rule, evaluate(self.own, x)
        if self.whole is not None:
            whole = evaluate(self.whole, x)
            value = np.divide(value, whole, out=np.full(len(value), np.nan), where=whole != 0)
        binds = np.ones(len(value), bool) if self.wins is None else evaluate(self.wins, x) > 0
        slack = np.minimum(np.where(binds, value - rule.min, np.inf), rule.max - value).round(9)
        counted = np.flatnonzero(np.isfinite(slack))
        closest = int(counted[slack[counted].argmin()]) if len(counted) else None
        violation = round(float(x[self.violations].sum()), 9)
        return RuleResult(
            rule=rule.name,
            measure=rule.measure,
            min=rule.min if rule.min > -np.inf else None,
            max=rule.max if rule.max < np.inf else None,
            where="" if closest is None else self.label(market, closest),
            value=None if closest is None else round(float(value[closest]), 6),
            slack=None if closest is None else round(float(slack[closest]), 6) + 0.0,
            soft=rule.penalty is not None,
            violation=violation,
            penalty=round(violation * (rule.penalty or 0.0), 6),
        )


def apply_adjustments(draft: Draft, overhead: Floats) -> None:
    for adjustment in draft.market.adjustments:
        money = spend(draft, find_repeats(draft, adjustment.scope), overhead)
        factor = draft.market.settings.sign * adjustment.percent / 100
        draft.extra_cost[money.indices] += factor * money.data


def add_rule(draft: Draft, rule: Rule, overhead: Floats) -> RuleRows:
    has_floor = rule.min > 0 or (rule.min > -np.inf and rule.measure.startswith("spend"))
    even_empty = (rule.min > 0 and not rule.winners_only) or rule.max < 0
    repeats = find_repeats(draft, rule.scope, rule.per_bidder, rule.per_lot, even_empty=even_empty)
    own = _measure(draft, rule, repeats, overhead)
    whole = _whole(draft, rule, repeats, overhead) if rule.is_share else None
    won = _repeat_wins(draft, repeats) if rule.winners_only and has_floor else None
    own = draft.widen(own)

    # Each side is "expression <= limit".
    sides: list[tuple[Matrix, Floats | float]] = []
    if rule.max < np.inf:
        sides.append(
            (own, rule.max) if whole is None else (own - rule.max * draft.widen(whole), 0.0)
        )
    if has_floor and whole is None:
        sides.append((-own, -rule.min) if won is None else (rule.min * won - own, 0.0))
    elif has_floor and whole is not None:
        short = rule.min * draft.widen(whole) - own
        if won is None:
            sides.append((short, 0.0))
        else:
            excused = rule.min * np.maximum(draft.most(whole), 0.0)
            sides.append((short + won.multiply(excused[:, None]).tocsr(), excused))
    limited = [_limit(draft, rule, matrix, limit) for matrix, limit in sides]
    none = np.zeros(0, dtype=np.int64)
    return RuleRows(
        rule,
        repeats,
        np.concatenate([none, *(rows for rows, _ in limited)]),
        np.tile(np.arange(len(repeats)), len(sides)),
        own,
        whole,
        won,
        np.concatenate([none, *(columns for _, columns in limited)]),
    )


def _limit(draft: Draft, rule: Rule, matrix: Matrix, limit: Floats | float) -> tuple[Ints, Ints]:
    """The rows, and the columns by which a soft rule may be broken."""
    if rule.penalty is None:
        return draft.add_rows(matrix, upper=limit), np.zeros(0, dtype=np.int64)
    over = draft.add_columns(matrix.shape[0], upper=np.inf, integer=False, cost=rule.penalty)

    def tidy(x: Floats) -> None:
        x[over] = np.maximum(evaluate(matrix, x) - limit, 0.0)

    draft.hooks.tidy.append(tidy)
    return draft.add_rows(draft.widen(matrix) - draft.each(over), upper=limit), over


def _measure(draft: Draft, rule: Rule, repeats: Repeats, overhead: Floats) -> Matrix:
    count, rewarded = len(repeats), rule.min > 0
    if rule.measure.startswith("quantity"):
        return draft.sum_slots(draft.units, repeats.slots, repeats.repeat, count)
    if rule.measure.startswith("spend"):
        return spend(draft, repeats, overhead)
    if rule.measure == "winners" and _holds_whole_bidders(draft, repeats):
        return _winners_by_repeat(draft, repeats, rewarded)
    counted = draft.slot_bidder if rule.measure == "winners" else draft.slot_lot
    span = int(counted.max(initial=0)) + 1
    pairs, key = np.unique(repeats.repeat * span + counted[repeats.slots], return_inverse=True)
    won = wins(draft, repeats.slots, key, len(pairs), rewarded=rewarded)
    return matrix_of(pairs // span, np.arange(len(pairs)), 1.0, (count, len(pairs))) @ won


def _holds_whole_bidders(draft: Draft, repeats: Repeats) -> bool:
    return repeats.all_lots and bool(
        (repeats.bidder_repeat[draft.slot_bidder[repeats.slots]] >= 0).all()
    )


def _winners_by_repeat(draft: Draft, repeats: Repeats, rewarded: bool) -> Matrix:
    inside = np.flatnonzero(repeats.bidder_repeat >= 0)
    columns = winners(draft, rewarded=rewarded)[inside]
    return draft.terms(repeats.bidder_repeat[inside], columns, 1.0, len(repeats))


def _repeat_wins(draft: Draft, repeats: Repeats) -> Matrix:
    """Whether each repeat's one bidder wins anything in it."""
    if _holds_whole_bidders(draft, repeats):
        return _winners_by_repeat(draft, repeats, rewarded=False)
    return wins(draft, repeats.slots, repeats.repeat, len(repeats), rewarded=False)


def _whole(draft: Draft, rule: Rule, repeats: Repeats, overhead: Floats) -> Matrix:
    """What all bidders get on each repeat's lots."""
    everybody = Scope(np.ones(len(draft.market.bidders), dtype=bool), rule.scope.lots)
    classes = find_repeats(draft, everybody, (), rule.per_lot)
    whole = _measure(draft, rule, classes, overhead)
    if len(repeats) > 2 * len(classes):
        whole = _as_columns(draft, rule, classes, whole)
    return whole[np.searchsorted(classes.where, repeats.where)]


def _as_columns(draft: Draft, rule: Rule, classes: Repeats, sums: Matrix) -> Matrix:
    """A column for each sum, so that it is not written out in the row of every bidder."""
    market, most = draft.market, draft.most(sums)
    if rule.measure == "quantity_share" and not market.settings.surplus_allowed:
        inside = classes.lot_class >= 0
        demand = np.bincount(
            classes.lot_class[inside], market.lots.quantity[inside], len(market.lots)
        )
        most = np.minimum(most, demand[classes.where])
    columns = draft.add_columns(len(classes), lower=-draft.most(-sums), upper=most, integer=False)
    draft.add_rows(draft.widen(sums) - draft.each(columns), 0.0, 0.0)

    def tidy(x: Floats) -> None:
        x[columns] = evaluate(sums, x)

    draft.hooks.tidy.append(tidy)
    return draft.each(columns)
