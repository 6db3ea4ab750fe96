"""What one solver made of one market. Objectives and bounds are those of a minimisation."""

import math
import re
import resource
import sys
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Result:
    """`phases` has each phase's seconds and the peak megabytes by its end."""

    solver: str
    seconds: float = math.inf
    proven: bool = False
    objective: float = math.inf
    bound: float = -math.inf
    phases: dict[str, tuple[float, float]] = field(default_factory=dict)
    trace: list[tuple[float, float]] = field(default_factory=list)
    fault: str = ""

    @property
    def gap(self) -> float:
        if not math.isfinite(self.objective - self.bound):
            return math.inf
        return max(self.objective - self.bound, 0.0) / max(abs(self.objective), 1.0)

    def best_by(self, seconds: float) -> float:
        points = [*self.trace, (self.seconds, self.objective)]
        return min((value for at, value in points if at <= seconds), default=math.inf)


def peak_megabytes() -> float:
    """Of this process and the largest that it has started."""
    own, children = (
        resource.getrusage(kind).ru_maxrss
        for kind in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    if sys.platform == "linux":  # where the figure above includes the parent's peak
        own = int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])
    return (own + children) / (1e6 if sys.platform == "darwin" else 1e3)
