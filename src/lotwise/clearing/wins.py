"""Expressions that are 1 where something is won and 0 where nothing is."""

from __future__ import annotations

import numpy as np

from lotwise.clearing.draft import Draft, Matrix, evaluate
from lotwise.market.arrays import Floats, Ints, marked

# A program cannot say "more than nothing". Where winning is rewarded, the least that counts on a
# divisible lot is a fraction of a unit, or a share of the range that a solver's tolerance cannot leak.
LEAST_FRACTION, _LEAST_SHARE = 1e-4, 1e-6


def wins(draft: Draft, slots: Ints, key: Ints, count: int, *, rewarded: bool) -> Matrix:
    """For each key, whether any of its slots has units.

    Unless winning is `rewarded`, the solver may also set it to 1 for nothing; tidying undoes that.
    """
    units = draft.sum_slots(draft.units, slots, key, count)
    entries = units.tocoo()
    row, column = entries.row, entries.col
    lots = draft.market.lots
    some_lot = np.zeros(count, dtype=np.int64)
    some_lot[key] = draft.slot_lot[slots]
    capped = ~marked(key[draft.slot_lot[slots] != some_lot[key]], count)
    capped &= not draft.market.settings.surplus_allowed

    # Binary columns that exclude each other are their own indicator.
    binary = draft.integer[column] & (draft.upper[column] <= 1)
    alone = np.diff(units.indptr)[row] == 1
    exclusive = capped[row] & (2 * entries.data > lots.quantity[some_lot[row]])
    needy = marked(row[~(binary & (alone | exclusive))], count)
    keys = np.flatnonzero(needy)
    flag = np.full(count, -1)
    flag[keys] = draft.add_columns(len(keys))

    whole = np.flatnonzero(needy & capped)
    limit = np.minimum(lots.quantity[some_lot[whole]], draft.most(units[whole]))
    draft.add_rows(draft.widen(units)[whole] - draft.each(flag[whole], limit), upper=0.0)
    apart = (needy & ~capped)[row]
    linked = column[apart]
    draft.add_rows(
        draft.each(linked) - draft.each(flag[row[apart]], draft.upper[linked]), upper=0.0
    )
    follow(draft, flag[keys], units[keys])
    if rewarded:
        require_units(draft, flag[keys], units[keys])
    plain = ~needy[row]
    return draft.terms(
        np.append(row[plain], keys), np.append(column[plain], flag[keys]), 1.0, count
    )


def winners(draft: Draft, *, rewarded: bool = False) -> Ints:
    """Each bidder's column that says whether it wins anything. Ask once all supply is drafted."""
    count = len(draft.market.bidders)
    if draft.winners is not None and (draft.winners_exact or not rewarded):
        return draft.winners
    units = draft.sum_slots(draft.units, np.arange(len(draft.slot_lot)), draft.slot_bidder, count)
    if draft.winners is None:
        draft.winners = draft.add_columns(
            count, upper=draft.most(units) > 0, bidder=np.arange(count)
        )
        roots = np.unique(units.indices)
        while (gated := draft.gate[roots] >= 0).any():
            roots = np.unique(np.where(gated, draft.gate[roots], roots))
        draft.gate[roots] = draft.winners[draft.bidder[roots]]
        follow(draft, draft.winners, units)
    if rewarded:
        require_units(draft, draft.winners, units)
        draft.winners_exact = True
    return draft.winners


def follow(draft: Draft, flags: Ints, units: Matrix) -> None:
    """When tidying, make each flag say whether its expression has units."""

    def tidy(x: Floats) -> None:
        x[flags] = evaluate(units, x) > 0

    draft.hooks.tidy.append(tidy)


def require_units(draft: Draft, flags: Ints, units: Matrix) -> None:
    """Let each flag be 1 only if its expression has units."""
    entries = units.tocoo()
    whole = draft.integer[entries.col]
    upper = draft.upper[entries.col]
    least = np.maximum(LEAST_FRACTION * np.clip(upper, 1e-3, 1.0), _LEAST_SHARE * upper)
    weights = np.where(whole, 1.0, 1.0 / least)
    counted = draft.terms(entries.row, entries.col, weights, len(flags))
    draft.add_rows(counted - draft.each(flags), lower=0.0)
