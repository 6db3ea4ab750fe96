"""The buyer's rules and adjustments."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lotwise.market.arrays import Flags
from lotwise.market.bidders import Bidders
from lotwise.market.cells import as_limit, word
from lotwise.market.faults import figure
from lotwise.market.findings import Findings
from lotwise.market.lots import Lots
from lotwise.market.names import key, natural, split_list
from lotwise.market.table import Table


@dataclass(frozen=True, eq=False)
class Scope:
    """Some bidders on some lots. With `incumbent`, each lot's own incumbents count as well."""

    bidders: Flags
    lots: Flags
    incumbent: bool = False

    def order(self) -> tuple[bytes, bytes, bool]:
        return self.bidders.tobytes(), self.lots.tobytes(), self.incumbent


@dataclass(frozen=True, eq=False)
class Rule:
    """Limits on a measure; infinite where there is none. `penalty` is None if the rule is hard.

    The rule repeats for each mix of values in `per_bidder` and `per_lot`, which are columns of
    those tables. With `winners_only`, its minimum binds only those who win there.
    """

    name: str
    measure: str
    scope: Scope
    per_bidder: tuple[str, ...]
    per_lot: tuple[str, ...]
    winners_only: bool
    min: float
    max: float
    penalty: float | None
    scenarios: tuple[str, ...]

    @property
    def is_share(self) -> bool:
        return self.measure.endswith("_share")


@dataclass(frozen=True, eq=False)
class Adjustment:
    percent: float
    scope: Scope
    scenarios: tuple[str, ...]


def read_rules(table: Table, lots: Lots, bidders: Bidders, findings: Findings) -> tuple[Rule, ...]:
    """The rules, sorted by name. Several rows may share a name; they then are one rule to users."""
    rules = []
    for row in range(len(table)):
        measure = table.texts("measure")[row]
        low, high = _limits(table, row, measure, findings)
        penalty = float(table.numbers("penalty")[row])
        rules.append(
            Rule(
                table.texts("rule")[row] or _describe(table, row),
                measure,
                _scope(table, row, lots, bidders, findings),
                *_per(table, row, lots, bidders, findings),
                low,
                high,
                None if math.isnan(penalty) else penalty,
                tuple(split_list(table.texts("scenario")[row])),
            )
        )
    return tuple(sorted(rules, key=_order))


def _order(rule: Rule) -> tuple[object, ...]:
    terms = (rule.measure, rule.per_bidder, rule.per_lot, rule.winners_only, rule.min, rule.max)
    return (
        natural(rule.name),
        *terms,
        rule.scope.order(),
        -1 if rule.penalty is None else rule.penalty,
    )


def read_adjustments(
    table: Table, lots: Lots, bidders: Bidders, findings: Findings
) -> tuple[Adjustment, ...]:
    percent = table.numbers("percent")
    findings.fault_rows(
        table,
        percent <= -100,
        "percent",
        lambda row: f"{percent[row]:g}% would make bids count as nothing. Write more than -100.",
    )
    adjustments = [
        Adjustment(
            float(percent[row]),
            _scope(table, row, lots, bidders, findings),
            tuple(split_list(table.texts("scenario")[row])),
        )
        for row in range(len(table))
    ]
    return tuple(sorted(adjustments, key=lambda each: (each.percent, each.scope.order())))


def _scope(table: Table, row: int, lots: Lots, bidders: Bidders, findings: Findings) -> Scope:
    text, place = table.texts("bidders")[row], table.place(row, "bidders")
    items = [text] if text in bidders.names else split_list(text)
    named = [
        item
        for item in items
        if key(item) not in ("incumbent", "incumbents") or item in bidders.names
    ]
    incumbent = len(named) < len(items)
    if incumbent and not any(lots.table.texts("incumbent").values):
        findings.fault(place, "no lot has an incumbent. Fill the lots table's 'incumbent' column.")
    if incumbent and not named:
        who = np.zeros(len(bidders), dtype=bool)
    else:
        who = bidders.select(";".join(named), place, findings)
    where = lots.select(table.texts("lots")[row], table.place(row, "lots"), findings)
    return Scope(who, where, incumbent)


def _per(
    table: Table, row: int, lots: Lots, bidders: Bidders, findings: Findings
) -> tuple[tuple[str, ...], tuple[str, ...], bool]:
    per_bidder, per_lot = set(), set()
    items = split_list(table.texts("per")[row])
    for item in items:
        if word(item) in ("bidder", "winner"):
            per_bidder.add("bidder")
        elif lots.attribute(item) is not None:
            per_lot.add(word(item))
        elif bidders.attribute(item) is not None:
            per_bidder.add(word(item))
        elif word(item) in ("carrier", "supplier", "vendor"):
            per_bidder.add("bidder")
        elif word(item) in ("lane", "item"):
            per_lot.add("lot")
        else:
            known = ["winner", *bidders.table.columns, *lots.table.columns]
            hint = findings.hint(item, known)
            message = f"cannot repeat per {item!r}.{hint} Write one of: {', '.join(known)}."
            findings.fault(table.place(row, "per"), message)
    return tuple(sorted(per_bidder)), tuple(sorted(per_lot)), "winner" in map(word, items)


def _limits(table: Table, row: int, measure: str, findings: Findings) -> tuple[float, float]:
    limits = []
    for column, absent in (("min", -math.inf), ("max", math.inf)):
        text, place = table.texts(column)[row], table.place(row, column)
        limit = as_limit(text)
        if measure.endswith("_share") and (limit < 0 or limit > 1):
            findings.fault(place, f"{text!r} is not a share. Write 0.3 or 30% for three tenths.")
        elif measure and not measure.endswith("_share") and text.endswith("%"):
            fix = "Write a plain number, or use the measure quantity_share or spend_share."
            findings.fault(place, f"{text!r} is a share, but the measure is {measure}. {fix}")
        elif limit < 0 and measure != "spend":
            findings.fault(
                place, f"{text!r} is negative, and {measure} cannot be. Write 0 or more."
            )
        limits.append(limit if math.isfinite(limit) else absent)
    low, high = limits
    if not (table.texts("min")[row] or table.texts("max")[row]):
        findings.fault(table.place(row, "max"), "the rule has no limit. Give it a min or a max.")
    if low > high:
        message = f"the minimum {figure(low)} is above the maximum {figure(high)}. Change one."
        findings.fault(table.place(row, "min"), message)
    return low, high


def _describe(table: Table, row: int) -> str:
    """A name for a rule that has none, made of its terms and so the same on any row."""
    pieces = [
        ("min", "at least"),
        ("max", "at most"),
        ("bidders", "for"),
        ("lots", "on"),
        ("per", "per"),
    ]
    said = [f"{lead} {text}" for column, lead in pieces if (text := table.texts(column)[row])]
    return " ".join([table.texts("measure")[row].replace("_", " "), *said])
