"""Choose how to solve a program."""

from __future__ import annotations

from lotwise.solver.highs import solve_mip
from lotwise.solver.program import Program
from lotwise.solver.run import Options, Solution


def solve(program: Program, options: Options | None = None) -> Solution:
    return solve_mip(program, options or Options())
