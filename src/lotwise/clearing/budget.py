"""One time limit shared by several solves."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Any

from lotwise.solver import Options


class Budget:
    def __init__(self, options: Options) -> None:
        self.options = options
        self.started = time.monotonic()

    @property
    def left(self) -> float:
        return max(self.options.time_limit - (time.monotonic() - self.started), 0.0)

    def rest(self, share: float = 1.0, **changes: Any) -> Options:
        """The options for a solve that may take this share of the time that is left."""
        return replace(self.options, time_limit=share * self.left, **changes)
