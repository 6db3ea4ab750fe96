"""The organiser's side of the market: everything but the bids."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lotwise.market.cells import word
from lotwise.market.faults import InputError, suggestion
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.schema import SETTINGS, TABLES
from lotwise.rounds.book import BID_TABLES, OWN_TERMS, Book, Row, Tables


@dataclass(frozen=True)
class Tender:
    """`tables` are in the market's JSON form. `show` names the lot attributes that bidders see."""

    tables: dict[str, Any]
    show: tuple[str, ...] = ()

    @classmethod
    def of(cls, market: Market, show: tuple[str, ...]) -> Tender:
        theirs = (*BID_TABLES, "costs", "prices")
        tables = {name: rows for name, rows in market.to_tables().items() if name not in theirs}
        listed = {key(row["bidder"]): row for row in tables.get("bidders", ())}
        tables["bidders"] = [
            {column: cell for column, cell in row.items() if column not in OWN_TERMS}
            for row in (listed.get(key(name), {"bidder": name}) for name in market.bidders.names)
        ]
        return cls(tables, show)

    @cached_property
    def market(self) -> Market:
        return Market.from_tables(self.tables)

    @cached_property
    def public(self) -> Market:
        """What a bidder may know. Bids are checked against this, so no error can tell more."""
        private = {setting.name for setting in SETTINGS if setting.private}
        settings = self.tables.get("settings", {})
        columns = self._public_columns()
        return Market.from_tables(
            settings={name: value for name, value in settings.items() if word(name) not in private},
            lots=[{c: row[c] for c in columns if c in row} for row in self.tables["lots"]],
            locations=self.tables.get("locations"),
            distances=self.tables.get("distances"),
        )

    def with_bids(self, books: Mapping[str, Book], scenario: str | None) -> Market:
        tables: Tables = {}
        listed: dict[str, Row] = {key(row["bidder"]): row for row in self.tables["bidders"]}
        timed = "earliest" in self.market.settings.tie_break
        for bidder, book in books.items():
            book.add_to(tables, bidder, timed=timed)
            listed[key(bidder)] = {**listed.get(key(bidder), {"bidder": bidder}), **book.terms}
        tables["bidders"] = list(listed.values())
        return Market.from_tables({**self.tables, **tables}).in_scenario(scenario)

    def _public_columns(self) -> list[str]:
        spec, there = TABLES["lots"], {word(c): c for c in self.market.tables["lots"].columns}
        columns = [column.name for column in spec.columns if not column.private]
        for name in self.show:
            if (column := spec.column(word(name))) and column.private:
                raise InputError(f"the lot column {name!r} is private. Take it out of show.")
            if word(name) not in there:
                hint = suggestion(name, there.values())
                raise InputError(f"the lots have no column {name!r} to show.{hint}")
            columns.append(there[word(name)])
        return columns
