"""The result of `compare`. The fields are the keys of comparison.json."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any, Literal

from lotwise.market import views
from lotwise.market.award import FORMAT, Award, Status
from lotwise.market.faults import InputError, listing, suggestion
from lotwise.market.names import key
from lotwise.market.results.plain import to_plain

Kind = Literal["unconstrained", "base", "scenario"]


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """One award beside the unconstrained one and the baseline.

    `baseline` and `savings` are for its own awarded units that have a baseline. `cost` is how much
    worse it is than the unconstrained award, with unawarded units at their reserves; None if the
    two leave different shortfalls. `moved` are the lots that it shares out differently.
    """

    name: str
    kind: Kind
    status: Status
    total: float | None = None
    gap: float | None = None
    baseline: float | None = None
    savings: float | None = None
    cost: float | None = None
    winners: int | None = None
    unawarded_lots: int | None = None
    left_incumbent: int | None = None
    moved: tuple[str, ...] | None = None
    award: Award = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class RuleCost:
    """How much the objective improves without one rule; `status` and `total` are without it.

    The true cost lies between `low` and `high`, and is `proven` if both awards are optimal.
    """

    rule: str
    scenario: str | None
    status: Status
    total: float | None
    cost: float | None = None
    low: float | None = None
    high: float | None = None
    proven: bool = False


@dataclass(frozen=True, kw_only=True)
class WinnerLimit:
    """The best award found with at most `limit` winners."""

    limit: int
    status: Status
    total: float | None = None
    objective: float | None = None
    bound: float | None = None
    winners: int | None = None
    unawarded_lots: int | None = None
    savings: float | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """Awards side by side. `baseline` is the value of all lots that have one."""

    direction: str
    baseline: float | None
    scenarios: tuple[Outcome, ...]
    rule_costs: tuple[RuleCost, ...] = ()
    by_winners: tuple[WinnerLimit, ...] = ()
    warnings: tuple[str, ...] = ()

    def award(self, name: str) -> Award:
        """The award of the scenario with this name."""
        for outcome in self.scenarios:
            if key(outcome.name) == key(name):
                return outcome.award
        names = [outcome.name for outcome in self.scenarios]
        hint = suggestion(name, names)
        raise InputError(f"unknown scenario {name!r}.{hint} There are {listing(names, 20)}.")

    def to_dict(self) -> dict[str, Any]:
        plain = {"format": FORMAT, **to_plain(self)}
        for outcome in plain["scenarios"]:
            outcome["award"] = {"format": FORMAT, **outcome["award"]}
        return plain

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    def to_frame(self, table: str = "scenarios", *, library: str = "pandas") -> Any:
        """`scenarios`, `rule_costs` or `by_winners` as a pandas or polars data frame."""
        return views.frame_of(self._tables(), table, library)

    def _tables(self) -> dict[str, views.Columns]:
        scenarios = views.columns_of(Outcome, self.scenarios, omit="award")
        scenarios["moved"] = [
            None if each.moved is None else len(each.moved) for each in self.scenarios
        ]
        return {
            "scenarios": scenarios,
            "rule_costs": views.columns_of(RuleCost, self.rule_costs),
            "by_winners": views.columns_of(WinnerLimit, self.by_winners),
        }

    def _repr_html_(self) -> str:
        return views.html_of("Comparison", self._tables(), self.warnings)

    def __repr__(self) -> str:
        return f"<Comparison of {listing(outcome.name for outcome in self.scenarios)}>"
