"""Linear models: the values in the award keep the model, supply the lots and cost what is said."""

from __future__ import annotations

import math
from collections import defaultdict
from fractions import Fraction
from typing import Any

from lotwise.audit.ledger import (
    DIVISIBLE_PRECISION,
    ZERO,
    Entry,
    Ledger,
    exact,
    limit_precision,
    shown,
    total,
)
from lotwise.market.linear_models import BID_NAME, LinearModel, LinearModels
from lotwise.market.names import key


def check(ledger: Ledger) -> None:
    models = ledger.market.part(LinearModels)
    stated = _by_name((ledger.award.details or {}).get("models"))
    for model in models.each if models else ():
        lots = set(model.lots.tolist())
        won = {
            entry.lot: entry
            for entry in ledger.by_bidder.get(model.bidder, ())
            if key(entry.bid) == BID_NAME and entry.lot in lots
        }
        if won:
            ledger.accepted[model.bidder] += 1
            given = _by_name(stated.pop(key(ledger.bidder(model.bidder)), None))
            values = _values(ledger, model, given)
            _check_constraints(ledger, model, values)
            _cost(ledger, model, values, won)
    for name in stated:
        ledger.fault(f"The result has model values for {name!r}, who wins nothing with a model.")


def _by_name(stated: Any) -> dict[str, Any]:
    return {key(name): each for name, each in stated.items()} if isinstance(stated, dict) else {}


def _values(ledger: Ledger, model: LinearModel, given: dict[str, Any]) -> list[Fraction]:
    """A variable that is not listed is zero."""
    variables, values = model.variables, []
    for index, name in enumerate(variables.names):
        what, number = (
            f"Variable {name!r} of {ledger.bidder(model.bidder)}",
            given.pop(key(name), 0),
        )
        if type(number) not in (int, float) or not abs(number) < 1e300:
            ledger.fault(f"{what} is not a number.")
            number = 0
        values.append(exact(number))
        if variables.integer[index] and values[-1].denominator > 1:
            ledger.fault(f"{what} is {shown(number)}, but must be whole.")
        ends = variables.min[index], variables.max[index]
        _check_range(ledger, what, values[-1], *ends, _blur(model, index))
    for name in given:
        ledger.fault(f"The model of {ledger.bidder(model.bidder)} has no variable {name!r}.")
    return values


def _blur(model: LinearModel, variable: int) -> Fraction:
    return ZERO if model.variables.integer[variable] else DIVISIBLE_PRECISION


def _check_constraints(ledger: Ledger, model: LinearModel, values: list[Fraction]) -> None:
    limits = model.constraints
    sums, blurs = [ZERO] * len(limits.names), [ZERO] * len(limits.names)
    columns = (limits.constraint, limits.variable, limits.coefficient)
    for row, variable, coefficient in zip(*(each.tolist() for each in columns), strict=True):
        sums[row] += exact(coefficient) * values[variable]
        blurs[row] += abs(exact(coefficient)) * _blur(model, variable)
    for row, name in enumerate(limits.names):
        what = f"The sum in constraint {name!r} of {ledger.bidder(model.bidder)}"
        _check_range(ledger, what, sums[row], limits.min[row], limits.max[row], blurs[row])


def _check_range(
    ledger: Ledger, what: str, value: Fraction, low: float, high: float, blur: Fraction
) -> None:
    for side, limit, sign in (("least", low, -1), ("most", high, 1)):
        if math.isfinite(limit) and sign * (value - exact(limit)) > blur + limit_precision(value):
            ledger.fault(f"{what} is {shown(value)}, but must be at {side} {shown(limit)}.")


def _cost(
    ledger: Ledger, model: LinearModel, values: list[Fraction], won: dict[int, Entry]
) -> None:
    by_lot: defaultdict[int, list[int]] = defaultdict(list)
    for variable, lot in enumerate(model.variables.lot.tolist()):
        by_lot[lot].append(variable)
    for lot, members in by_lot.items():
        money = total(values[each] * exact(model.variables.cost[each]) for each in members)
        if lot < 0:
            ledger.overhead[model.bidder] += money
            continue
        entry, units = won.get(lot), total(values[each] for each in members)
        quantity = ZERO if entry is None else entry.quantity
        if abs(units - quantity) > total(_blur(model, each) for each in members):
            ledger.fault(
                f"{ledger.bidder(model.bidder)} wins {shown(quantity)} of lot {ledger.lot(lot)}, but "
                f"its model supplies {shown(units)}."
            )
        if entry is not None:
            entry.claimed, entry.money = True, money
