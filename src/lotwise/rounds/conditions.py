"""Binding terms other than priced bids: fixed costs, discounts, cost functions, capacities.

They hold for all of a bidder's bids, so they cannot be kept beside newer ones. They may improve,
and a change that could make an earlier offer dearer or smaller is refused.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lotwise.market.faults import Fault, InputError, figure
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.schema import NUMERIC, TABLES
from lotwise.rounds.book import Book, Row, Tables
from lotwise.rounds.refusals import PriceFault, or_better

_UPPER_LIMITS = ("max_bids", "max_miles", "max_tour_miles", "available", "max")
_LOWER_LIMITS = ("min_miles", "per_unit", "min")
_MODEL = ("model_variables", "model_constraints", "model_terms")


def carry_conditions(old: Book, sent: Book, own: Market) -> tuple[Tables, Row, list[str]]:
    """The other tables and the terms that stand, with notes for the bidder."""
    faults = _retreats(old.terms, sent.terms, "bidders", 0, own)
    others, notes = {}, []
    offered = {key(own.lots.names[line[0]]) for bid in old.bids for line in bid.lines}
    for name in dict.fromkeys([*old.others, *sent.others]):
        rows = {_identity(name, row): row for row in old.others.get(name, ())}
        unsent = set(rows)
        for record, row in enumerate(sent.others.get(name, ())):
            identity = _identity(name, row)
            unsent.discard(identity)
            before = rows.get(identity) or _implied(name, row, old, offered, own)
            if name in _MODEL and "model_variables" in old.others:
                faults += _remodelled(rows.get(identity), row, name, record, own)
            if before is not None:
                faults += _retreats(before, row, name, record, own)
            rows[identity] = {**rows.get(identity, {}), **row}
        others[name] = list(rows.values())
        if unsent:
            notes.append(f"Your earlier {name} still apply, to your new prices too.")
    if faults:
        raise InputError(faults)
    return others, {**old.terms, **sent.terms}, notes


def _identity(table: str, row: Row) -> tuple[Any, ...]:
    """What a row is about. Only the best discount applies, so discounts simply gather."""
    if table == "synergies":
        return tuple(sorted((key(row["lot"]), key(row["other_lot"]))))
    return tuple(
        key(str(row.get(column.name, "")))
        for column in TABLES[table].columns
        if column.kind not in NUMERIC or table == "discounts"
    )


def _implied(table: str, row: Row, old: Book, offered: set[str], own: Market) -> Row | None:
    """The row that was in force without being written, or None if it touches no earlier offer."""
    if table == "discounts":
        return {**row, "percent": 0} if own.settings.selling else None
    if table in ("carrier_loads", "carrier_moves") and "carriers" in old.others:
        rates = old.others["carriers"][0]
        if table == "carrier_loads":
            cost = rates["loaded_rate"] * own.lots.miles[own.lots.names.find(row["lot"])]
        else:
            ends = (np.array(own.network.names.find(row[end])) for end in ("from", "to"))
            cost = rates["empty_rate"] * own.network.miles(*ends)
        return None if math.isnan(cost) else {"cost": round(float(cost), 9)}
    if table in ("synergies", "usage"):
        lots = {key(row[column]) for column in ("lot", "other_lot") if column in row}
        open_ended = old.others.keys() & {"carriers", "model_variables"}
        return {} if open_ended or lots <= offered else None
    return None


def _remodelled(before: Row | None, row: Row, table: str, record: int, own: Market) -> list[Fault]:
    """In a linear model only a wider limit, or a better cost of what is never negative, is safe."""
    fixed = ["coefficient"] + ["cost"] * (min(row.get("min", 0), (before or row).get("min", 0)) < 0)
    if before is not None and all(before.get(column) == row.get(column) for column in fixed):
        return []
    message = "your earlier model is binding. Keep its rows, and change only costs and limits."
    return [Fault(message, own.tables[table].place(record))]


def _retreats(before: Row, row: Row, table: str, record: int, own: Market) -> list[Fault]:
    faults: list[Fault] = []
    for column, value in row.items():
        if isinstance(value, str):
            continue
        unwritten = -math.inf if (table, column) == ("model_constraints", "min") else 0
        was = before.get(column, math.inf if column in _UPPER_LIMITS else unwritten)
        lower = column in _LOWER_LIMITS or table == "discounts"
        sign = -1 if column in _UPPER_LIMITS else 1 if lower else own.settings.sign
        if sign * value > sign * was:
            fix = "Leave it out" if math.isinf(was) else f"Write {figure(was)} {or_better(sign)}"
            message = f"{figure(value)} would worsen your earlier bids, which are binding. {fix}."
            place = own.tables[table].place(record, column)
            faults.append(PriceFault(message, place, None if math.isinf(was) else was))
    return faults
