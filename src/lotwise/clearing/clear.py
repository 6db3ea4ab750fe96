"""Clear a market: build, solve, break ties, audit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from lotwise.audit import AuditError, verify
from lotwise.clearing.budget import Budget
from lotwise.clearing.decode import decode
from lotwise.clearing.model import Model, build
from lotwise.clearing.shortfall import least_shortfall
from lotwise.clearing.ties import break_ties
from lotwise.market.award import Award
from lotwise.market.faults import InputError
from lotwise.market.market import Market
from lotwise.solver import Options, Progress, Solution


@dataclass(frozen=True, eq=False)
class Cleared:
    """An audited award with the model and solution behind it, for what follows from it."""

    model: Model
    solution: Solution
    award: Award

    @property
    def market(self) -> Market:
        return self.model.market


def clear(
    market: Market,
    options: Options | None = None,
    *,
    allow_shortfall: bool = False,
    start: Award | None = None,
) -> Cleared:
    """The best award. The time limit covers building the program, and `start` is only a hint."""
    options = options or Options()
    budget = Budget(replace(options, on_progress=_in_market_terms(market, options.on_progress)))
    model = build(market, allow_shortfall=allow_shortfall)
    if start is not None and start.found:
        budget.options = replace(budget.options, start=model.start_from(start))
    cleared = _attempt(model, budget)
    faults = verify(market, cleared.award) if cleared.award.found else []
    if faults and not options.strict:
        # Within its tolerances a solver may break a limit by a hair, which the audit sees.
        budget.options = replace(budget.options, strict=True)
        cleared = _attempt(model, budget)
        faults = verify(market, cleared.award) if cleared.award.found else []
    if faults:
        raise AuditError(faults)
    return cleared


def _attempt(model: Model, budget: Budget) -> Cleared:
    method, warnings = budget.options.method, []
    fullest = None
    if model.allow_shortfall and model.coverage.required.any():
        model, fullest = least_shortfall(model, budget)
        if fullest.x is None:
            return Cleared(model, fullest, replace(decode(model, fullest, method), bound=None))
        solution = _cheapest_of_fullest(model, fullest, budget)
    else:
        solution = model.solve(budget.rest())
    if solution.status == "unbounded":
        raise InputError("the market has no best award: some bid's cost can fall without limit.")
    if model.market.settings.tie_break and solution.x is not None:
        settled = False
        if solution.status == "solved":
            solution, settled = break_ties(model, solution, budget)
        if not settled:
            warnings.append("The search ended before tie_break was settled; allow more time.")
    award = decode(model, solution, method)
    if fullest is not None and fullest.status != "solved":
        award = replace(award, status="feasible", stopped=fullest.reason, bound=None, gap=None)
        warnings.append("It is not proven that no award leaves fewer units unawarded.")
    return Cleared(model, solution, replace(award, warnings=(*award.warnings, *warnings)))


def _cheapest_of_fullest(model: Model, fullest: Solution, budget: Budget) -> Solution:
    assert fullest.x is not None
    fallback = Solution("feasible", fullest.reason, fullest.x, model.program.value(fullest.x))
    if fullest.reason == "interrupted":
        return fallback
    found = model.solve(budget.rest(start=fullest.x))
    return replace(fallback, reason=found.reason) if found.x is None else found


def _in_market_terms(
    market: Market, report: Callable[[Progress], None] | None
) -> Callable[[Progress], None] | None:
    """The program minimises minus the revenue of a sale."""
    if report is None or not market.settings.selling:
        return report

    def negated(progress: Progress) -> None:
        best, bound = (
            None if value is None else -value for value in (progress.best, progress.bound)
        )
        report(replace(progress, best=best, bound=bound))

    return negated
