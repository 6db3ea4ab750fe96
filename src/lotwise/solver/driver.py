"""Choose how to solve a program."""

from __future__ import annotations

from lotwise.solver.context import Run
from lotwise.solver.mip import LEAN, finish_with_highs
from lotwise.solver.program import Program
from lotwise.solver.run import Options, Solution
from lotwise.solver.supervisor import supervise

_SMALL = 200


def solve(program: Program, options: Options | None = None) -> Solution:
    return supervise(_choose, program, options or Options())


def _choose(run: Run) -> Solution:
    return finish_with_highs(run, **(LEAN if run.program.columns <= _SMALL else {}))
