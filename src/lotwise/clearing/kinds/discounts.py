"""Conditional discounts.

A binary says whether each threshold is reached. Each step from one percentage to the next then
takes its part off the lines for which that percentage, or a better one, is reached.
"""

from __future__ import annotations

from itertools import groupby

import numpy as np

from lotwise.clearing.draft import Draft, Matrix, evaluate
from lotwise.clearing.wins import wins
from lotwise.market.arrays import Floats, Ints
from lotwise.market.discounts import Discount
from lotwise.market.money import decimals

# A quantity of a divisible lot is good to this much, and so is whether it reaches a threshold.
_PRECISION = 1e-6


def encode(draft: Draft) -> None:
    bids = draft.market.bids
    offered = [discount for discount in draft.market.discounts if discount.percent > 0]
    if not offered:
        return
    forced = draft.money_may_help or bool((bids.lines.price < 0).any())
    # Thresholds are measured before any discount is booked.
    units, gross = draft.units, draft.booked
    for bidder, group in groupby(offered, key=lambda discount: discount.bidder):
        discounts = list(group)
        slots = np.flatnonzero(draft.slot_bidder == bidder)
        reached = np.array(
            [_reached(draft, each, slots, units, gross, forced) for each in discounts]
        )
        lines = slots[slots < len(bids.lines)]
        lines = lines[~bids.package[bids.lines.bid[lines]] & (draft.most(units[lines]) > 0)]
        covers = np.array([each.lots[draft.slot_lot[lines]] for each in discounts])
        percent = np.array([each.percent for each in discounts])
        patterns, pattern = np.unique(covers.T, axis=0, return_inverse=True)
        for index, covering in enumerate(patterns):
            alike = lines[pattern.ravel() == index]
            levels = np.unique(percent[covering])
            for level, step in zip(levels, np.diff(levels, prepend=0.0), strict=True):
                _take_off(
                    draft, alike, units[alike], reached[covering & (percent >= level)], step, forced
                )


def _reached(
    draft: Draft, discount: Discount, slots: Ints, units: Matrix, gross: Matrix, forced: bool
) -> int:
    slots = slots[discount.lots[draft.slot_lot[slots]]]
    if discount.measure == "lots":
        lots, key = np.unique(draft.slot_lot[slots], return_inverse=True)
        won = wins(draft, slots, key, len(lots), rewarded=True).tocoo()
        measure = draft.terms(0, won.col, won.data, 1)
    else:
        counted = gross if discount.measure == "spend" else units
        measure = draft.sum_slots(counted, slots, np.zeros(len(slots), dtype=np.int64), 1)
    flag = draft.add_columns(1, bidder=discount.bidder)
    measure = draft.widen(measure)
    least, most = -draft.most(-measure)[0], draft.most(measure)[0]
    draft.add_rows(measure - draft.each(flag, discount.threshold - least), lower=least)
    loose = ~draft.integer[measure.indices]
    columns, weights = measure.indices[loose], np.abs(measure.data[loose])
    if forced:
        short = _just_under(discount.threshold, measure.data, float(weights.sum()))
        draft.add_rows(measure - draft.each(flag, max(most - short, 0.0)), upper=short)

    def tidy(x: Floats) -> None:
        allowance = 1e-8 + 1e-13 * discount.threshold + _PRECISION * weights[x[columns] > 0].sum()
        x[flag] = evaluate(measure, x) >= discount.threshold - allowance

    draft.hooks.tidy.append(tidy)
    return int(flag[0])


def _just_under(threshold: float, weights: Floats, loose_weight: float) -> float:
    """The most that the measure can be and not reach the threshold."""
    if loose_weight:
        return threshold - 10 * _PRECISION * max(loose_weight, 1.0)
    return threshold - 10.0 ** -decimals(np.round(np.append(weights, threshold), 7), most=5)


def _take_off(
    draft: Draft, lines: Ints, units: Matrix, flags: Ints, step: float, forced: bool
) -> None:
    """Take `step` percent off these lines if any of the flags is set."""
    most = draft.most(units)
    off = -draft.market.bids.lines.price[lines] * step / 100
    taken = draft.add_columns(
        len(lines), upper=most, integer=False, bidder=draft.slot_bidder[lines], money=off
    )
    draft.book(lines, taken, off)
    rest = draft.widen(units) - draft.each(taken)
    draft.add_rows(rest, lower=0.0)
    by_flag = [draft.each(np.full(len(lines), flag), most) for flag in flags.tolist()]
    draft.add_rows(draft.each(taken) - sum(by_flag[1:], by_flag[0]), upper=0.0)
    if forced:
        for term in by_flag:
            draft.add_rows(rest + term, upper=most)

    def tidy(x: Floats) -> None:
        x[taken] = evaluate(units, x) * x[flags].max()

    draft.hooks.tidy.append(tidy)
