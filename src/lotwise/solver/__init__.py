"""Sparse integer and linear programs. Nothing here knows about markets."""

from lotwise.solver.driver import solve
from lotwise.solver.highs import LinearProgram, LinearSolution
from lotwise.solver.program import Program
from lotwise.solver.run import Method, Options, Progress, Solution

__all__ = [
    "LinearProgram",
    "LinearSolution",
    "Method",
    "Options",
    "Program",
    "Progress",
    "Solution",
    "solve",
]
