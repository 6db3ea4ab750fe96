"""Choose how to solve a program, by its size and structure."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from lotwise.solver import gated
from lotwise.solver.context import Run
from lotwise.solver.gated.gates import tightened
from lotwise.solver.mip import LEAN, finish_with_highs, settings_for
from lotwise.solver.program import Program
from lotwise.solver.run import Options, Solution
from lotwise.solver.supervisor import supervise
from lotwise.solver.wide import round_wide_columns

# HiGHS gets the first try at this many columns, since starting Numba takes longer than it needs.
_SMALL = 250
_TINY = 60
_SMALL_NODES = 300
# Left to itself, HiGHS spends half of its time on small auctions on cuts.
_SMALL_SETTINGS = {**LEAN, "mip_pool_soft_limit": 5, "mip_allow_cut_separation_at_nodes": False}
_WORTH_TIGHTENING = 1000


def solve(program: Program, options: Options | None = None) -> Solution:
    return supervise(_choose, program, options or Options())


def _choose(run: Run) -> Solution:
    program, method = run.program, run.options.method
    if method == "lagrangian":
        from lotwise.solver import lagrangian

        return lagrangian.search(run)
    if method != "mip" and gated.suits(program):
        return gated.search(run)
    if method != "mip":
        round_wide_columns(run)
        if run.closed:
            return run.result()
    if program.columns <= (_TINY if method == "heuristic" or _has_gates(program) else _SMALL):
        first = finish_with_highs(run, nodes=_SMALL_NODES, **_SMALL_SETTINGS)
        if first.reason == "proof":
            return first
    if method != "heuristic":
        return _reduce(run, math.inf)
    for effort in (1.0, 8.0, 64.0, 512.0):
        if (found := _reduce(run, effort)).status != "no_solution":
            return found
    return _reduce(run, math.inf)


def _has_gates(program: Program) -> bool:
    return program.gate is not None and bool((program.gate >= 0).any())


def _reduce(run: Run, effort: float) -> Solution:
    from lotwise.solver.presolve import Reduction, presolve
    from lotwise.solver.presolve.parts import by_parts

    program = run.program
    if _has_gates(program):
        stronger = tightened(program) if program.columns > _WORTH_TIGHTENING else program
        return Reduction(stronger).solve(run, partial(_general, effort=effort))
    reduction = presolve(program)
    if reduction is None:
        return by_parts(run, _general, effort)
    return reduction.solve(run, partial(by_parts, strategy=_plain, effort=effort))


def _plain(run: Run, effort: float, *, compiled: bool = False) -> Solution:
    """A presolved program of packages. `compiled` says that Numba has been started for it."""
    from lotwise.solver import plan
    from lotwise.solver.presolve.parts import by_parts

    program = run.program
    if run.options.method == "mip":
        return _highs(run, effort, **settings_for(run))
    if not program.matrix.nnz:
        return finish_with_highs(run)
    if program.columns <= _TINY and not compiled:
        first = finish_with_highs(run, nodes=_SMALL_NODES, **_SMALL_SETTINGS)
        if first.reason == "proof":
            return first
    if smaller := plan.search(run, effort):
        again = partial(_plain, compiled=True)
        return smaller.solve(run, partial(by_parts, strategy=again, effort=effort))
    return run.result()


def _general(run: Run, effort: float) -> Solution:
    from lotwise.solver.local.scout import scouting, search_with_highs

    if run.options.method == "mip" or not run.program.integer.any():
        return _highs(run, effort)
    with scouting(run, partial(search_with_highs, run)):
        return _highs(run, effort)


def _highs(run: Run, effort: float, **settings: Any) -> Solution:
    return finish_with_highs(run, nodes=int(effort**2) if effort < 1e4 else None, **settings)
