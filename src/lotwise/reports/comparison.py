"""The report of a comparison."""

from __future__ import annotations

from lotwise.market.faults import figure, listing
from lotwise.market.market import Market
from lotwise.reports.content import Bars, Document, Figure, Section, Series, Table, Verdict
from lotwise.reports.lot_columns import described, texts
from lotwise.reports.tradeoffs import PROOFS, proof, rule_costs_section, winners_section
from lotwise.reports.verdicts import AUDITED
from lotwise.reports.wording import Wording, counted, percent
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


def scenarios_section(market: Market, comparison: Comparison) -> Section:
    outcomes, selling = comparison.scenarios, market.settings.selling
    extra, saved = ("Given up", "Gain") if selling else ("Extra cost", "Savings")
    shares = [
        each.savings / each.baseline if each.savings is not None and each.baseline else None
        for each in outcomes
    ]
    savings = [each.savings for each in outcomes]
    has_baseline = any(each is not None for each in savings)
    short, left = (
        [each.unawarded_lots for each in outcomes],
        [each.left_incumbent for each in outcomes],
    )
    table = Table.of(
        "Scenarios",
        [
            ("Scenario", "text", [each.name for each in outcomes]),
            ("Total", "money", [each.total for each in outcomes]),
            (extra, "money", [each.cost for each in outcomes]),
            (saved, "money", savings if has_baseline else None),
            (f"{saved} %", "percent", shares if has_baseline else None),
            ("Winners", "count", [each.winners for each in outcomes]),
            (
                "Moved",
                "count",
                [None if each.moved is None else len(each.moved) for each in outcomes],
            ),
            ("Switched", "count", left if any(left) else None),
            ("Unawarded", "count", short if any(short) else None),
            ("Proof", "text", [proof(each.status, each.gap) for each in outcomes]),
        ],
        note=f"{extra} and the lots moved are against the unconstrained award."
        + " Switched lots leave their incumbent." * any(left)
        + f" {extra} counts unawarded units at their reserves, and is blank where shortfalls differ."
        * any(short)
        + f" {saved} covers each award's own units that have a baseline." * has_baseline,
        brief=40,
    )
    names = [each.name for each in outcomes]
    costs = [_marked(each, None, outcomes[0]) for each in outcomes]
    charts = [
        Bars(
            f"{extra} against the unconstrained award",
            names,
            [Series(extra, [each.cost for each in outcomes])],
            notes=costs,
        )
    ]
    if has_baseline:
        notes = [_marked(each, share) for each, share in zip(outcomes, shares, strict=True)]
        charts.insert(
            0, Bars(f"{saved} against the baseline", names, [Series(saved, savings)], notes=notes)
        )
    lead = [
        f"{each.name}: {each.award.conflict.reason}" for each in outcomes if each.award.conflict
    ]
    if outcomes[0].status == "feasible" and len(outcomes) > 1:
        lead.append("The unconstrained award is unproven, and so is each difference from it.")
    if len(outcomes) == 1:
        return Section(
            "Scenarios",
            [
                *lead,
                "There are no scenarios. Name them in the scenario column of rules or adjustments.",
            ],
            tables=[table],
        )
    return Section("Scenarios", lead, charts=charts, tables=[table])


def _marked(outcome: Outcome, share: float | None, against: Outcome | None = None) -> str:
    if not outcome.award.found:
        return PROOFS[outcome.status]
    proven = outcome.status == (against or outcome).status == "optimal"
    return ", ".join([*([] if share is None else [percent(share)]), *["unproven"] * (not proven)])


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
