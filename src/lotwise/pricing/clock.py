"""The time that a price system or a split may take."""

from __future__ import annotations

from lotwise.clearing.budget import Budget
from lotwise.solver import Options


class Clock(Budget):
    """Remembers whether any work was left undone."""

    def __init__(self, options: Options | None = None) -> None:
        super().__init__(options or Options())
        self.cut_short = False

    def expired(self) -> bool:
        """Ask only when there is more to do: a yes marks the result as incomplete."""
        stop = self.options.stop
        over = self.left <= 0 or (stop is not None and stop.is_set())
        self.cut_short |= over
        return over
