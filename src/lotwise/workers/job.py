"""The tasks of one call: which are waiting, and what the finished ones gave."""

from __future__ import annotations

import contextlib
import pickle
import queue
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

_TICK = 0.05
# Most tasks need less than an even share of the time, so each may take more than that.
_GENEROSITY = 2.0


class Job:
    """Lanes take tasks and report on them from any thread; the caller's thread collects."""

    def __init__(
        self,
        function: Callable[[Any, Any], Any],
        shared: Any,
        prepare: Callable[[Any], Any] | None,
        tasks: Sequence[Any],
        time_limit: float,
        each: float | None,
    ) -> None:
        self.function, self.shared, self.prepare, self.tasks = function, shared, prepare, tasks
        self.waiting = deque(range(len(tasks)))
        self.results: dict[int, Any] = {}
        self.lanes = 1
        self.over = threading.Event()
        self._started = time.monotonic()
        self._time_limit, self._each = time_limit, each
        self._reports: queue.SimpleQueue[tuple[int, Any, BaseException | None]] = (
            queue.SimpleQueue()
        )

    @cached_property
    def parcel(self) -> bytes:
        """What a worker needs once; `unpack` opens it."""
        return pickle.dumps((self.function, self.shared, self.prepare), pickle.HIGHEST_PROTOCOL)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def left(self) -> float:
        return max(self._time_limit - self.seconds, 0.0)

    @property
    def finished(self) -> bool:
        return len(self.results) == len(self.tasks)

    def take(self) -> tuple[int, float] | None:
        """The next task's index and its seconds, if any is waiting."""
        if self._each is not None and not self.left:
            self._drop_waiting()
        try:
            index = self.waiting.popleft()
        except IndexError:
            return None
        share = self.left * _GENEROSITY * self.lanes / (len(self.waiting) + 1)
        return index, min(max(share, self._each or 0.0), self.left)

    def _drop_waiting(self) -> None:
        with contextlib.suppress(IndexError):
            while True:
                self.results[self.waiting.popleft()] = None

    def give_back(self, index: int) -> None:
        self.waiting.appendleft(index)
        self._reports.put((-1, None, None))

    def report(self, index: int, result: Any = None, error: BaseException | None = None) -> None:
        self._reports.put((index, result, error))

    def collect(self) -> bool:
        """Wait a moment for one more result, raising what its task raised."""
        try:
            index, result, error = self._reports.get(timeout=_TICK)
        except queue.Empty:
            return False
        if error is not None:
            raise error
        if index >= 0:
            self.results[index] = result
        return index >= 0


def unpack(parcel: bytes) -> tuple[Callable[[Any, Any], Any], Any]:
    """The function, and its first argument."""
    function, shared, prepare = pickle.loads(parcel)
    return function, prepare(shared) if prepare else shared
