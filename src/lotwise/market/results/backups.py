"""Who steps in if a lot's winner cannot."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Backup:
    lot: str
    bidder: str
    price: float
