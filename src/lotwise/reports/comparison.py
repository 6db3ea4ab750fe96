"""The report of a comparison."""

from __future__ import annotations

from lotwise.market.faults import figure, listing
from lotwise.market.market import Market
from lotwise.reports.content import Document, Figure, Section, Table, Verdict
from lotwise.reports.lot_columns import described, texts
from lotwise.reports.side_by_side import scenarios_section
from lotwise.reports.tradeoffs import rule_costs_section, winners_section
from lotwise.reports.verdicts import AUDITED
from lotwise.reports.wording import Wording, counted
from lotwise.scenarios.comparison import Comparison, Outcome
from lotwise.scenarios.measures import holdings


def comparison_document(market: Market, comparison: Comparison) -> Document:
    """For a comparison straight from `compare`, which audits each award."""
    wording, found = Wording.of(market), [each for each in comparison.scenarios if each.award.found]
    sections = [
        scenarios_section(market, comparison),
        rule_costs_section(market, comparison),
        winners_section(market, comparison),
        _bidders_section(found),
        _moves_section(market, found),
        Section("Warnings", notes=comparison.warnings, brief=False)
        if comparison.warnings
        else None,
    ]
    figures = [
        Figure(each.name, each.total, note=counted(each.winners or 0, "winner"))
        for each in found
        if each.kind != "scenario"
    ]
    if comparison.baseline is not None:
        figures.insert(0, Figure("Baseline", comparison.baseline, note="all lots that have one"))
    return Document(
        "Scenario comparison",
        market.settings.name,
        _headline(market, comparison),
        [section for section in sections if section],
        verdicts=[_certainty(comparison), *[AUDITED] * bool(found)],
        figures=figures,
        currency=wording.currency,
        decimals=wording.decimals,
    )


def _headline(market: Market, comparison: Comparison) -> str:
    money, (free, *others) = Wording.of(market).money, comparison.scenarios
    if free.total is None:
        return (
            "No award can exist, even with no rules."
            if free.status == "infeasible"
            else "No award was found with no rules."
        )
    verb = "brings in" if market.settings.selling else "costs"
    award = "award" if free.status == "optimal" else "best award found"
    headline = f"With no rules the {award} {verb} {money(free.total)}."
    named = [each for each in others if each.kind == "scenario"]
    if costs := sorted(each.cost for each in named or others if each.cost is not None):
        span = " to ".join(dict.fromkeys(map(money, (costs[0], costs[-1]))))
        who = "The rules" if not named else "The scenario" if len(named) == 1 else "The scenarios"
        change = "give{} up" if market.settings.selling else "add{}"
        headline += f" {who} {change.format('s' * (len(named) == 1))} {span}."
    if impossible := [each.name for each in others if each.status == "infeasible"]:
        headline += f" No award can exist under {listing(impossible, 2)}."
    return headline


def _certainty(comparison: Comparison) -> Verdict:
    statuses = [each.status for each in comparison.scenarios]
    statuses += [each.status for each in comparison.rule_costs]
    statuses += [each.status for each in comparison.by_winners]
    if unproven := sum(status in ("feasible", "no_solution") for status in statuses):
        detail = f"Marked below: {unproven:,} of {len(statuses):,} results, which have no proof."
        return Verdict("Not all proven", detail, "caution")
    detail = "Each award is the best that its rules allow" + ", or none can exist" * (
        "infeasible" in statuses
    )
    return Verdict("All proven", f"{detail}.", "good")


def _bidders_section(found: list[Outcome]) -> Section | None:
    if len(found) < 2:
        return None
    amounts = [{winner.bidder: winner.amount for winner in each.award.bidders} for each in found]
    bidders = sorted(
        {name for each in amounts for name in each},
        key=lambda name: (-sum(each.get(name, 0) for each in amounts), name),
    )
    table = Table.of(
        "Amounts by bidder",
        [
            ("Bidder", "text", bidders),
            *(
                (each.name, "money", [own.get(name) for name in bidders])
                for each, own in zip(found, amounts, strict=True)
            ),
        ],
    )
    return Section(
        "Bidders", ["What each bidder wins in each scenario."], tables=[table], brief=False
    )


def _moves_section(market: Market, found: list[Outcome]) -> Section | None:
    held = [holdings(each.award) for each in found]
    lots = [
        at
        for at, name in enumerate(market.lots.names)
        if any(each.get(name) != held[0].get(name) for each in held)
    ]
    if not lots:
        return None

    def winners(lot: int, units: dict[str, dict[str, float]]) -> str:
        shares = units.get(market.lots.names[lot], {})
        if list(shares.values()) == [market.lots.quantity[lot]]:
            return next(iter(shares))
        return (
            "; ".join(f"{name} ({figure(count)})" for name, count in shares.items())
            or "(unawarded)"
        )

    table = Table.of(
        "Lots that move",
        [
            described(market, lots)[0],
            ("Incumbent", "text", texts(market, "incumbent", lots)),
            *(
                (each.name, "text", [winners(lot, units) for lot in lots])
                for each, units in zip(found, held, strict=True)
            ),
        ],
    )
    lead = f"The scenarios differ on {len(lots):,} of {counted(len(market.lots), 'lot')}."
    return Section("Lots that move", [lead], tables=[table], brief=False)
