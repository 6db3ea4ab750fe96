"""From a solution to the award that it stands for."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lotwise.clearing.model import Model
from lotwise.market.arrays import Floats, totals
from lotwise.market.award import OPTIMAL_GAP, Award
from lotwise.market.money import amount_decimals, apportion, rounded
from lotwise.market.results.allocation import Awarded, Unawarded, Winner
from lotwise.solver import Solution
from lotwise.solver.run import relative_gap


def decode(model: Model, solution: Solution, method: str) -> Award:
    market, x = model.market, solution.x
    sign, places = market.settings.sign, amount_decimals(market)
    bounded = math.isfinite(solution.bound)
    award = Award(
        status="infeasible" if solution.status == "infeasible" else "no_solution",
        bound=rounded(sign * solution.bound, places) if bounded else None,
        stopped=solution.reason,
        method=method,
        direction=market.settings.direction,
        scenario=market.scenario,
        excluded=market.excluded,
        allow_shortfall=model.allow_shortfall,
        warnings=market.warnings,
    )
    if x is None:
        return award
    gap = relative_gap(solution.objective, solution.bound)
    optimal = gap <= OPTIMAL_GAP * (1 + 1e-9)
    winners = model.winners(x)
    amounts = model.amounts(x)[winners]
    total = rounded(math.fsum(amounts), places)
    billed = apportion(amounts, total, places).tolist()
    units = np.round(model.units @ x, 9)
    short = market.lots.quantity - totals(model.draft.slot_lot, units, len(market.lots))
    award = replace(
        award,
        status="optimal" if optimal else "feasible",
        stopped="gap" if solution.reason == "proof" and not optimal else solution.reason,
        total=total,
        objective=rounded(sign * solution.objective, places),
        gap=(min(gap, OPTIMAL_GAP) if optimal else gap) * (gap > 1e-12) if bounded else None,
        awards=_lines(model, x, units, places),
        unawarded=tuple(
            Unawarded(market.lots.names[lot], _quantity(short[lot]))
            for lot in np.flatnonzero(short > 1e-6).tolist()
        ),
        bidders=tuple(
            Winner(market.bidders.names[bidder], amount, amount)
            for bidder, amount in zip(winners.tolist(), billed, strict=True)
        ),
        rules=tuple(rule.result(market, x) for rule in model.rules),
    )
    for describe in model.draft.hooks.describe:
        award = describe(award, x)
    return award


def _lines(model: Model, x: Floats, units: Floats, places: int) -> tuple[Awarded, ...]:
    market, draft = model.market, model.draft
    slots = np.flatnonzero(units > 0)
    slots = slots[np.argsort(draft.slot_bidder[slots], kind="stable")]
    money = model.booked[slots] @ x
    # Rounding by bidder lets each one's lines add up to what it is paid for them.
    firsts = np.flatnonzero(np.diff(draft.slot_bidder[slots], prepend=-1))
    for part in np.split(money, firsts[1:]):
        part[:] = apportion(part, rounded(math.fsum(part), places), places)
    return tuple(
        Awarded(
            market.bidders.names[draft.slot_bidder[slot]],
            model.bid_name(slot),
            market.lots.names[draft.slot_lot[slot]],
            _quantity(units[slot]),
            amount,
        )
        for slot, amount in zip(slots.tolist(), money.tolist(), strict=True)
    )


def _quantity(units: float) -> float:
    units = round(float(units), 9)
    return int(units) if units.is_integer() else units
