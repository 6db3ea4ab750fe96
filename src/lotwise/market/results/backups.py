"""Who steps in if a lot's winner cannot."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Backup:
    """A bid that could take `quantity` units of the lot. Rank 1 is the first to call.

    `price` is for one unit, with the bid's own fixed cost spread over them, before discounts.
    """

    lot: str
    rank: int
    bidder: str
    bid: str
    quantity: float
    price: float
