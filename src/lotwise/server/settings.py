"""How a server is set up."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass

from lotwise.files import Limits

MEGABYTE = 1_000_000


@dataclass(frozen=True)
class Rate:
    """`burst` requests at once, then `per_second`. One that is up to `patience` seconds early waits."""

    burst: int
    per_second: float
    patience: float = 0.0


@dataclass(frozen=True)
class Settings:
    """`url` is where people reach the server, if that is not where requests arrive."""

    url: str | None = None
    organiser_bytes: int = 100 * MEGABYTE
    bidder_bytes: int = 10 * MEGABYTE
    # For each link, so that bidders behind one proxy do not share a limit. A script that waits for
    # each answer is slowed and never refused.
    requests: Rate = Rate(1000, 100, patience=0.25)
    changes_by_bidders: Rate = Rate(600, 5)
    # For each address. It counts only what is turned away, so it cannot lock a valid link out.
    strangers: Rate = Rate(200, 5)
    clock: Callable[[], float] = time.time


def file_limits(size: int) -> Limits:
    """What a file of at most `size` bytes may hold. A workbook is compressed about tenfold."""
    return Limits(
        file_bytes=size,
        unpacked_bytes=10 * size,
        sheets=200,
        rows=max(size // 50, 1000),
        columns=500,
        cells=max(size // 4, 10_000),
    )
