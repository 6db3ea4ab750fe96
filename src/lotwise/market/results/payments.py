"""How the payments were set."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Payments:
    """The payment rule and the sum paid; each winner's own payment is in `Award.bidders`."""

    method: str
    total: float | None
