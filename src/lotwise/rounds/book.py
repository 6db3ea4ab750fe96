"""One bidder's standing bids."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lotwise.market.bids import Sets
from lotwise.market.market import Market
from lotwise.market.names import key, split_list
from lotwise.market.records import plain_records
from lotwise.market.schema import TABLES

Row = dict[str, Any]
Tables = dict[str, list[Row]]
Line = tuple[int, float, float]  # a lot, and the fewest and most units of it
PRICED = ("bids", "packages")
OWN_TERMS = ("fixed_cost", "max_bids")
BID_TABLES = tuple(name for name, spec in TABLES.items() if spec.by_bidder)


class Bid(NamedTuple):
    """A unit bid or a package. `records` are its rows' numbers in the submission it came in.

    A tuple, as there may be hundreds of thousands to make and to pickle.
    """

    name: str
    table: str
    lines: tuple[Line, ...]
    prices: tuple[float, ...]
    lump_sum: float
    groups: frozenset[str]
    plans: frozenset[str]
    rows: tuple[Row, ...]
    records: tuple[int, ...]
    round: int
    at: float

    @property
    def package(self) -> bool:
        return self.table == "packages"

    @property
    def shape(self) -> tuple[Any, ...]:
        """All but its name and money: a later bid of the same shape is this bid, repriced."""
        return self.table, self.lines, self.groups, self.plans

    @property
    def money(self) -> tuple[float, ...]:
        return self.lump_sum, *self.prices

    def no_worse_than(self, other: Bid, sign: int) -> bool:
        return all(sign * a <= sign * b for a, b in zip(self.money, other.money, strict=True))


@dataclass(frozen=True)
class Book:
    """`others` holds the tables of other kinds of bid, and `terms` fixed_cost and max_bids.

    Of each pair of bids in `apart` at most one may win. `held` is the provisional win, as units by
    bid and lot. `fresh` are the lots on which the last submission brought something new.
    """

    bids: tuple[Bid, ...] = ()
    others: Tables = field(default_factory=dict)
    terms: Row = field(default_factory=dict)
    apart: tuple[tuple[str, str], ...] = ()
    held: Mapping[tuple[str, str], float] = field(default_factory=dict)
    fresh: frozenset[int] = frozenset()

    def __bool__(self) -> bool:
        return bool(self.bids or self.others)

    def tables(self) -> Tables:
        """The book as its bidder would write it."""
        tables: Tables = {}
        for bid in self.bids:
            tables.setdefault(bid.table, []).extend({**row, "bid": bid.name} for row in bid.rows)
        return {**tables, **self.others, **({"bidders": [self.terms]} if self.terms else {})}

    def add_to(self, tables: Tables, bidder: str, *, timed: bool) -> None:
        """Write the book into a market's tables, with a group for each pair that is kept apart."""
        longest = max((len(name) for bid in self.bids for name in bid.groups), default=0)
        taken = any(name.startswith("apart ") for bid in self.bids for name in bid.groups)
        prefix = "apart " + "_" * longest * taken
        further: dict[str, list[str]] = {}
        for number, pair in enumerate(self.apart, 1):
            for name in pair:
                further.setdefault(name, []).append(f"{prefix}{number}")
        for bid in self.bids:
            added: Row = {"bidder": bidder, "bid": bid.name}
            if timed:
                added["submitted"] = bid.at
            rows = [{**row, **added} for row in bid.rows]
            if bid.name in further:
                groups = split_list(rows[0].get("group", "")) + further[bid.name]
                rows[0]["group"] = "; ".join(groups)
            tables.setdefault(bid.table, []).extend(rows)
        for name, rows in self.others.items():
            tables.setdefault(name, []).extend({**row, "bidder": bidder} for row in rows)


def books_of(market: Market, round: int, at: float | None) -> dict[str, Book]:
    """Each bidder's bids. With no time `at`, they keep their order and precede all later bids."""
    bids, names = market.bids, market.bidders.names
    rows = {name: plain_records(market.tables[name]) for name in BID_TABLES}
    others: list[Tables] = [{} for _ in names]
    for name, records in rows.items():
        for row in records:
            owner = names.find(row.pop("bidder"))
            row.pop("submitted", None)
            if name not in PRICED:
                others[owner].setdefault(name, []).append(row)
    ranges = bids.lines.lot, bids.lines.low, bids.lines.high
    lines = list(zip(*(each.tolist() for each in ranges), strict=True))
    prices, records_of = bids.lines.price.tolist(), bids.lines.record.tolist()
    starts, lump_sums = bids.starts.tolist(), bids.lump_sum.tolist()
    groups, plans = _members(bids.groups), _members(bids.plans)
    times = (bids.arrival - len(bids) if at is None else np.full(len(bids), at)).tolist()
    own: list[list[Bid]] = [[] for _ in names]
    none: frozenset[str] = frozenset()
    for index, (owner, name, package) in enumerate(
        zip(bids.bidder.tolist(), bids.names, bids.package.tolist(), strict=True)
    ):
        part, table = slice(starts[index], starts[index + 1]), PRICED[package]
        numbers = tuple(records_of[part][:1] if package else records_of[part])
        own[owner].append(
            Bid(
                name,
                table,
                tuple(lines[part]),
                () if package else tuple(prices[part]),
                lump_sums[index],
                groups.get(index, none),
                plans.get(index, none),
                tuple(rows[table][number] for number in numbers),
                numbers,
                round,
                times[index],
            )
        )
    listed = plain_records(market.bidders.table)
    return {
        name: Book(
            tuple(own[index]),
            others[index],
            {term: listed[index][term] for term in OWN_TERMS if term in listed[index]},
        )
        for index, name in enumerate(names)
    }


def _members(sets: Sets) -> dict[int, frozenset[str]]:
    found: dict[int, set[str]] = {}
    for bid, member_of in zip(sets.bid.tolist(), sets.member_of.tolist(), strict=True):
        found.setdefault(bid, set()).add(key(sets.names[member_of]))
    return {bid: frozenset(names) for bid, names in found.items()}
