"""Prices that explain an award."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class PriceVector:
    lots: dict[str, float]
    groups: dict[str, float]


@dataclass(frozen=True)
class Prices:
    method: str
    vectors: tuple[PriceVector, ...]
