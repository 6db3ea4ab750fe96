"""A stopwatch for the time spent compiling kernels, which no time limit counts."""

from __future__ import annotations

import time


class Stopwatch:
    """Started and stopped in nested pairs by one thread at a time, and read by any."""

    def __init__(self) -> None:
        self.abandoned = False  # Python is exiting, so compiling should end
        self._depth = 0
        self._state: tuple[float, float | None] = (0.0, None)

    def start(self) -> None:
        self._depth += 1
        if self._depth == 1:
            self._state = (self.seconds, time.monotonic())

    def stop(self) -> None:
        self._depth -= 1
        if not self._depth:
            self._state = (self.seconds, None)

    @property
    def running(self) -> bool:
        return self._state[1] is not None

    @property
    def seconds(self) -> float:
        total, since = self._state
        return total if since is None else total + time.monotonic() - since


COMPILER = Stopwatch()
