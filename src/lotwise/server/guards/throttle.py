"""Limit the rate of requests, by the generic cell rate algorithm (a leaky bucket)."""

from __future__ import annotations

import asyncio
import math
import time

from lotwise.server.refusals import Refusal
from lotwise.server.settings import Rate

_MOST_KEYS = 50_000


class Throttle:
    """Used from the event loop alone, so it needs no lock."""

    def __init__(self, rate: Rate) -> None:
        self._rate = rate
        self._empty_at: dict[str, float] = {}

    async def admit(self, key: str) -> None:
        now, rate = time.monotonic(), self._rate
        empty_at = max(self._empty_at.get(key, now), now) + 1 / rate.per_second
        early = empty_at - now - rate.burst / rate.per_second
        if early > rate.patience + 1e-9:
            seconds = math.ceil(early)
            message = f"Too many requests. Nothing was changed. Try again in {seconds} s."
            raise Refusal(429, message, {"Retry-After": str(seconds)})
        self._empty_at.pop(key, None)
        self._empty_at[key] = empty_at
        if len(self._empty_at) > _MOST_KEYS:
            del self._empty_at[next(iter(self._empty_at))]
        if early > 0:
            await asyncio.sleep(early)
