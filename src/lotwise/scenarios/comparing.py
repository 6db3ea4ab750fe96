"""Solve the what-ifs of a market."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from typing import Literal

import numpy as np

from lotwise import workers
from lotwise.market.award import Award
from lotwise.market.faults import InputError
from lotwise.market.market import Market
from lotwise.market.money import amount_decimals, rounded
from lotwise.market.names import Names
from lotwise.outcome import Request
from lotwise.scenarios import measures
from lotwise.scenarios.comparison import Comparison, Kind, RuleCost, WinnerLimit
from lotwise.scenarios.variants import Variant, solve_variant
from lotwise.solver import Method, Options


def compare(
    market: Market,
    *,
    scenarios: Iterable[str] | None = None,
    rule_costs: bool = False,
    winners: Iterable[int] | Literal["all"] = (),
    time_limit: float = 60.0,
    gap: float = 1e-6,
    threads: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    allow_shortfall: bool = False,
    executor: Executor | None = None,
    on_step: Callable[[str, int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> Comparison:
    """Each scenario's audited award, beside those with no rules and with the standing rules alone.

    `rule_costs` solves once more without each rule. `winners` solves under each of these limits on
    the number of winners; "all" is every limit that binds. Each solve may take `time_limit`.
    `on_step` hears a stage's name, how many of its solves are done, and how many it has.
    """
    options = Options(time_limit=time_limit, gap=gap, threads=threads, seed=seed, method=method)
    market = market.in_scenario(None)
    market.require_bids()
    limits = None if winners == "all" else _checked_limits(winners)
    cases = _cases(market, scenarios)
    run = _Runner(market, Request(options, allow_shortfall), executor, on_step, stop)
    awards = run("scenarios", [variant for _, _, variant in cases])
    outcomes = tuple(
        measures.outcome(market, name, kind, award, awards[0])
        for (name, kind, _), award in zip(cases, awards, strict=True)
    )
    warnings = [
        warning if warning in market.warnings else f"{each.name}: {warning}"
        for each in outcomes
        for warning in each.award.warnings
    ]
    result = Comparison(
        direction=market.settings.direction,
        baseline=_baseline(market),
        scenarios=outcomes,
        warnings=tuple(dict.fromkeys(warnings)),
    )
    base = [each.award for each in outcomes if each.kind != "scenario"][-1]
    try:
        if rule_costs:
            named = [each.award for each in outcomes if each.kind == "scenario"]
            result = replace(result, rule_costs=_rule_costs(run, [base, *named]))
        if limits != []:
            result = replace(result, by_winners=_by_winners(run, base, limits))
    except KeyboardInterrupt:
        warning = "Interrupted before all rule costs and limits on winners were worked out."
        result = replace(result, warnings=(*result.warnings, warning))
    return result


@dataclass(frozen=True)
class _Runner:
    market: Market
    request: Request
    executor: Executor | None
    on_step: Callable[[str, int, int], None] | None
    stop: threading.Event | None

    def __call__(self, stage: str, variants: list[Variant]) -> list[Award]:
        return workers.run_all(
            solve_variant,
            (self.market, self.request),
            variants,
            executor=self.executor,
            on_done=partial(self.on_step, stage) if self.on_step else None,
            threads=self.request.options.threads,
            stop=self.stop,
        )


def _cases(market: Market, chosen: Iterable[str] | None) -> list[tuple[str, Kind, Variant]]:
    if chosen is None:
        chosen = market.scenarios
    asked = [chosen] if isinstance(chosen, str) else chosen
    names = list(dict.fromkeys(market.in_scenario(name).scenario or "" for name in asked))

    def unused(name: str) -> str:
        return unused(f"({name})") if name in Names(names) else name

    cases: list[tuple[str, Kind, Variant]] = [
        (unused("Unconstrained"), "unconstrained", Variant(unconstrained=True))
    ]
    if market.rules or market.adjustments:
        cases.append((unused("Standing rules"), "base", Variant()))
    return cases + [(name, "scenario", Variant(name)) for name in names]


def _checked_limits(winners: Iterable[object]) -> list[int]:
    limits = (
        list(winners) if isinstance(winners, Iterable) and not isinstance(winners, str) else [None]
    )
    whole = [int(limit) for limit in limits if isinstance(limit, Integral) and int(limit) >= 1]
    if len(whole) < len(limits):
        raise InputError(
            f"winners cannot be {winners!r}. Give 'all', or a list of counts from 1 up."
        )
    return sorted(set(whole))


def _baseline(market: Market) -> float | None:
    values = market.lots.baseline * market.lots.quantity
    known = values[~np.isnan(values)]
    return rounded(math.fsum(known), amount_decimals(market)) if len(known) else None


def _rule_costs(run: _Runner, awards: list[Award]) -> tuple[RuleCost, ...]:
    """A standing rule is lifted from the base award, and a scenario's own from that scenario's."""
    market = run.market
    lifts = [
        (name, award)
        for award in awards
        for name in Names(
            rule.name
            for rule in market.in_scenario(award.scenario).rules
            if bool(rule.scenarios) == bool(award.scenario)
        )
    ]
    variants = [Variant(award.scenario, without_rule=name, start=award) for name, award in lifts]
    return tuple(
        measures.rule_cost(market, name, kept, lifted)
        for (name, kept), lifted in zip(lifts, run("rule costs", variants), strict=True)
    )


def _by_winners(run: _Runner, base: Award, limits: list[int] | None) -> tuple[WinnerLimit, ...]:
    """No limit at or above the winners of the award with no limit needs a solve of its own."""
    (free,) = run("no limit on winners", [Variant(most_winners=math.inf, start=base)])
    ample = len(free.bidders) if free.found else int(run.market.bidding.sum())
    limits = limits or list(range(1, max(ample, 1) + 1))
    binding = [limit for limit in limits if limit < ample and free.status != "infeasible"]
    variants = [
        Variant(most_winners=limit, start=base if len(base.bidders) <= limit else None)
        for limit in binding
    ]
    found = dict(zip(binding, run("limits on winners", variants), strict=True))
    return measures.winner_limits(run.market, {limit: found.get(limit, free) for limit in limits})
