"""Search for a level by building the market anew at trial prices.

This is for bids whose price also counts towards a rule on spend or a discount's threshold.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from lotwise.clearing import Model, build
from lotwise.clearing.budget import Budget
from lotwise.clearing.precision import half_cent
from lotwise.clearing.shortfall import hold_shortfall
from lotwise.market.arrays import Floats
from lotwise.pricing.levels.forcing import Level, forced, solve_tidily
from lotwise.pricing.levels.offers import Offers, prices_and_shifts

# Until a concession wins, these parts of the price are tried.
_LADDER = (1 / 64, 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 3 / 4, 1.0, 2.0, 4.0, 16.0)
_GUESSES = 6


def searched_level(
    model: Model, x: Floats, offers: Offers, offer: int, low: float, monotone: bool, budget: Budget
) -> Level:
    """It is proven that no concession under `low` wins."""
    tie = model.program.value(x)
    step = half_cent(model.market, tie) / 50
    rungs = [low + part * max(abs(offers.price[offer]), 1.0) for part in _LADDER]
    loses, wins, tried, count = low, math.inf, low, 0
    while True:
        other = _repriced(model, x, int(offers.bid[offer]), tried)
        found = solve_tidily(
            other, forced(other, other.program, offers.slots(offer)), budget.rest()
        )
        if found.objective <= tie + 1e-7 + 1e-13 * abs(tie):
            wins = tried
        elif found.status in ("solved", "infeasible"):
            loses = tried
        else:
            break
        if wins - loses <= 1.5 * step:
            return (
                Level(wins, wins) if monotone or loses == low else Level(low, wins, searched=True)
            )
        guess, count = math.nan, count + 1
        weight = (
            0.0 if found.x is None else float((offers.rate[[offer]] @ (other.units @ found.x))[0])
        )
        if weight > 0 and (count <= _GUESSES or count % 3 == 0):
            guess = min(max(tried + (found.objective - tie) / weight, loses + step), wins - step)
        if wins < math.inf:
            tried = guess if loses < guess < wins else (loses + wins) / 2
            continue
        rung = next((each for each in rungs if each > loses), math.inf)
        tried = guess if loses < guess and (monotone or guess < rung) else rung
        if tried == math.inf or (rung == math.inf and count > 4 * len(_LADDER)):
            break
    return Level(loses if monotone else low, wins)


def _repriced(model: Model, x: Floats, bid: int, concession: float) -> Model:
    market, bids = model.market, model.market.bids
    change = -market.settings.sign * concession
    if bids.package[bid]:
        bids = replace(bids, lump_sum=bids.lump_sum + change * (np.arange(len(bids)) == bid))
    else:
        shift = prices_and_shifts(model)[1] * (bids.lines.bid == bid)
        bids = replace(bids, lines=replace(bids.lines, price=bids.lines.price + change * shift))
    other = build(replace(market, bids=bids), allow_shortfall=model.allow_shortfall)
    if not model.allow_shortfall:
        return other
    return hold_shortfall(other, float(x[model.coverage.unawarded[model.coverage.required]].sum()))
