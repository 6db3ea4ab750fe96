"""Each rule, measured afresh from the award's lines."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import product

import numpy as np

from lotwise.audit.ledger import ZERO, Entry, Ledger, exact, limit_precision, shown, total
from lotwise.market.names import key
from lotwise.market.results.allocation import RuleResult
from lotwise.market.roster import Roster
from lotwise.market.rules import Rule, Scope

# The values, in the columns that a rule is repeated per, of some bidders or some lots.
Values = tuple[str, ...]


def adjustments(ledger: Ledger) -> Fraction:
    amounts = []
    for adjustment in ledger.market.adjustments:
        scope = adjustment.scope
        spend, _ = _measure(
            ledger, "spend", _in_scope(ledger, scope), scope, bool(scope.lots.all())
        )
        amounts.append(spend * exact(adjustment.percent) / 100)
    return total(amounts)


def check_rules(ledger: Ledger) -> Fraction:
    """Returns the penalties of soft rules."""
    rules, stated = ledger.market.rules, ledger.award.rules
    if stated and [each.rule for each in stated] != [rule.name for rule in rules]:
        ledger.fault(
            "The result lists other rules than the market has. Give the same rules and scenario."
        )
        stated = ()
    penalties = []
    for index, rule in enumerate(rules):
        violation, blur, slacks = _check_rule(ledger, rule)
        if rule.penalty is not None:
            penalties.append(violation * exact(rule.penalty))
        if stated:
            within, result = blur + Fraction(1, 10**6), stated[index]
            if rule.penalty is not None:
                ledger.expect(
                    f"The violation of rule {rule.name!r}", result.violation, violation, within
                )
            if slacks and result.slack is not None:
                ledger.expect(f"The slack of rule {rule.name!r}", result.slack, min(slacks), within)
                _check_stated_value(ledger, rule, result)
    return total(penalties)


def _check_stated_value(ledger: Ledger, rule: Rule, result: RuleResult) -> None:
    """The stated value must lie the stated slack inside one of the limits."""
    slack = result.slack or 0.0
    if not any(
        result.value is not None and math.isclose(result.value, value, rel_tol=1e-12, abs_tol=3e-6)
        for value in (rule.min + slack, rule.max - slack)
    ):
        ledger.fault(f"The value of rule {rule.name!r}, {result.value}, does not fit its slack.")


def _check_rule(ledger: Ledger, rule: Rule) -> tuple[Fraction, Fraction, list[Fraction]]:
    """The sum of its violations, how exact that is, and each repeat's slack."""
    market = ledger.market
    everybody = Scope(np.ones(len(market.bidders), dtype=bool), rule.scope.lots)
    per_bidder, per_lot = (
        _Columns(market.bidders, rule.per_bidder),
        _Columns(market.lots, rule.per_lot),
    )
    all_lots = bool(rule.scope.lots.all()) and per_lot.all_alike()
    repeats = _by_repeat(_in_scope(ledger, rule.scope), per_bidder, per_lot)
    for repeat in _due_even_if_empty(ledger, rule, per_bidder, per_lot):
        repeats.setdefault(repeat, [])
    wholes = {}
    if rule.is_share:
        everything = _by_repeat(_in_scope(ledger, everybody), _Columns(market.bidders, ()), per_lot)
        for (_, where), entries in everything.items():
            wholes[where] = _measure(ledger, rule.measure, entries, everybody, all_lots)

    violations, blurs, slacks = [], [], []
    for (who, where), entries in repeats.items():
        value, blur = _measure(ledger, rule.measure, entries, rule.scope, all_lots)
        whole, whole_blur = (
            wholes.get(where, (ZERO, ZERO)) if rule.is_share else (Fraction(1), ZERO)
        )
        blurs.append(blur + whole_blur)
        floor = rule.min if entries or not rule.winners_only else -math.inf
        for side, limit, sign in (("least", floor, -1), ("most", rule.max, 1)):
            if math.isinf(limit):
                continue
            allowed = exact(limit) * whole
            excess = sign * (value - allowed)
            violations.append(max(excess, ZERO))
            if whole:
                slacks.append(-excess / whole)
            if rule.penalty is None and excess > blurs[-1] + limit_precision(allowed):
                at = f" for {', '.join(who + where)}" if who + where else ""
                ledger.fault(
                    f"Rule {rule.name!r} is broken{at}: {rule.measure.replace('_', ' ')} is "
                    f"{shown(value / (whole or 1))}, and must be at {side} {shown(limit)}."
                )
    return total(violations), total(blurs), slacks if _slack_is_plain(rule, repeats) else []


def _slack_is_plain(rule: Rule, repeats: dict[tuple[Values, Values], list[Entry]]) -> bool:
    """Repeats without winners are not all listed here, and one may be closest to a floor of 0."""
    return bool(repeats) and not (
        rule.min <= 0 and rule.min > -math.inf and (rule.per_bidder or rule.per_lot)
    )


class _Columns:
    def __init__(self, roster: Roster, columns: tuple[str, ...]) -> None:
        self._size = len(roster)
        self._cells = [
            cells for column in columns if (cells := roster.attribute(column)) is not None
        ]

    def __bool__(self) -> bool:
        return bool(self._cells)

    def of(self, index: int) -> Values | None:
        """None if one of the values is blank: the rule is not repeated for blanks."""
        values = tuple(key(cells[index]) for cells in self._cells)
        return values if all(values) else None

    def among(self, indices: Iterable[int]) -> set[Values]:
        return {values for index in indices if (values := self.of(index)) is not None}

    def all_alike(self) -> bool:
        first = self.of(0)
        return not self or (
            first is not None and all(self.of(i) == first for i in range(self._size))
        )


def _in_scope(ledger: Ledger, scope: Scope) -> list[Entry]:
    incumbents = ledger.market.incumbents if scope.incumbent else frozenset()
    return [
        entry
        for bidder, entries in ledger.by_bidder.items()
        if (named := scope.bidders[bidder]) or scope.incumbent
        for entry in entries
        if scope.lots[entry.lot] and (named or (bidder, entry.lot) in incumbents)
    ]


def _by_repeat(
    entries: list[Entry], per_bidder: _Columns, per_lot: _Columns
) -> dict[tuple[Values, Values], list[Entry]]:
    if not per_bidder and not per_lot:
        return {((), ()): entries}
    repeats = defaultdict(list)
    for entry in entries:
        who, where = per_bidder.of(entry.bidder), per_lot.of(entry.lot)
        if who is not None and where is not None:
            repeats[who, where].append(entry)
    return dict(repeats)


def _due_even_if_empty(
    ledger: Ledger, rule: Rule, per_bidder: _Columns, per_lot: _Columns
) -> Iterator[tuple[Values, Values]]:
    """The repeats in which winning nothing breaks the rule."""
    market, scope = ledger.market, rule.scope
    if not (per_bidder or per_lot) or not (
        (rule.min > 0 and not rule.winners_only) or rule.max < 0
    ):
        return
    lots = np.flatnonzero(scope.lots).tolist()
    named = scope.bidders & market.bidding if per_bidder else scope.bidders
    yield from product(per_bidder.among(np.flatnonzero(named).tolist()), per_lot.among(lots))
    if scope.incumbent and per_bidder:
        for bidder, lot in market.incumbents:
            if market.bidding[bidder] and scope.lots[lot]:
                yield from product(per_bidder.among([bidder]), per_lot.among([lot]))
    elif scope.incumbent:
        incumbent = market.lots.table.texts("incumbent")
        yield from product([()], per_lot.among(lot for lot in lots if incumbent[lot]))


def _measure(
    ledger: Ledger, measure: str, entries: list[Entry], scope: Scope, all_lots: bool
) -> tuple[Fraction, Fraction]:
    """The measure of these lines, and how far divisible quantities may blur it."""
    if measure == "winners":
        return Fraction(len({entry.bidder for entry in entries})), ZERO
    if measure == "lots":
        return Fraction(len({entry.lot for entry in entries})), ZERO
    if measure.startswith("quantity"):
        return total(entry.quantity for entry in entries), total(entry.blur for entry in entries)
    bidders = {entry.bidder for entry in entries} if all_lots else set()
    fixed = total(ledger.overhead[bidder] for bidder in bidders if scope.bidders[bidder])
    return fixed + total(entry.money for entry in entries), total(
        entry.money_blur for entry in entries
    )
