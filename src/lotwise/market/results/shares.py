"""Each buyer's part of the bill."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Shares:
    method: str
    lots: dict[str, float]
    buyers: dict[str, float]
