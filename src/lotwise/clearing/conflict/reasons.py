"""A clash in the user's words."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.clearing.budget import Budget
from lotwise.clearing.conflict.demands import Demand, Demands
from lotwise.clearing.conflict.details import details
from lotwise.clearing.model import Model
from lotwise.clearing.moves import supply_by_lot
from lotwise.clearing.variants import solve_variant, without_needless
from lotwise.market.arrays import Floats
from lotwise.market.carriers import BID_NAME as TOURS
from lotwise.market.faults import figure, listing
from lotwise.market.results.conflict import Conflict, Repeat
from lotwise.solver import Program, Solution

# The figures only illustrate a clash that is already proven, so they are not worth a long wait.
_SECONDS = 6.0
_FEW = 3


def describe(
    demands: Demands, kept: list[int], offered: Floats, minimal: bool, whole: Budget
) -> Conflict:
    model, market = demands.model, demands.model.market
    budget = Budget(replace(whole.options, time_limit=min(whole.left, _SECONDS)))
    rules = [demands.items[each].name for each in kept if demands.items[each].kind == "rule"]
    lots = [demands.items[each].index for each in kept if demands.items[each].kind == "lot"]
    names = tuple(market.lots.names[lot] for lot in lots)
    demand = float(market.lots.quantity[lots].sum())
    conflict = Conflict(tuple(rules), names, minimal=minimal, demand=demand if lots else None)
    if len(lots) == 1 and offered[lots[0]] < demand - 1e-6:
        available = float(offered[lots[0]])
        reason = (
            f"Lot {names[0]} needs {_units(demand)}, but the bids offer only {figure(available)}."
        )
        reason += _unusable_bids(model, lots[0]) + _other_short_lots(demands, offered, lots[0])
        return replace(conflict, available=available, reason=reason)

    program = demands.only(kept)
    found = details(model, program, set(rules), Budget(budget.rest(0.5))) if minimal else []
    repeats = [
        Repeat(model.rules[each.index].rule.name, each.name)
        for each in found
        if each.kind == "repeat"
    ]
    conflict = replace(conflict, repeats=tuple(repeats))
    if lots:
        conflict = replace(conflict, available=_available(model, program, lots, budget))
    sentences = [_headline(conflict), *_terms(model, found)]
    if lots and not found and not rules and minimal:
        sentences.append("The quantities in which the bids can be accepted do not add up to that.")
    if len(rules) <= _FEW:
        sentences += [_nearest(model, program, name, budget) for name in rules]
    if not minimal:
        sentences.append("Time ran out before it was proven that all of these are needed.")
    return replace(conflict, reason=" ".join(filter(None, sentences)))


def _repeats(where: list[str], most: int) -> str:
    """Repeats hold commas of their own."""
    return "; ".join(where[:most]) + f"; and {len(where) - most:,} more" * (len(where) > most)


def _units(quantity: float) -> str:
    return f"{figure(quantity)} unit{'s' * (quantity != 1)}"


def _headline(conflict: Conflict) -> str:
    def with_repeats(rule: str) -> str:
        where = [repeat.where for repeat in conflict.repeats if repeat.rule == rule]
        return f"'{rule}'" + (f" (for {_repeats(where, 3)})" if where else "")

    count = len(conflict.rules)
    rules = f"the rule{'s' * (count > 1)} {listing(map(with_repeats, conflict.rules), 5)}"
    if conflict.demand is None:
        if not count:
            return "The terms of the bids cannot be met by any award, even an empty one."
        return f"No award can meet {rules}{' together' * (count > 1)}, whichever lots are filled."
    lots = listing(conflict.lots)
    needs = f"Lots {lots} need" if len(conflict.lots) > 1 else f"Lot {lots} needs"
    short = "they cannot all be awarded"
    if conflict.available == 0:
        short = "none can be awarded"
    elif conflict.available is not None:
        short = f"at most {figure(conflict.available)} can be awarded"
    under = f"under {rules} " if count else ""
    return f"{needs} {_units(conflict.demand)}, but {under}{short}."


def _terms(model: Model, found: list[Demand]) -> list[str]:
    market = model.market
    sentences = []
    for item in found:
        if item.kind == "max_bids":
            cap = market.bidders.max_bids[item.index]
            sentences.append(f"{item.name} may win at most {figure(cap)} of its bids (max_bids).")
        elif item.kind == "group":
            bidder = market.bidders.names[market.bids.groups.bidder[item.index]]
            sentences.append(f"{bidder} may win only one bid of its group '{item.name}'.")
        elif item.kind == "terms" and item.index in market.bids.plans.bidder:
            sentences.append(f"{item.name} may win bids of only one of its plans.")
        elif item.kind == "terms":
            sentences.append(f"{item.name} cannot supply more within its own limits.")
    if len(sentences) > 2 * _FEW:
        sentences[_FEW:] = [f"{len(sentences) - _FEW:,} more such terms of the bids play a part."]
    if once := [item.name for item in found if item.kind == "once"]:
        sentences.append(
            f"Accepting more bids would award more than the quantity of lot{'s' * (len(once) > 1)} "
            f"{listing(once)}."
        )
    return sentences


def _unusable_bids(model: Model, lot: int) -> str:
    slots = np.flatnonzero(model.draft.slot_lot == lot)
    slots = slots[model.draft.most(model.units[slots]) == 0]
    further = slots[slots >= len(model.market.bids.lines)].tolist()
    carriers = sum(model.bid_name(slot) == TOURS for slot in further)
    said = ""
    if len(slots) > carriers:
        whole = "" if model.market.lots.split[lot] else ", and the lot may not be split"
        said += f" Of its bids, {len(slots) - carriers:,} cannot be used: their quantities do not fit{whole}."
    if carriers:
        who = "1 carrier" if carriers == 1 else f"{carriers:,} carriers"
        said += f" For {who}, the lane fits in no tour within max_tour_miles or max_miles."
    return said


def _other_short_lots(demands: Demands, offered: Floats, lot: int) -> str:
    short = offered < demands.model.market.lots.quantity - 1e-6
    others = [
        item.name
        for item in demands.items
        if item.kind == "lot" and item.index != lot and short[item.index]
    ]
    return f" Too little is also offered of {listing(others)}." if others else ""


def _least(model: Model, program: Program, cost: Floats, budget: Budget) -> Solution:
    options = budget.rest(0.5, gap=0.0, absolute_gap=1e-6)
    return solve_variant(model, without_needless(replace(program, cost=cost)), options)


def _available(model: Model, program: Program, lots: list[int], budget: Budget) -> float | None:
    """A proven limit on the units of these lots that can be awarded, if one is found."""
    rows, quantity = model.coverage.rows[lots], model.market.lots.quantity[lots]
    row_lower = program.row_lower.copy()
    row_lower[rows] = -np.inf
    # Surplus on one lot does not make up for another, so count columns that are capped.
    counted = replace(program, row_lower=row_lower).with_columns(
        np.zeros(len(lots)), 0, quantity, False
    )
    spare = sparse.csr_array((len(lots), program.columns - model.program.columns))
    links = sparse.hstack([supply_by_lot(model)[lots], spare, -sparse.eye_array(len(lots))])
    cost = np.append(np.zeros(program.columns), -np.ones(len(lots)))
    most = -_least(model, counted.with_rows(links, 0.0, np.inf), cost, budget).bound
    if not most < quantity.sum() - 1e-5:
        return None
    return (
        round(most, 5) + 0.0 if model.market.lots.divisible[lots].any() else math.floor(most + 1e-5)
    )


def _nearest(model: Model, program: Program, name: str, budget: Budget) -> str:
    """How far a rule with one limit would have to give way."""
    rows = [each for each in model.rules if each.rule.name == name and each.rule.penalty is None]
    rule = rows[0].rule
    if (
        len(rows) > 1
        or rule.is_share
        or rule.winners_only
        or len(rows[0].rows) != len(rows[0].repeats)
    ):
        return ""
    slack = np.zeros((program.rows, 1))
    slack[rows[0].rows] = -1.0
    loose = program.with_columns(np.zeros(1), 0.0, np.inf, False)
    loose = replace(loose, matrix=sparse.hstack([program.matrix, slack], format="csc"))
    found = _least(model, loose, np.append(np.zeros(program.columns), 1.0), budget)
    if found.status != "solved":
        return ""
    side, now, step = ("max", rule.max, 1) if rule.max < np.inf else ("min", rule.min, -1)
    needed = figure(round(now + step * found.objective, 4))
    return f"This clash would end if '{name}' had the {side} {needed} instead of {figure(now)}."
