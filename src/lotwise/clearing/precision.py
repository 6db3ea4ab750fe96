"""Payments and winning levels are differences of optima, so each must be proven to the cent."""

from __future__ import annotations

from dataclasses import replace

from lotwise.clearing.clear import Cleared
from lotwise.market.award import OPTIMAL_GAP
from lotwise.market.market import Market
from lotwise.market.money import amount_decimals
from lotwise.solver import Options, Solution


def half_cent(market: Market, objective: float) -> float:
    """Finer where the bids are, but no finer than floats can tell objectives of this size apart."""
    return max(0.5 / 10.0 ** amount_decimals(market), 2e-11 * abs(objective))


def to_the_cent(market: Market, options: Options) -> Options:
    """A caller who asked for a gap wider than the usual keeps it, and gets intervals."""
    if options.gap > OPTIMAL_GAP:
        return options
    return replace(options, gap=0.0, absolute_gap=half_cent(market, 0.0) / 5)


def best_bound(cleared: Cleared, options: Options) -> float:
    """A bound on the award's own optimum, proven anew if it was only proven to a relative gap."""
    solution = cleared.solution
    tight = solution.objective - solution.bound < half_cent(cleared.market, solution.objective)
    if tight or solution.status != "solved" or options.gap:
        return solution.bound
    again = unless_interrupted(cleared.model.solve(replace(options, start=solution.x)))
    return min(max(again.bound, solution.bound), solution.objective)


def unless_interrupted(solution: Solution) -> Solution:
    """A solve takes Ctrl-C for itself, but here it is meant for the whole series."""
    if solution.reason == "interrupted":
        raise KeyboardInterrupt
    return solution
