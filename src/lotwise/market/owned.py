"""Checks shared by the tables in which each bidder states terms of its own."""

from __future__ import annotations

import numpy as np

from lotwise.market.arrays import Ints
from lotwise.market.findings import Findings
from lotwise.market.market import Market
from lotwise.market.names import Names, key
from lotwise.market.table import Table

_BID_TABLES = ("bids", "packages", "carriers", "model_variables")


def bidders_of(table: Table, market: Market) -> Ints:
    index: Ints = table.texts("bidder").map(market.bidders.names.find)
    return index


def joint(first: Ints, second: Ints) -> Ints:
    """One key for each pair of indices, in their order, or -1 if either is."""
    keys = first * (second.max(initial=0) + 1) + second
    return np.where((first < 0) | (second < 0), -1, keys)


def require_bids(table: Table, market: Market, findings: Findings) -> None:
    """Terms under a misspelt name would be lost, so their bidder must have bid or be listed."""
    bidding = Names(
        name for each in _BID_TABLES for name in market.tables[each].texts("bidder").values
    )
    listed = Names(market.tables["bidders"].texts("bidder").values)
    names = table.texts("bidder")
    findings.fault_rows(
        table,
        names.map(lambda name: name not in bidding and name not in listed, bool),
        "bidder",
        lambda row: (
            f"{names[row]!r} made no bid.{findings.hint(names[row], bidding)} Correct the name, "
            "or list it in the bidders table."
        ),
    )


def reserve_bid_name(name: str, table: Table, market: Market, findings: Findings) -> None:
    """The award lists this table's bids under `name`, so its bidders may have no other such bid."""
    for bidder, row in zip(*np.unique(bidders_of(table, market), return_index=True), strict=True):
        if bidder >= 0 and market.bids.find(int(bidder), name) >= 0:
            findings.fault(
                table.place(row, "bidder"),
                f"{market.bidders.names[bidder]} also has a bid or package named {name!r}, which is "
                "what the award calls this bid. Give that one another name in its bid column.",
            )


class OwnNames:
    """Things that each bidder names for itself in one table, in the order of bidder and name.

    `records` holds the table's record of each.
    """

    def __init__(self, table: Table, column: str, market: Market, findings: Findings) -> None:
        self._table, self._column, self._market = table, column, market
        cells, bidder = table.texts(column), bidders_of(table, market)
        keys = joint(bidder, cells.map(Names(cells.values).find))
        findings.refuse_repeats(
            table,
            keys,
            column,
            lambda row: f"duplicate {column} {cells[row]!r}, also on {{earlier}}. Remove one.",
        )
        self.records: Ints = np.argsort(keys, kind="stable")
        self.bidder: Ints = bidder[self.records]
        self.names = tuple(cells[record] for record in self.records.tolist())

    def look_up(self, table: Table, findings: Findings) -> Ints:
        """The thing that each record of another table names; -1 and a fault if it is unknown."""
        column, cells = self._column, table.texts(self._column)
        owned = list(zip(self.bidder.tolist(), self.names, strict=True))
        known = {(bidder, key(name)): index for index, (bidder, name) in enumerate(owned)}
        bidder = bidders_of(table, self._market).tolist()
        index = np.array(
            [known.get((who, key(name)), -1) for who, name in zip(bidder, cells, strict=True)],
            dtype=np.int64,
        )

        def unknown(row: int) -> str:
            hint = findings.hint(cells[row], (name for who, name in owned if who == bidder[row]))
            return (
                f"{table.texts('bidder')[row]} has no {column} {cells[row]!r}.{hint} Correct the "
                f"name, or add it to the {self._table.name} table."
            )

        findings.fault_rows(table, index < 0, column, unknown)
        return index
