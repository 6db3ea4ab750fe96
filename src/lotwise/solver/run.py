"""What a solve is asked, and what it answers."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from lotwise.solver.program import Floats

Method = Literal["auto", "mip", "heuristic", "lagrangian"]
Status = Literal["solved", "feasible", "infeasible", "unbounded", "no_solution"]
Reason = Literal["proof", "time_limit", "interrupted", "heuristic"]


def relative_gap(objective: float, bound: float) -> float:
    """The distance from an objective to its bound, relative to the objective (at least 1)."""
    if not (math.isfinite(objective) and math.isfinite(bound)):
        return math.inf
    return abs(objective - bound) / max(abs(objective), 1.0)


@dataclass(frozen=True)
class Progress:
    """A running solve: its best objective and proven bound so far, None where there is none."""

    seconds: float
    best: float | None
    bound: float | None
    gap: float | None


@dataclass(frozen=True)
class Options:
    """A solve ends once either gap is met, at the time limit, on Ctrl-C or when `stop` is set.

    `start` is a hint and may be infeasible. `strict` asks for the tightest feasibility
    tolerances, for a second try at a program whose first solution failed an exact check.
    """

    time_limit: float = 60.0
    gap: float = 1e-6
    absolute_gap: float = 0.0
    threads: int | None = None
    seed: int = 0
    method: Method = "auto"
    start: Floats | None = None
    strict: bool = False
    on_progress: Callable[[Progress], None] | None = None
    on_note: Callable[[str], None] | None = None
    stop: threading.Event | None = None


@dataclass(frozen=True, eq=False)
class Solution:
    """`solved` means that the asked gap is proven. Integer columns of `x` are exactly whole.

    Without a solution `objective` is infinite; without a proof `bound` is minus infinity.
    """

    status: Status
    reason: Reason
    x: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
