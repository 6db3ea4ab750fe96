"""Each lot is filled, or left at its reserve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lotwise.clearing.draft import Draft, evaluate
from lotwise.market.arrays import Flags, Floats, Ints, blank_as


@dataclass(frozen=True, eq=False)
class Coverage:
    """For each lot: its row, its column of unawarded units or -1, and whether it must be filled."""

    rows: Ints
    unawarded: Ints
    required: Flags


def cover_lots(draft: Draft, *, allow_shortfall: bool) -> Coverage:
    market, lots = draft.market, draft.market.lots
    settings = market.settings
    reserve = blank_as(lots.reserve, 0.0)
    required = np.isnan(lots.reserve) & market.bid_on & (not settings.selling)
    # A row with no slack column is simply "at most", which keeps a sale a plain packing.
    free = ~required & (reserve == 0) & (settings.selling | ~market.bid_on)
    slack = np.flatnonzero(~free & (~required | allow_shortfall))
    unawarded = np.full(len(lots), -1)
    unawarded[slack] = draft.add_columns(
        len(slack), upper=lots.quantity[slack], integer=False, cost=settings.sign * reserve[slack]
    )
    supplied = draft.sum_slots(
        draft.units, np.arange(len(draft.slot_lot)), draft.slot_lot, len(lots)
    )
    rows = draft.add_rows(
        supplied + draft.terms(slack, unawarded[slack], 1.0, len(lots)),
        np.where(free, -np.inf, lots.quantity),
        np.inf if settings.surplus_allowed else lots.quantity,
    )

    def tidy(x: Floats) -> None:
        x[unawarded[slack]] = np.maximum(lots.quantity - evaluate(supplied, x), 0.0)[slack]

    draft.hooks.tidy.append(tidy)
    return Coverage(rows, unawarded, required)
