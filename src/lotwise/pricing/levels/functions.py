"""Cost functions, such as carriers and custom models, as they show in the model's ledger."""

from __future__ import annotations

import numpy as np

from lotwise.clearing import Model, kinds
from lotwise.clearing.draft import Draft
from lotwise.market.arrays import Ints


def function_of_slots(model: Model) -> Ints:
    """For each slot after the bid lines, a number for its bidder and bid name."""
    draft = model.draft
    bidders = draft.slot_bidder[len(model.market.bids.lines) :].tolist()
    numbers: dict[tuple[int, str], int] = {}
    pairs = zip(bidders, draft.further_slot_names, strict=True)
    return np.array([numbers.setdefault(pair, len(numbers)) for pair in pairs], dtype=np.int64)


def kind_of_columns(model: Model) -> Ints:
    """Which kind of bid each column belongs to, or -1: the model does not keep that."""
    draft, kind = Draft(model.market), np.full(model.program.columns, -1)
    for number, encode in enumerate(kinds.SUPPLIERS):
        first = draft.width
        encode(draft)
        kind[first : draft.width] = number
    return kind


def function_columns(model: Model, kind: Ints, slots: Ints) -> Ints:
    """The columns that carry this function's money. Fixed costs and synergies are not among them."""
    draft = model.draft
    own = np.isin(kind, kind[model.units[slots].indices]) & (
        draft.bidder == draft.slot_bidder[slots[0]]
    )
    return np.flatnonzero(own & (draft.money != 0))
