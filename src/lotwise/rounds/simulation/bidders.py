"""Automatic bidders. Each knows its own costs and its own feedback, and nothing else."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lotwise.bidding import advise
from lotwise.bidding.floor import rounded_down
from lotwise.market.arrays import Floats
from lotwise.market.faults import InputError
from lotwise.market.market import Market
from lotwise.rounds.book import Bid, Book, Row, Tables
from lotwise.rounds.format import AuctionFormat
from lotwise.rounds.improvement import misses_of
from lotwise.rounds.simulation.truth import Secret, scaled, true_money

Told = dict[str, Any]


@dataclass
class Advised:
    """Sends what `advise` says, as the suppliers of Mansouri (2014) do."""

    name: str
    secret: Secret
    lots: Market

    def next_bid(self, book: Book, told: Told) -> Tables | None:
        """None leaves the standing bids as they are."""
        if not book or not told.get("prices"):
            return None
        own = {name: rows for name, rows in book.tables().items() if name in ("bids", "packages")}
        own = {name: [row | {"bidder": self.name} for row in rows] for name, rows in own.items()}
        market = self.lots.with_tables(own, costs=self.secret.costs)
        with contextlib.suppress(InputError):  # a price is withheld
            return {**book.others, **advise(market, self.name, prices=told["prices"][0]).tables}
        return None


@dataclass
class Undercutter:
    """Improves its losing bids as far as its feedback suggests, and never past its costs.

    Where the feedback names no price, it moves by the share `step`.
    """

    name: str
    secret: Secret
    lots: Market
    format: AuctionFormat
    step: float
    _rates: float = 1.0
    _units: float = 0.0

    def __post_init__(self) -> None:
        secret, self.sign = self.secret, self.lots.settings.sign
        self.step = max(self.step, self.format.decrement_percent / 100)
        widens = secret.costs and any(bid.package for bid in secret.opening.bids)
        self._capacity = [
            _repriced(bid, np.round(np.array(bid.money) / secret.factor, 2))
            for bid in (secret.truth.bids if widens else ())
        ]
        self._limits = {
            (bid.table, bid.name): true_money(secret, bid, self.sign)
            for bid in (*secret.opening.bids, *self._capacity)
        }

    def next_bid(self, book: Book, told: Told) -> Tables | None:
        winning, aims = self._winning(book, told), self._aims(told)
        kept, added = self._in_play(book, winning)
        moved, limits = {bid.name: bid for bid in added}, {}
        for bid in (*kept, *added):
            limit = self._limits.get((bid.table, bid.name))
            if limit is None or (bid.name in winning and bid.name not in moved):
                continue
            limits[bid.name] = limit + self._forgone(bid, winning, book)
            if better := self._moved(bid, aims.get(bid.name, self.step), limits[bid.name]):
                moved[bid.name] = better
        self._obey_rule(moved, limits, book, told)
        others = self._cost_functions(book, told)
        if not moved and others == book.others:
            return None
        bids = {bid.name: bid for bid in kept} | moved
        return replace(book, bids=tuple(bids.values()), others=others).tables()

    def _in_play(self, book: Book, winning: dict[str, Bid]) -> tuple[list[Bid], list[Bid]]:
        """Its bids to go on with, and new ones. Once its packages lose, it offers its capacity."""
        unit_bids = {bid.name: bid for bid in book.bids if not bid.package}
        if not self._capacity or (winning and not unit_bids):
            return list(book.bids), []
        return [*unit_bids.values()], [bid for bid in self._capacity if bid.name not in unit_bids]

    def _obey_rule(
        self, moved: dict[str, Bid], limits: dict[str, Floats], book: Book, told: Told
    ) -> None:
        """A bid that the improvement rule would refuse goes to the price that passes, or stays."""
        names = self.lots.lots.names
        prices = [[each.get(lot, np.nan) for lot in names] for each in told.get("prices", ())]
        vectors = np.array(prices).reshape(-1, len(names))
        for miss in misses_of(list(moved.values()), book, self.format, vectors, self.sign):
            if miss.bid.name in moved:
                bid = moved.pop(miss.bid.name)
                money, at = np.array(bid.money), 0 if bid.package else 1 + miss.line
                money[at] = self.sign * rounded_down(self.sign * miss.limit, 2)
                if self.sign * (money - limits[bid.name]) @ _weights(bid) >= 0:
                    moved[bid.name] = _repriced(bid, money)

    def _winning(self, book: Book, told: Told) -> dict[str, Bid]:
        if "awards" in told:
            won = {line["bid"] for line in told["awards"]}
            return {bid.name: bid for bid in book.bids if bid.name in won}
        ranks, names = told.get("ranks", {}), self.lots.lots.names
        first = (b for b in book.bids if all(ranks.get(names[line[0]]) == 1 for line in b.lines))
        return {bid.name: bid for bid in first}

    def _aims(self, told: Told) -> dict[str, float]:
        """By bid, the share of its price by which it should improve."""
        aims = {
            each["bid"]: max(each["reduced_cost"], 0) / abs(each["price"])
            for each in told.get("reduced_costs", ())
            if each["price"]
        }
        for each in told.get("levels", ()):
            if each["price"] and each["winning_level"] is not None:
                aims[each["bid"]] = self.step + abs(1 - each["winning_level"] / each["price"])
        if self.format.improvement == "prices":
            return {bid: aim + self.step for bid, aim in aims.items()}
        return aims

    def _forgone(self, bid: Bid, winning: dict[str, Bid], book: Book) -> Floats:
        """The profit on its own wins that the bid would displace, spread over the bid's money."""
        lots, quantity = {line[0] for line in bid.lines}, self.lots.lots.quantity
        profit = 0.0
        for won in winning.values():
            limit = self._limits.get((won.table, won.name))
            clash = (
                won.groups & bid.groups
                or (won.plans and bid.plans and not won.plans & bid.plans)
                or book.terms.get("max_bids") == 1
                or any(lot in lots and high >= quantity[lot] for lot, _, high in won.lines)
            )
            if clash and limit is not None:
                profit += float((np.array(won.money) - limit) @ _weights(won))
        spread = np.ones(1) if bid.package else np.r_[0.0, np.ones(len(bid.lines))]
        return spread * profit / max(float(spread @ _weights(bid)), 1e-9)

    def _moved(self, bid: Bid, aim: float, limit: Floats) -> Bid | None:
        """A goal out of reach still gets a step, as only several bidders together may reach it."""
        now, limit = self.sign * np.array(bid.money), self.sign * limit
        goal = now - aim * abs(now)
        if (goal - limit) @ _weights(bid) < 0:
            goal = now - min(aim, self.step) * abs(now)
        places = 2 if np.all((abs(now) >= 1) | (now == 0)) else 4
        ends = zip(goal.tolist(), limit.tolist(), strict=True)
        money = np.minimum(
            now, [max(rounded_down(a, places), -rounded_down(-b, places)) for a, b in ends]
        )
        if not bid.package:
            money[0] = now[0]
        return _repriced(bid, self.sign * money) if (now - money).max() > 1e-9 else None

    def _cost_functions(self, book: Book, told: Told) -> Tables:
        """Rates improve by a step while the bidder wins nothing, or less than it did."""
        units, before = sum(line["quantity"] for line in told.get("awards", ())), self._units
        self._units = units
        if self.secret.costs or (units and units >= before):
            return book.others
        rates = self._rates * (1 - self.sign * self.step)
        self._rates = self.sign * max(self.sign * rates, self.sign * self.secret.factor)
        return scaled(self.secret.opening.others, self._rates)


def _weights(bid: Bid) -> Floats:
    """What turns a bid's money into its amount at full quantities."""
    return np.array([1.0] if bid.package else [1.0, *(line[2] for line in bid.lines)])


def _repriced(bid: Bid, money: Floats) -> Bid:
    lump_sum, *prices = (money + 0.0).tolist()
    rows: list[Row] = [
        {c: cell for c, cell in row.items() if c not in ("rate_per_mile", "min_charge")}
        | {"price": price}
        for row, price in zip(bid.rows, prices or [lump_sum], strict=True)
    ]
    return bid._replace(lump_sum=lump_sum, prices=tuple(prices), rows=tuple(rows))
