"""What one bidder knows: its costs, its last bids and the announced prices."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lotwise.market.arrays import Flags, Floats, Ints, blank_as
from lotwise.market.cells import parse_table
from lotwise.market.faults import Fault, InputError, figure, listing
from lotwise.market.findings import Findings
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.table import Table


@dataclass(frozen=True, eq=False)
class Supply:
    """Lots that go together, with signed unit costs. A range is empty where none can be won."""

    name: str
    lot: Ints
    cost: Floats
    low: Floats
    high: Floats
    whole: Flags


@dataclass(frozen=True, eq=False)
class Function(Supply):
    """A price function: bid number `bid`, with its signed prices and minimums of the last round."""

    bid: int
    last: Floats
    last_low: Floats


class Position:
    """One bidder's cost rows by scenario and lot. The scenario '' holds for all others too."""

    def __init__(self, market: Market, bidder: str) -> None:
        self.market, self.sign = market, market.settings.sign
        self.table = table = market.tables["costs"]
        self.bidder = market.bidders.names.find(bidder)
        rows = np.flatnonzero(table.texts("bidder").map(lambda n: key(n) == key(bidder), bool))
        if not len(rows):
            have = sorted(set(table.texts("bidder")))
            there = f" It has costs of {listing(have)}." if have else ""
            message = (
                f"there are no costs of {bidder!r}.{there} Add rows with bidder, lot and cost."
            )
            raise InputError(Fault(message, table.place()))
        self.name = market.bidders.names[self.bidder]
        self.own = np.flatnonzero(market.bids.bidder == self.bidder)
        self.rows: dict[str, dict[int, int]] = {}
        self.names: dict[str, str] = {}
        self._low, self._high = table.numbers("min_quantity"), table.numbers("max_quantity")
        # A bidder that brings only its own tables has not said how large the lots are.
        self.sizes_known = "quantity" in market.lots.table.columns
        self._read(rows)

    def scenarios(self) -> list[Supply]:
        """A scenario that is named after a price function takes its ranges where it has none."""
        common = self.rows.get("", {})
        named = {name: common | rows for name, rows in self.rows.items() if name}
        bids, supplies = self.market.bids, []
        for name, rows in (named or {"": common}).items():
            lot, row = (np.array(each) for each in zip(*sorted(rows.items()), strict=True))
            low, high = self._low[row], self._high[row]
            bid = bids.find(self.bidder, name) if name else -1
            if bid >= 0 and not bids.package[bid]:
                lines = np.arange(bids.starts[bid], bids.starts[bid + 1])
                _, here, there = np.intersect1d(lot, bids.lines.lot[lines], return_indices=True)
                low[here] = blank_as(low[here], bids.lines.low[lines[there]])
                high[here] = blank_as(high[here], bids.lines.high[lines[there]])
            low = blank_as(low, 0.0)
            high = blank_as(high, np.maximum(self._sizes[lot], low))
            supplies.append(Supply(self.names[name], *self._terms(lot, row, low, high)))
        return supplies

    def functions(self) -> list[Function]:
        """The bidder's unit bids, each within its capacity."""
        bids, findings, functions = self.market.bids, Findings(), []
        for bid in self.own[~bids.package[self.own]].tolist():
            part, name = slice(bids.starts[bid], bids.starts[bid + 1]), bids.names[bid]
            lot, last_low = bids.lines.lot[part], bids.lines.low[part]
            own, common = self.rows.get(key(name), {}), self.rows.get("", {})
            row = np.array([own.get(each, common.get(each, -1)) for each in lot.tolist()])
            low, high = (
                np.fmax(last_low, self._low[row]),
                np.fmin(bids.lines.high[part], self._high[row]),
            )
            for at in np.flatnonzero((row < 0) | (low > high)).tolist():
                what = f"lot {self.market.lots.names[lot[at]]!r} in bid {name!r}"
                findings.fault(
                    self.market.tables["bids"].place(bids.lines.record[part][at], "lot"),
                    f"{self.name!r} has no cost for {what}. Add it to the costs table."
                    if row[at] < 0
                    else f"the range of {what} is empty within the minimum run and capacity that "
                    "the costs table gives. Widen one of the two.",
                )
            last = self.sign * bids.lines.price[part]
            functions.append(Function(name, *self._terms(lot, row, low, high), bid, last, last_low))
        findings.raise_faults()
        return functions

    def announced(self, given: Mapping[str, float] | None, lots: Ints) -> Floats:
        """Signed prices by lot, which must include `lots`."""
        findings, names = Findings(), self.market.lots.names
        table = self.market.tables["prices"]
        if given is not None:
            raw = Table("prices", {"lot": list(given), "price": list(given.values())})
            table = parse_table(raw, findings)
        lot = findings.look_up(table, "lot", names, "lot")
        findings.refuse_repeated_names(table, "lot", names)
        findings.raise_faults()
        prices = np.full(len(names), np.nan)
        prices[lot] = self.sign * table.numbers("price")
        if missing := [repr(names[each]) for each in np.unique(lots[np.isnan(prices[lots])])]:
            message = (
                f"there is no announced price for lot {listing(missing)}. Give one for each lot in "
                f"the costs and last bids of {self.name!r}, in a prices table with lot and price."
            )
            raise InputError(Fault(message, table.place()))
        return prices

    def sets_of(self, bid: int) -> dict[str, str]:
        """A last bid's `group` and `plan` cells, for the bid that takes its place."""
        return self._sets.get(bid, {})

    @cached_property
    def _sizes(self) -> Floats:
        """Each lot's quantity. Where none is stated, it is at least what the bidder has bid for."""
        sizes, lines = self.market.lots.quantity.copy(), self.market.bids.lines
        if not self.sizes_known:
            own = np.isin(lines.bid, self.own)
            np.maximum.at(sizes, lines.lot[own], lines.high[own])
        return sizes

    @cached_property
    def _sets(self) -> dict[int, dict[str, str]]:
        bids = self.market.bids
        cells: dict[int, dict[str, str]] = {}
        for column, sets in (("group", bids.groups), ("plan", bids.plans)):
            for at in np.flatnonzero(bids.bidder[sets.bid] == self.bidder):
                own, name = cells.setdefault(int(sets.bid[at]), {}), sets.names[sets.member_of[at]]
                own[column] = f"{own[column]}; {name}" if column in own else name
        return cells

    def _terms(
        self, lot: Ints, row: Ints, low: Floats, high: Floats
    ) -> tuple[Ints, Floats, Floats, Floats, Flags]:
        lots = self.market.lots
        whole, quantity = ~lots.divisible[lot], lots.quantity[lot]
        if self.sizes_known and not self.market.settings.surplus_allowed:
            high = np.minimum(high, quantity)
        low, high = np.where(whole, np.ceil(low), low), np.where(whole, np.floor(high), high)
        high = np.where(lots.split[lot] | (high >= quantity), high, 0.0)
        low = np.where(lots.split[lot] | (low == 0), low, np.maximum(low, quantity))
        return lot, self.sign * self.table.numbers("cost")[row], low, high, whole

    def _read(self, rows: Ints) -> None:
        table, lots, findings = self.table, self.market.lots, Findings()
        scenario, lot_names = table.texts("bid"), table.texts("lot")
        for row in rows.tolist():
            lot, name = lots.names.find(lot_names[row]), scenario[row]
            self.names.setdefault(key(name), name)
            first = self.rows.setdefault(key(name), {}).setdefault(lot, row)
            if first != row:
                findings.fault(
                    table.place(row, "lot"),
                    f"lot {lot_names[row]!r} already has a cost on row {table.place(first).row}. "
                    "Remove one, or name each scenario in a 'bid' column.",
                )
            low, high = self._low[row], self._high[row]
            if low > high or (not lots.divisible[lot] and np.ceil(low) > np.floor(high)):
                findings.fault(
                    table.place(row, "min_quantity"),
                    f"the range {figure(low)} to {figure(high)} is empty"
                    f"{'' if low > high else ' of whole units'}. "
                    "Lower min_quantity or raise max_quantity.",
                )
        findings.raise_faults()


def units(amount: Any) -> float:
    amount = round(float(amount), 9)
    return int(amount) if amount.is_integer() else amount
