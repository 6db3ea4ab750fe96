"""Why bids lost."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Loser:
    """`winning_level` is the price at which the bid would have tied the award."""

    bidder: str
    bid: str
    price: float | None
    winning_level: float | None
