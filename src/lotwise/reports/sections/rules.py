"""Where the award stands on each rule."""

from __future__ import annotations

from lotwise.market.award import Award
from lotwise.market.faults import listing
from lotwise.market.market import Market
from lotwise.market.results.allocation import RuleResult
from lotwise.reports.content import Cell, Kind, Section, Table, Value
from lotwise.reports.wording import counted

ORDER = 60
_BROKEN, _TIGHT, _MET, _IDLE = _STANDINGS = (
    "Broken, at a penalty",
    "At its limit",
    "Met",
    "Applies to nobody",
)


def section(market: Market, award: Award) -> Section | None:
    if not award.found:
        return None
    rules = sorted(award.rules, key=lambda rule: _STANDINGS.index(_standing(rule)))

    def measured(field: str) -> list[Cell]:
        return [Value(getattr(rule, field), _kind(rule)) for rule in rules]

    where = [rule.where for rule in rules]
    table = Table.of(
        "Rules",
        [
            ("Rule", "text", [rule.rule for rule in rules]),
            ("Measure", "text", [rule.measure.replace("_", " ") for rule in rules]),
            ("Tightest for", "text", where if any(where) else None),
            ("Min", "quantity", measured("min")),
            ("Max", "quantity", measured("max")),
            ("Actual", "quantity", measured("value")),
            ("Slack", "quantity", measured("slack")),
            ("Standing", "text", [_standing(rule) for rule in rules]),
            (
                "Penalty",
                "money",
                [rule.penalty for rule in rules] if any(r.soft for r in rules) else None,
            ),
        ],
        note="Slack is the distance to the nearer limit. A rule with slack may still bar a better award.",
    )
    return Section("Rules", [_lead(rules)], tables=[table]) if rules else None


def _kind(rule: RuleResult) -> Kind:
    if rule.measure.endswith("_share"):
        return "percent"
    return "money" if rule.measure == "spend" else "quantity"


def _standing(rule: RuleResult) -> str:
    if rule.violation > 0:
        return _BROKEN
    if rule.slack is None:
        return _IDLE
    return _TIGHT if rule.slack <= 0 else _MET


def _lead(rules: list[RuleResult]) -> str:
    count = len({rule.rule for rule in rules})
    broken, tight = (
        list(dict.fromkeys(rule.rule for rule in rules if _standing(rule) == standing))
        for standing in (_BROKEN, _TIGHT)
    )
    if broken:
        lead = f"Of {counted(count, 'rule')}, broken at a penalty: {listing(broken, 5)}."
    else:
        lead = {1: "The rule is met.", 2: "Both rules are met."}.get(
            count, f"All {count:,} rules are met."
        )
    return lead + f" At the limit: {listing(tight, 5)}." * bool(tight)
