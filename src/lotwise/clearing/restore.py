"""The model and solution behind an award that was made earlier."""

from __future__ import annotations

import math
from dataclasses import replace

from lotwise.audit import verify
from lotwise.clearing.clear import Cleared
from lotwise.clearing.model import build
from lotwise.clearing.shortfall import hold_shortfall
from lotwise.market.award import Award
from lotwise.market.faults import Fault, InputError
from lotwise.market.market import Market
from lotwise.solver import Solution


def restore(market: Market, award: Award) -> Cleared:
    """Raises `InputError` unless the award is a sound one of this market."""
    if not award.found:
        raise InputError(f"there is no award to work from: its status is {award.status}.")
    if faults := verify(market, award):
        raise InputError(Fault(f"the award does not fit this market. {fault}") for fault in faults)
    model = build(market.as_in(award), allow_shortfall=award.allow_shortfall)
    x = model.start_from(award)
    awarded = math.fsum(line.quantity for line in award.awards)
    assert math.isclose((model.units @ x).sum(), awarded, rel_tol=1e-6, abs_tol=1e-4)
    if award.allow_shortfall:
        coverage = model.coverage
        model = hold_shortfall(model, float(x[coverage.unawarded[coverage.required]].sum()))
    objective = model.program.value(x)
    solution = Solution("feasible", "time_limit", x, objective)
    if award.gap is not None:
        solution = replace(solution, bound=objective - award.gap * max(abs(objective), 1.0))
    if award.status == "optimal":
        solution = replace(solution, status="solved", reason="proof")
    return Cleared(model, solution, award)
