"""The section that sets the scenarios side by side."""

from __future__ import annotations

from collections.abc import Sequence

from lotwise.market.market import Market
from lotwise.reports.content import Bars, Section, Series, Table
from lotwise.reports.verdicts import proof
from lotwise.reports.wording import percent
from lotwise.scenarios.comparison import Comparison, Outcome


def scenarios_section(market: Market, comparison: Comparison) -> Section:
    outcomes = comparison.scenarios
    extra, saved = ("Given up", "Gain") if market.settings.selling else ("Extra cost", "Savings")
    lead = [
        f"{each.name}: {each.award.conflict.reason}" for each in outcomes if each.award.conflict
    ]
    if not market.scenarios:
        lead.append("To add scenarios, name them in the scenario column of rules or adjustments.")
    several = len(outcomes) > 1
    if several and outcomes[0].status == "feasible":
        lead.append("The unconstrained award is unproven, and so is each difference from it.")
    charts = _charts(outcomes, extra, saved) if several else []
    return Section("Scenarios", lead, charts=charts, tables=[_table(outcomes, extra, saved)])


def _table(outcomes: Sequence[Outcome], extra: str, saved: str) -> Table:
    savings = [each.savings for each in outcomes]
    short = [each.unawarded_lots for each in outcomes]
    switched = [each.left_incumbent for each in outcomes]
    moved = [None if each.moved is None else len(each.moved) for each in outcomes]
    has_baseline = any(each is not None for each in savings)
    notes = {
        f"{extra} and the lots moved are against the unconstrained award.": True,
        "Switched lots leave their incumbent.": any(switched),
        f"{extra} counts unawarded units at their reserves.": any(short),
        "It is blank where shortfalls differ.": any(short) and outcomes[0].award.allow_shortfall,
        f"{saved}: for each award's own units that have a baseline.": has_baseline,
    }
    return Table.of(
        "Scenarios",
        [
            ("Scenario", "text", [each.name for each in outcomes]),
            ("Total", "money", [each.total for each in outcomes]),
            (extra, "money", [each.cost for each in outcomes]),
            (saved, "money", savings if has_baseline else None),
            ("Winners", "count", [each.winners for each in outcomes]),
            ("Unawarded", "count", short if any(short) else None),
            ("Moved", "count", moved),
            ("Switched", "count", switched if any(switched) else None),
            ("Proof", "text", [proof(each.status, each.gap) for each in outcomes]),
        ],
        note=" ".join(note for note, applies in notes.items() if applies),
        brief=40,
    )


def _charts(outcomes: Sequence[Outcome], extra: str, saved: str) -> list[Bars]:
    names = [each.name for each in outcomes]
    savings = Bars(
        f"{saved} against the baseline",
        names,
        [Series(saved, [each.savings for each in outcomes])],
        notes=[", ".join(filter(None, [_share(each), _doubt(each)])) for each in outcomes],
    )
    costs = Bars(
        f"{extra} against the unconstrained award",
        names,
        [Series(extra, [each.cost for each in outcomes])],
        notes=[_doubt(each) or _doubt(outcomes[0]) for each in outcomes],
    )
    return [savings, costs] if any(each.savings is not None for each in outcomes) else [costs]


def _share(outcome: Outcome) -> str:
    if outcome.savings is None or not outcome.baseline:
        return ""
    return percent(outcome.savings / outcome.baseline)


def _doubt(outcome: Outcome) -> str:
    return "" if outcome.status == "optimal" else proof(outcome.status)
