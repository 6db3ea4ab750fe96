"""Shared resources: Beil, Cohn and Sinha (2007), section 5.3, over all of a bidder's bids."""

from __future__ import annotations

import numpy as np

from lotwise.clearing.draft import Draft, matrix_of
from lotwise.market.resources import Resources


def encode(draft: Draft) -> None:
    resources = draft.market.part(Resources)
    if resources is None:
        return
    size = len(draft.market.lots)
    held = draft.slot_bidder * size + draft.slot_lot
    pairs, pair = np.unique(
        resources.bidder[resources.resource] * size + resources.lot, return_inverse=True
    )
    slots = np.flatnonzero(np.isin(held, pairs))
    units = draft.sum_slots(draft.units, slots, pairs.searchsorted(held[slots]), len(pairs))
    usage = matrix_of(
        resources.resource, pair, resources.per_unit, (len(resources.names), len(pairs))
    )
    draft.add_rows(usage @ units, upper=resources.available)
