"""Bidders' changes wait here, on the event loop, where waiting costs no thread.

In the rush before a deadline they would else fill every thread, and new requests could not even be
read and stamped. One link's changes also keep their order, so the last one sent is the one that counts.
"""

from __future__ import annotations

import asyncio
import contextlib
from collections.abc import AsyncIterator
from dataclasses import dataclass, field

from lotwise.server.refusals import Refusal

_AT_ONCE = 8


@dataclass
class _Line:
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    sizes: list[int] = field(default_factory=list)


class Turns:
    def __init__(self, most_waiting_bytes: int) -> None:
        self._most = most_waiting_bytes
        self._places = asyncio.Semaphore(_AT_ONCE)
        self._lines: dict[str, _Line] = {}

    @contextlib.asynccontextmanager
    async def take(self, link: str, size: int) -> AsyncIterator[None]:
        line = self._lines.setdefault(link, _Line())
        if line.sizes and sum(line.sizes) + size > self._most:
            message = "Your earlier submissions are still being checked. This one was not stored."
            raise Refusal(429, message, {"Retry-After": "5"})
        line.sizes.append(size)
        try:
            async with line.lock, self._places:
                yield
        finally:
            line.sizes.remove(size)
            if not line.sizes:
                del self._lines[link]
