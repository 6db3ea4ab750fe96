"""Mixed-integer programs in HiGHS, as steps of a run."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from lotwise.solver import engine
from lotwise.solver.context import Run
from lotwise.solver.highs import model_of
from lotwise.solver.isolation import branch_and_bound_apart
from lotwise.solver.program import Floats, Program
from lotwise.solver.run import Solution

# Up to this many entries HiGHS stops soon after it is told to, and a process is not worth starting.
_ENTRIES_IN_PROCESS = 30_000
_SETTINGS: dict[str, Any] = {"parallel": "off", "mip_heuristic_run_feasibility_jump": False}
# For programs that are small or come with a good start, where these cost more than they find.
LEAN: dict[str, Any] = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 2,
}
_LIMITS = ("kTimeLimit", "kSolutionLimit", "kIterationLimit", "kInterrupt")


def settings_for(run: Run) -> dict[str, Any]:
    """For a program of packages that has had our own presolve."""
    # HiGHS's presolve can take minutes where there are many more columns than rows.
    wide = run.program.columns > max(4 * run.program.rows, 1000)
    settings = {"presolve": "off"} if wide else {}
    return settings | LEAN if run.x is not None else settings


def finish_with_highs(run: Run, *, nodes: int | None = None, **settings: Any) -> Solution:
    """Give HiGHS the run's own program and best solution, and record what it finds as it goes."""

    def report(kind: str, value: Any) -> None:
        if kind == "solution":
            run.offer(value, feasible=True)
        else:
            run.raise_bound(value)

    start = run.x if run.x is not None else run.hint
    found = solve_mip(run, run.program, start=start, nodes=nodes, report=report, **settings)
    if found.status == "unbounded":
        return found
    if found.x is not None:
        run.offer(found.x, feasible=True)
    run.raise_bound(math.inf if found.status == "infeasible" else found.bound)
    if found.status == "solved":
        # HiGHS's own tolerances may leave its bound a hair short of a gap of zero.
        run.raise_bound(run.objective - run.tolerance)
    return run.result()


def solve_mip(
    run: Run,
    program: Program,
    *,
    start: Floats | None = None,
    nodes: int | None = None,
    gap: float | None = None,
    report: engine.Report = lambda kind, value: None,
    **settings: Any,
) -> Solution:
    """Solve any program on the run's clock, raising `Stopped` if the run is stopped meanwhile.

    Nothing is recorded in the run. At the limit of `nodes` the reason is "heuristic". `report` is
    called with ("solution", x) and ("bound", value) as they improve. `settings` are HiGHS options.
    """
    if not program.columns:
        return _constant(program)
    options = run.options
    settings = {
        **_SETTINGS,
        "mip_rel_gap": options.gap if gap is None else gap,
        "mip_abs_gap": options.absolute_gap,
        "random_seed": options.seed % 2**31,
        **({"mip_feasibility_tolerance": 1e-9} if options.strict else {}),
        **({} if nodes is None else {"mip_max_nodes": nodes}),
        **settings,
    }
    if start is not None:
        # HiGHS completes a fractional start by a search of its own, whose bounds are not ours.
        start = np.clip(start, program.lower, program.upper)
        start = np.where(program.integer, np.round(start), start)
    status, x, bound = _answer(run, program, settings, start, report)
    if status not in ("kOptimal", "kInfeasible", "kUnbounded", *_LIMITS):
        # Presolve cannot tell infeasible from unbounded, and is behind most numerical failures.
        status, x, bound = _answer(run, program, {**settings, "presolve": "off"}, start, report)
    if status == "kUnboundedOrInfeasible":
        free = solve_mip(run, replace(program, cost=np.zeros(program.columns)), nodes=nodes)
        return free if free.x is None else Solution("unbounded", "proof")
    return _solution(program, status, x, bound)


def _answer(
    run: Run, program: Program, settings: dict[str, Any], start: Any, report: engine.Report
) -> engine.Answer:
    model = model_of(program)
    if model[2] > _ENTRIES_IN_PROCESS:
        answer = branch_and_bound_apart(run, (model, settings, start), report)
        if answer is not None:
            return answer
    while True:
        highs = engine.load(model)
        highs.setOptionValue("time_limit", run.remaining + 0.2)
        with run.control.on_stop(partial(highs.setOptionValue, "time_limit", 0.0)):
            answer = engine.branch_and_bound(highs, settings, start, report)
        if not run.remaining and answer[0] == "kTimeLimit":
            run.control.stop("time_limit")
        run.check()
        # HiGHS's clock also ran while kernels were being compiled, and the run's did not.
        if answer[0] != "kTimeLimit":
            return answer


def _solution(program: Program, status: str, x: Floats | None, bound: float) -> Solution:
    if status == "kInfeasible":
        return Solution("infeasible", "proof")
    if status == "kUnbounded":
        return Solution("unbounded", "proof")
    solved = status == "kOptimal"
    if not (program.integer.any() and (solved or status in _LIMITS)):
        bound = -math.inf
    if x is None:
        return Solution("no_solution", "heuristic", bound=bound)
    x = np.where(program.integer, np.round(x), x) + 0.0
    value = program.value(x)
    if not solved:
        return Solution("feasible", "heuristic", x, value, min(bound, value))
    return Solution("solved", "proof", x, value, min(bound, value) if bound > -math.inf else value)


def _constant(program: Program) -> Solution:
    x = np.zeros(0)
    if program.violation(x) > 1e-9:
        return Solution("infeasible", "proof")
    return Solution("solved", "proof", x, program.offset, program.offset)
