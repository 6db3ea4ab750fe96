"""A market with some of its rules changed, and the solve of it that a worker runs."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from lotwise.clearing import clear
from lotwise.clearing.resolves import in_turn
from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.rules import Rule, Scope
from lotwise.outcome import Request, conclude


@dataclass(frozen=True)
class Variant:
    """`most_winners` takes the place of the market's own limit on all winners; infinity lifts it."""

    scenario: str | None = None
    unconstrained: bool = False
    without_rule: str | None = None
    most_winners: float | None = None
    start: Award | None = None

    def of(self, market: Market) -> Market:
        market = market.in_scenario(self.scenario)
        if self.unconstrained:
            return replace(market, all_rules=(), all_adjustments=())
        rules = list(market.all_rules)
        if self.without_rule is not None:
            rules = [rule for rule in rules if key(rule.name) != key(self.without_rule)]
        if self.most_winners is not None:
            rules = _with_winner_limit(market, rules, self.most_winners)
        return replace(market, all_rules=tuple(rules))


def solve_variant(shared: tuple[Market, Request], variant: Variant) -> Award:
    """Only a scenario as the user wrote it is worth the search for why no award can exist."""
    market, request = shared
    market, options = variant.of(market), in_turn(request.options)
    if variant.without_rule is None and variant.most_winners is None:
        award = conclude(market, replace(request, options=options), variant.start)
    else:
        shortfall = request.allow_shortfall
        award = clear(market, options, allow_shortfall=shortfall, start=variant.start).award
    if award.stopped == "interrupted":
        raise KeyboardInterrupt
    return award


def _with_winner_limit(market: Market, rules: list[Rule], most: float) -> list[Rule]:
    lifted = [replace(rule, max=math.inf) if _counts_all_winners(rule) else rule for rule in rules]
    kept = [rule for rule in lifted if rule.min > -math.inf or rule.max < math.inf]
    if most == math.inf:
        return kept
    everything = Scope(np.ones(len(market.bidders), bool), np.ones(len(market.lots), bool))
    name = f"at most {most:g} winners"
    return [*kept, Rule(name, "winners", everything, (), (), False, -math.inf, most, None, ())]


def _counts_all_winners(rule: Rule) -> bool:
    everything = bool(rule.scope.bidders.all() and rule.scope.lots.all())
    return rule.measure == "winners" and everything and not (rule.per_bidder or rule.per_lot)
