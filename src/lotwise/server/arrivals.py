"""When bidders' requests arrived.

A bid is on time if its last byte is, however long it then waits for a busy server. So a round is
not closed by its deadline while a request that beat it is still being worked on.
"""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator


class Arrivals:
    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._waiting: dict[object, tuple[str | None, float]] = {}

    @contextlib.contextmanager
    def noted(self, auction: str | None) -> Iterator[float]:
        ticket = object()
        with self._lock:
            now = self._clock()
            self._waiting[ticket] = (auction, now)
        try:
            yield now
        finally:
            with self._lock:
                del self._waiting[ticket]

    def settled_until(self, auction: str) -> float:
        """Every request to this auction that arrived before this time has had its answer."""
        with self._lock:
            times = [at for where, at in self._waiting.values() if where == auction]
            return min(times, default=self._clock())
