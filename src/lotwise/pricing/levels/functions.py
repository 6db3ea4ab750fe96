"""Cost functions, such as carriers and custom models, as they show in the model's ledger."""

from __future__ import annotations

import numpy as np

from lotwise.clearing import Model
from lotwise.market.arrays import Flags, Ints, marked


def function_of_slots(model: Model) -> Ints:
    """For each slot after the bid lines, a number for its bidder and bid name."""
    draft = model.draft
    bidders = draft.slot_bidder[len(model.market.bids.lines) :].tolist()
    numbers: dict[tuple[int, str], int] = {}
    pairs = zip(bidders, draft.further_slot_names, strict=True)
    return np.array([numbers.setdefault(pair, len(numbers)) for pair in pairs], dtype=np.int64)


def function_columns(model: Model, slots: Ints) -> Ints:
    """The columns that carry the money of the function with these slots.

    They are its bidder's, less the bidder's fixed cost and all that belongs to its other bids.
    """
    draft = model.draft
    bidder = draft.slot_bidder[slots[0]]
    own = draft.bidder == bidder
    others = np.flatnonzero((draft.slot_bidder == bidder) & ~marked(slots, len(draft.slot_lot)))
    own[model.units[others].indices] = own[model.booked[others].indices] = False
    own[draft.accept[draft.accept >= 0]] = False
    if draft.winners is not None:
        own[draft.winners] = False
    if len(others):
        own &= _reached_from(model, model.units[slots].indices, own)
    return np.flatnonzero(own & (draft.money != 0))


def _reached_from(model: Model, columns: Ints, own: Flags) -> Flags:
    """The columns tied to these by rows that hold nothing but `own` columns."""
    matrix = abs(model.program.explicit().matrix[:, : len(own)])
    matrix = matrix.tocsr()[np.flatnonzero(matrix @ ~own == 0)]
    reached = marked(columns, len(own))
    while (grown := reached | ((matrix @ reached) @ matrix > 0)).sum() > reached.sum():
        reached = grown
    return reached
