"""The payments as pots of money, each to be split among some lots."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from lotwise.clearing import Cleared
from lotwise.market.arrays import Floats, Ints
from lotwise.market.faults import InputError, listing
from lotwise.pricing.offers import won_slots


@dataclass(frozen=True, eq=False)
class Pots:
    """Part i of the split is what lot `lot[i]` takes of pot `pot[i]`; parts are sorted by pot."""

    money: Floats
    bidder: Ints
    pot: Ints
    lot: Ints


def pots_of(cleared: Cleared, pooled: Collection[int] = ()) -> Pots:
    """A package is a pot for its lots, and a unit price a pot for one.

    A bid's fixed costs are a pot for the lots that it won. What is left of a winner's payment,
    such as empty miles or a VCG premium, is a pot for all its lots, as is all of a `pooled` one's.
    """
    market, draft = cleared.market, cleared.model.draft
    bids, (slots, _, booked) = market.bids, won_slots(cleared)
    lots: defaultdict[int, set[int]] = defaultdict(set)
    of_bid: defaultdict[int, set[int]] = defaultdict(set)
    parts: list[tuple[int, Collection[int], float]] = []
    for slot, money in zip(slots.tolist(), booked.tolist(), strict=True):
        bidder, lot = int(draft.slot_bidder[slot]), int(draft.slot_lot[slot])
        lots[bidder].add(lot)
        bid = int(bids.lines.bid[slot]) if slot < len(bids.lines) else -1
        if bid >= 0:
            of_bid[bid].add(lot)
        if bid < 0 or not bids.package[bid]:
            parts.append((bidder, [lot], money))
    parts += [(int(bids.bidder[bid]), won, bids.lump_sum[bid]) for bid, won in of_bid.items()]

    rest = _payments(cleared)
    pots: defaultdict[tuple[int, tuple[int, ...]], float] = defaultdict(float)
    for bidder, won, money in parts:
        if money and bidder not in pooled:
            pots[bidder, tuple(sorted(won))] += money
            rest[bidder] -= money
    for bidder, won in lots.items():
        if abs(rest[bidder]) > 1e-7:
            pots[bidder, tuple(sorted(won))] += rest[bidder]
    keys = sorted(pots)
    return Pots(
        np.array([pots[each] for each in keys], dtype=float),
        np.array([bidder for bidder, _ in keys], dtype=np.int64),
        np.repeat(np.arange(len(keys)), [len(won) for _, won in keys]),
        np.array([lot for _, won in keys for lot in won], dtype=np.int64),
    )


def _payments(cleared: Cleared) -> Floats:
    """By bidder. One that is paid as bid is paid its amount before rounding."""
    award, names = cleared.award, cleared.market.bidders.names
    if unknown := [winner.bidder for winner in award.bidders if winner.payment is None]:
        raise InputError(
            f"the payment of {listing(unknown)} is not known, so there is no bill to split. "
            "Give the lots reserves, or pay as bid."
        )
    assert cleared.solution.x is not None
    payments = cleared.model.amounts(cleared.solution.x)
    for winner in award.bidders:
        payments[names.find(winner.bidder)] += (winner.payment or 0.0) - winner.amount
    return payments
