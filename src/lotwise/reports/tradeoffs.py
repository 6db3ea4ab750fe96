"""The sections of a comparison that price the rules and the number of winners."""

from __future__ import annotations

from lotwise.market.faults import listing
from lotwise.market.market import Market
from lotwise.reports.content import Bars, Lines, Section, Series, Table
from lotwise.reports.verdicts import beyond_bids, proof
from lotwise.reports.wording import counted
from lotwise.scenarios.comparison import Comparison, RuleCost


def rule_costs_section(market: Market, comparison: Comparison) -> Section | None:
    costs = sorted(
        comparison.rule_costs, key=lambda each: (each.cost is not None, -(each.cost or 0))
    )
    if not costs:
        return None
    ranged = any(each.cost is not None and not each.proven for each in costs)
    scenarios = [each.scenario or "" for each in costs]
    extras = beyond_bids(market, *(each.award for each in comparison.scenarios))
    table = Table.of(
        "Rule costs",
        [
            ("Rule", "text", [each.rule for each in costs]),
            ("Scenario", "text", scenarios if any(scenarios) else None),
            ("Cost", "money", [each.cost for each in costs]),
            ("At least", "money", [each.low for each in costs] if ranged else None),
            ("At most", "money", [each.high for each in costs] if ranged else None),
            ("Total without it", "money", [each.total for each in costs]),
            ("Proof", "text", [_standing(comparison, each) for each in costs]),
        ],
        note="Each rule is lifted alone, so the costs do not add up."
        + f" They count {listing(extras)} as well as bids." * bool(extras),
        brief=15,
    )
    dear = [each for each in costs if each.cost]
    chart = Bars(
        "What lifting each rule would gain",
        [
            each.rule + f" ({each.scenario})" * (each.scenario not in (None, each.rule))
            for each in dear
        ],
        [Series("Cost", [each.cost for each in dear])],
        notes=["" if each.proven else "unproven" for each in dear],
    )
    return Section("Rule costs", charts=[chart] * (len(dear) > 1), tables=[table])


def _standing(comparison: Comparison, cost: RuleCost) -> str:
    if cost.cost is not None:
        return "proven" if cost.proven else "unproven"
    if cost.total is None:
        return "still impossible" if cost.status == "infeasible" else "none found"
    kept = [each for each in comparison.scenarios if each.award.scenario == cost.scenario][-1]
    if kept.award.found:
        return "changes the shortfall"
    return "blocks any award" if kept.status == "infeasible" else "none found with it"


def winners_section(market: Market, comparison: Comparison) -> Section | None:
    points = comparison.by_winners
    if not points:
        return None
    found = [each for each in points if each.total is not None]
    judged = any(each.objective != each.total for each in points)
    savings, short = [each.savings for each in points], [each.unawarded_lots for each in points]
    table = Table.of(
        "Number of winners",
        [
            ("At most", "count", [each.limit for each in points]),
            ("Winners", "count", [each.winners for each in points]),
            ("Total", "money", [each.total for each in points]),
            ("Judged at", "money", [each.objective for each in points] if judged else None),
            (
                "Gain" if market.settings.selling else "Savings",
                "money",
                savings if any(savings) else None,
            ),
            ("Unawarded", "count", short if any(short) else None),
            ("Proof", "text", [proof(each.status) for each in points]),
        ],
        note="The standing rules hold, but for their own limit on winners."
        + " An award is judged on its total with reserves for unawarded units, penalties and adjustments."
        * judged,
        brief=20,
    )
    series = [Series("Best award found", [each.objective for each in found])]
    if any(each.status == "feasible" for each in found):
        series.append(Series("Proven bound", [each.bound for each in found], muted=True))
    title = f"{'Revenue' if market.settings.selling else 'Cost'} against the number of winners"
    note = "Some of these awards leave lots unawarded; see the table." * any(short)
    chart = Lines(title, "Winners allowed", [each.limit for each in found], series, note=note)
    too_few = max((each.limit for each in points if each.status == "infeasible"), default=0)
    lead = [f"No award can exist with at most {counted(too_few, 'winner')}."] * bool(too_few)
    return Section("Number of winners", lead, charts=[chart] * (len(found) > 1), tables=[table])
