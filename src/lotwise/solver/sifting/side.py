"""A run on another program, which passes up only what holds for the first."""

from __future__ import annotations

import math
from collections.abc import Callable

from lotwise.solver.context import Run
from lotwise.solver.program import Floats, Program


class Side(Run):
    """`lift` turns a solution into a candidate for the parent, which checks it.

    `ceiling` is a bound on the parent's solutions that this program lacks: infinite for a
    relaxation, and minus infinity for a guess.
    """

    def __init__(
        self,
        parent: Run,
        program: Program,
        lift: Callable[[Floats], Floats | None],
        ceiling: float = -math.inf,
    ) -> None:
        super().__init__(program, parent.options, parent.control)
        self._above, self._lift, self._ceiling = parent, lift, ceiling

    def offer(self, x: Floats, *, feasible: bool = False) -> bool:
        better = super().offer(x, feasible=feasible)
        if better and self.x is not None and self.objective < self._above.objective:
            lifted = self._lift(self.x)
            if lifted is not None:
                self._above.offer(lifted)
        return better

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        self._above.raise_bound(min(self.bound, self._ceiling))
