"""Pair synergies: Beil, Cohn and Sinha (2007), section 5.1, here with either sign and any bid."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lotwise.clearing.draft import Draft, evaluate
from lotwise.clearing.kinds.padding import may_pay
from lotwise.clearing.wins import wins
from lotwise.market.arrays import Flags, Floats, totals
from lotwise.market.award import Award
from lotwise.market.faults import listing
from lotwise.market.synergies import Synergies


def encode(draft: Draft) -> None:
    market = draft.market
    synergies = market.part(Synergies)
    if synergies is None:
        return
    size = len(market.lots)
    held = draft.slot_bidder * size + draft.slot_lot
    lots = np.sort(np.column_stack([synergies.lot, synergies.other_lot]), axis=1)
    ends = synergies.bidder[:, None] * size + lots
    possible = np.isin(ends, held).all(axis=1)
    _warn_of_idle(draft, synergies, ~possible & market.bidding[synergies.bidder])
    ends, pair = np.unique(ends[possible], axis=0, return_inverse=True)
    if not len(ends):
        return
    value = totals(pair.ravel(), synergies.value[possible], len(ends)).round(9)

    # The objective pushes each flag one way, so only the other way needs rows.
    forced = may_pay(market)
    sought = (market.settings.sign * value < 0) | forced
    shunned = (market.settings.sign * value > 0) | forced
    keys, side = np.unique(ends, return_inverse=True)
    slots = np.flatnonzero(np.isin(held, keys))
    won = wins(draft, slots, keys.searchsorted(held[slots]), len(keys), rewarded=bool(sought.any()))
    both = draft.add_columns(len(ends), bidder=ends[:, 0] // size, money=value)
    first, second = (draft.widen(won)[each] for each in side.reshape(-1, 2).T)
    for each in (first, second):
        draft.add_rows((draft.each(both) - each)[sought], upper=0.0)
    draft.add_rows((first + second - draft.each(both))[shunned], upper=1.0)

    def tidy(x: Floats) -> None:
        x[both] = (evaluate(first, x) > 0.5) & (evaluate(second, x) > 0.5)

    draft.hooks.tidy.append(tidy)


def _warn_of_idle(draft: Draft, synergies: Synergies, idle: Flags) -> None:
    if not idle.any():
        return
    bidders, lots = draft.market.bidders.names, draft.market.lots.names
    named = listing(
        f"{lots[synergies.lot[row]]} with {lots[synergies.other_lot[row]]} of "
        f"{bidders[synergies.bidder[row]]}"
        for row in np.flatnonzero(idle).tolist()
    )
    warning = f"Synergies that cannot apply, as the bidder did not bid on both lots: {named}."

    def describe(award: Award, x: Floats) -> Award:
        return replace(award, warnings=(*award.warnings, warning))

    draft.hooks.describe.append(describe)
