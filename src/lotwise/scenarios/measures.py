"""Awards set against one another, like for like."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.money import amount_decimals, rounded
from lotwise.market.tally import Tally
from lotwise.scenarios.comparison import Kind, Outcome, RuleCost, WinnerLimit


def outcome(market: Market, name: str, kind: Kind, award: Award, free: Award) -> Outcome:
    """`free` is the unconstrained award."""
    if not award.found:
        return Outcome(name=name, kind=kind, status=award.status, award=award)
    tally, cost, moved = Tally(market, award), None, None
    savings = tally.savings()
    if free.found:
        ours, theirs = holdings(award), holdings(free)
        moved = tuple(lot for lot in market.lots.names if ours.get(lot) != theirs.get(lot))
        if _shortfall(market, award) == _shortfall(market, free):
            cost = _worse_by(market, _with_reserves(market, award), _with_reserves(market, free))
    return Outcome(
        name=name,
        kind=kind,
        status=award.status,
        total=award.total,
        gap=award.gap,
        baseline=savings.baseline if savings else None,
        savings=savings.amount if savings else None,
        cost=cost,
        winners=len(award.bidders),
        unawarded_lots=len(award.unawarded),
        left_incumbent=tally.left_incumbent(),
        moved=moved,
        award=award,
    )


def holdings(award: Award) -> dict[str, dict[str, float]]:
    """The units of each lot that each bidder gets."""
    held: dict[str, dict[str, float]] = {}
    for line in award.awards:
        units = held.setdefault(line.lot, {})
        units[line.bidder] = round(units.get(line.bidder, 0) + line.quantity, 6)
    return held


def rule_cost(market: Market, rule: str, kept: Award, lifted: Award) -> RuleCost:
    """From the awards with and without the rule. Lifting a rule cannot make the best one worse."""
    result = RuleCost(rule=rule, scenario=kept.scenario, status=lifted.status, total=lifted.total)
    if kept.objective is None or lifted.objective is None:
        return result
    if _shortfall(market, kept) != _shortfall(market, lifted):
        return result

    def gain(one: float, other: float) -> float:
        return max(_worse_by(market, one, other), 0.0)

    return replace(
        result,
        cost=gain(kept.objective, lifted.objective),
        low=0.0 if kept.bound is None else gain(kept.bound, lifted.objective),
        high=None if lifted.bound is None else gain(kept.objective, lifted.bound),
        proven=kept.status == lifted.status == "optimal",
    )


def winner_limits(market: Market, awards: Mapping[int, Award]) -> tuple[WinnerLimit, ...]:
    """Where a search was cut short, an award found under another limit may fit and be better."""
    points = []
    for limit, own in sorted(awards.items()):
        best = own
        if own.status in ("feasible", "no_solution"):
            fitting = [
                each
                for each in (own, *awards.values())
                if each.found and len(each.bidders) <= limit
            ]
            best = min(fitting, key=lambda each: _rank(market, each), default=own)
        savings = Tally(market, best).savings()
        points.append(
            WinnerLimit(
                limit=limit,
                status=own.status if best is own else "feasible",
                total=best.total,
                objective=best.objective,
                bound=own.bound,
                winners=len(best.bidders) if best.found else None,
                unawarded_lots=len(best.unawarded) if best.found else None,
                savings=savings.amount if savings else None,
            )
        )
    return tuple(points)


def _rank(market: Market, award: Award) -> tuple[float, float]:
    return _shortfall(market, award), market.settings.sign * (award.objective or 0.0)


def _worse_by(market: Market, one: float, other: float) -> float:
    return rounded(market.settings.sign * (one - other), amount_decimals(market))


def _unawarded(market: Market, award: Award) -> list[tuple[float, float]]:
    lots = market.lots
    return [(each.quantity, lots.reserve[lots.names.find(each.lot)]) for each in award.unawarded]


def _with_reserves(market: Market, award: Award) -> float:
    values = [units * price for units, price in _unawarded(market, award) if not math.isnan(price)]
    return math.fsum([award.total or 0.0, *values])


def _shortfall(market: Market, award: Award) -> float:
    """The units of a purchase that are left unawarded and have no reserve to value them by."""
    short = [units for units, price in _unawarded(market, award) if math.isnan(price)]
    return 0.0 if market.settings.selling else round(math.fsum(short), 6)
