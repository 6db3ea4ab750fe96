"""Why no award can exist."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Conflict:
    """Rules and lots that cannot all be met, from which none can be left out."""

    rules: tuple[str, ...]
    lots: tuple[str, ...]
    reason: str = ""
