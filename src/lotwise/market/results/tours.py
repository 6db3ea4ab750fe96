"""The tours that carriers drive."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tour:
    bidder: str
    loaded_miles: float
    empty_miles: float
