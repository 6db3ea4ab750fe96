"""A market: lots, bids and rules, checked and frozen."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, TypeVar

import numpy as np

from lotwise.market.arrays import Flags, Ints, marked
from lotwise.market.award import Award
from lotwise.market.bidders import Bidders
from lotwise.market.bids import Bids
from lotwise.market.discounts import Discount
from lotwise.market.faults import Fault, InputError, listing, suggestion
from lotwise.market.lots import Lots
from lotwise.market.names import Names, key, split_list
from lotwise.market.network import Network
from lotwise.market.records import plain_records, tables_of
from lotwise.market.rules import Adjustment, Rule
from lotwise.market.settings import Settings
from lotwise.market.table import Table


class Part(Protocol):
    """The data of one further kind of bid."""

    def offers(self) -> tuple[Ints, Ints]:
        """The pairs of bidder and lot that it can supply: none if it only modifies other bids."""


P = TypeVar("P", bound=Part)


@dataclass(frozen=True, eq=False, repr=False)
class Market:
    """Lots, bids and rules. Make one with `lotwise.read` or `Market.from_tables`.

    The methods, `settings`, `scenarios` and `warnings` are public. The other attributes are the
    engine's own arrays; in them lots, bidders and bids are numbered in the order of their names.
    """

    tables: Mapping[str, Table]
    settings: Settings
    lots: Lots
    bidders: Bidders
    network: Network
    bids: Bids
    discounts: tuple[Discount, ...]
    all_rules: tuple[Rule, ...]
    all_adjustments: tuple[Adjustment, ...]
    parts: tuple[Part, ...] = ()
    excluded: tuple[str, ...] = ()
    scenario: str | None = None
    warnings: tuple[str, ...] = ()
    # What the reader said of the files: what it understood, and what it warned of.
    notes: tuple[str, ...] = ()
    reader_warnings: tuple[str, ...] = ()

    @classmethod
    def from_tables(cls, tables: Mapping[str, Any] | None = None, /, **named: Any) -> Market:
        """A market from tables, each a list of records, a mapping of columns or a data frame."""
        from lotwise.market.build import build_market

        return build_market(tables_of({**(tables or {}), **named}))

    def to_tables(self) -> dict[str, Any]:
        """The tables as lists of records and `settings` as a mapping: the market's JSON form."""
        tables: dict[str, Any] = {
            name: plain_records(table) for name, table in self.tables.items() if len(table)
        }
        if "settings" in tables:
            tables["settings"] = {
                r["setting"]: r["value"] for r in tables["settings"] if "value" in r
            }
        return tables

    def with_tables(self, tables: Mapping[str, Any] | None = None, /, **named: Any) -> Market:
        """This market with further rows, such as more rules or bids."""
        return self._rebuilt(tables_of({**(tables or {}), **named}), ())

    def without(self, *bidders: str) -> Market:
        """This market without the bids of these bidders."""
        return self._rebuilt([], bidders) if bidders else self

    def in_scenario(self, name: str | None) -> Market:
        """This market under a scenario's rules and adjustments, beside those that always hold."""
        if name is None:
            return replace(self, scenario=None)
        known = Names(self.scenarios)
        if name not in known:
            there = (
                f"The scenarios are {listing(known, 20)}." if len(known) else "No rule names one."
            )
            raise InputError(f"unknown scenario {name!r}.{suggestion(name, known)} {there}")
        return replace(self, scenario=known[known.find(name)])

    def as_in(self, award: Award) -> Market:
        """This market as the award saw it: in its scenario, and without those it excluded."""
        further = [name for name in award.excluded if key(name) not in map(key, self.excluded)]
        market = self.without(*further)
        return market if award.scenario == market.scenario else market.in_scenario(award.scenario)

    @property
    def scenarios(self) -> tuple[str, ...]:
        rows: Iterable[Rule | Adjustment] = (*self.all_rules, *self.all_adjustments)
        return tuple(Names(name for row in rows for name in row.scenarios))

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The rules in force."""
        return tuple(rule for rule in self.all_rules if self._holds(rule.scenarios))

    @property
    def adjustments(self) -> tuple[Adjustment, ...]:
        return tuple(each for each in self.all_adjustments if self._holds(each.scenarios))

    def part(self, kind: type[P]) -> P | None:
        return next((part for part in self.parts if isinstance(part, kind)), None)

    @cached_property
    def offers(self) -> tuple[Ints, Ints]:
        """Pairs of bidder and lot, with repeats, for everything that was bid."""
        lines = self.bids.lines
        pairs = [(self.bids.bidder[lines.bid], lines.lot), *(part.offers() for part in self.parts)]
        return np.concatenate([pair[0] for pair in pairs]), np.concatenate(
            [pair[1] for pair in pairs]
        )

    @cached_property
    def bidding(self) -> Flags:
        """For each bidder, whether it bid on anything."""
        return marked(self.offers[0], len(self.bidders))

    @cached_property
    def bid_on(self) -> Flags:
        """For each lot, whether anybody bid on it."""
        return marked(self.offers[1], len(self.lots))

    @cached_property
    def incumbents(self) -> frozenset[tuple[int, int]]:
        """The pairs of bidder and lot where the bidder supplies the lot today."""
        names = self.bidders.names
        return frozenset(
            (names.find(name), lot)
            for lot, text in enumerate(self.lots.table.texts("incumbent"))
            for name in ([text] if text in names else split_list(text))
            if name in names
        )

    def require_bids(self) -> None:
        """Lots alone are a market, as before a first round, but not one that can be awarded."""
        if not self.bid_on.any():
            message = "the market is empty: it has lots but no bids. Add a bids or packages table."
            causes = [Fault(warning) for warning in self.reader_warnings]
            raise InputError([Fault(message, self.tables["lots"].place()), *causes])

    def _holds(self, scenarios: tuple[str, ...]) -> bool:
        return not scenarios or key(self.scenario or "") in map(key, scenarios)

    def _rebuilt(self, added: list[Table], exclude: Iterable[str]) -> Market:
        from lotwise.market.build import build_market

        market = build_market(
            [*self.tables.values(), *added],
            exclude=(*self.excluded, *exclude),
            notes=self.notes,
            warnings=self.reader_warnings,
        )
        return replace(market, scenario=self.scenario)

    def __repr__(self) -> str:
        name = f"{self.settings.name!r}, " if self.settings.name else ""
        sizes = f"{len(self.lots)} lots, {len(self.bidders)} bidders, {len(self.rules)} rules"
        return f"<Market {name}{self.settings.direction}: {sizes}>"
