"""What a running task may use."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Turn:
    """A task's share of the time and of the cores. `stop` is set once nobody waits for it."""

    seconds: float = math.inf
    threads: int | None = None
    stop: threading.Event = field(default_factory=threading.Event)


_current: ContextVar[Turn | None] = ContextVar("turn", default=None)


def turn() -> Turn:
    """The calling task's turn, which outside a task has no limits."""
    return _current.get() or Turn()


def take_turn(given: Turn, function: Callable[..., Any], *arguments: Any) -> Any:
    token = _current.set(given)
    try:
        return function(*arguments)
    finally:
        _current.reset(token)
