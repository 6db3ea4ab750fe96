"""What a new bid must beat."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lotwise.audit.kinds import discounts, priced
from lotwise.audit.ledger import ZERO, Entry, Ledger, exact, total
from lotwise.bidding.floor import rounded_down
from lotwise.market.arrays import Floats
from lotwise.market.award import Award
from lotwise.market.faults import Fault, figure
from lotwise.market.market import Market
from lotwise.rounds.book import Bid, Book, Line
from lotwise.rounds.carrying import Carried
from lotwise.rounds.format import AuctionFormat
from lotwise.rounds.refusals import PriceFault, or_better
from lotwise.rounds.submission import read_submission

_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Miss:
    """A price of a bid (`line` is 0 for a package) that would pass at `limit`."""

    bid: Bid
    line: int
    limit: float
    reason: str


def improvement_faults(
    changed: Sequence[Bid], old: Book, own: Market, format: AuctionFormat, prices: Floats
) -> list[Fault]:
    """`prices` has a row for each announced vector, with NaN where a lot's price is withheld."""
    misses = misses_of(changed, old, format, prices, own.settings.sign)
    return [_fault(miss, own) for miss in misses]


def misses_of(
    changed: Sequence[Bid], old: Book, format: AuctionFormat, prices: Floats, sign: int
) -> list[Miss]:
    judge = _Judge(old, format, prices, sign)
    rule = {"decrement": judge.decrement, "prices": judge.prices, "competitive": judge.competitive}
    if format.improvement is None:
        return []
    return [miss for bid in changed for miss in rule[format.improvement](bid)]


class _Judge:
    def __init__(self, old: Book, format: AuctionFormat, vectors: Floats, sign: int) -> None:
        self.format, self.vectors, self.sign = format, vectors, sign
        self.by_name = {bid.name: bid for bid in old.bids if not bid.package}
        self.by_lines = {bid.lines: bid for bid in old.bids if not bid.package}
        self.best: dict[Line | tuple[Line, ...], float] = {}
        self.standing: set[tuple[Line | tuple[Line, ...], float]] = set()
        for bid in old.bids:
            for what, price in _prices(bid):
                self.best[what] = sign * min(sign * price, sign * self.best.get(what, price))
                self.standing.add((what, price))
        self.least = np.full(len(vectors), np.nan)
        if format.improvement == "competitive":
            for bid in old.bids:
                self.least = np.fmin(self.least, self._at_minimum(bid))

    def decrement(self, bid: Bid) -> Iterator[Miss]:
        """Each price that moves must pass the bidder's own best for the same units by a step."""
        for line, (what, price) in enumerate(_prices(bid)):
            if what in self.best and (what, price) not in self.standing:
                was = self.best[what]
                limit = float(self._stepped(np.array(was)))
                if self.sign * (price - limit) > 1e-9 * max(1, abs(limit)):
                    reason = f"is not a full step better than your earlier {figure(was)}"
                    yield Miss(bid, line, limit, reason)

    def prices(self, bid: Bid) -> Iterator[Miss]:
        """For some quantities that it allows, the bid must beat each announced vector by a step."""
        return self._against(bid, np.zeros(len(self.vectors)), "does not beat the announced prices")

    def competitive(self, bid: Bid) -> Iterator[Miss]:
        """Mansouri (2014), FPMB (2) for packages and (5.5b) for price functions."""
        earlier = None if bid.package else self.by_lines.get(bid.lines, self.by_name.get(bid.name))
        allowed = self._at_minimum(earlier) if earlier else self.least
        reason = "is less competitive at the announced prices than your earlier bids"
        return self._against(bid, allowed, reason)

    def _against(self, bid: Bid, allowed: Floats, reason: str) -> Iterator[Miss]:
        lots, low, high = (np.array(each) for each in zip(*bid.lines, strict=True))
        announced, sign = self.vectors[:, lots], self.sign
        if bid.package:
            limits = sign * self._stepped(announced @ low) + allowed
            line, failed = 0, sign * bid.lump_sum > limits + _TOLERANCE
        else:
            each = sign * (np.array(bid.prices) - self._stepped(announced))
            terms = np.minimum(each * low, each * high)
            room = allowed - sign * bid.lump_sum - terms.sum(axis=1)
            # A bid whose ranges all start at zero cannot pass by being given nothing.
            idle = (not low.any()) & (each > 0).all(axis=1)
            failed = room - np.where(idle, each.min(axis=1), 0.0) < -_TOLERANCE
            line = int(high.argmax())
            spare = room + terms[:, line]
            units = np.where(spare > 0, max(low[line], min(high[line], 1)), high[line])
            limits = sign * bid.prices[line] - each[:, line] + spare / np.maximum(units, 1e-9)
        if failed.any():
            yield Miss(bid, line, sign * float(limits[failed].min()), reason)

    def _at_minimum(self, bid: Bid) -> Floats:
        lots, low, _ = (np.array(each) for each in zip(*bid.lines, strict=True))
        asked = bid.lump_sum + (0.0 if bid.package else np.array(bid.prices) @ low)
        excess: Floats = self.sign * (asked - self.vectors[:, lots] @ low)
        return excess

    def _stepped(self, prices: Floats) -> Floats:
        step = np.maximum(self.format.decrement, abs(prices) * self.format.decrement_percent / 100)
        stepped: Floats = prices - self.sign * step
        return stepped


def _prices(bid: Bid) -> list[tuple[Line | tuple[Line, ...], float]]:
    if bid.package:
        return [(bid.lines, bid.lump_sum)]
    return list(zip(bid.lines, bid.prices, strict=True))


def _fault(miss: Miss, own: Market) -> Fault:
    bid, sign, limit = miss.bid, own.settings.sign, miss.limit
    price, column = _prices(bid)[miss.line][1], "price"
    limit = sign * rounded_down(
        sign * limit, 2 if abs(limit) >= 1 and round(price, 2) == price else 6
    )
    fix = f"{figure(limit)} {or_better(sign)} would pass"
    miles = own.lots.miles[bid.lines[miss.line][0]]
    if sign > 0 and bid.rows[miss.line].get("min_charge", limit) > limit:
        fix += ", with a min_charge no higher"
    if "price" not in bid.rows[miss.line] and miles > 0:
        column, limit = "rate_per_mile", sign * rounded_down(sign * limit / miles, 4)
        fix += f": {figure(limit)} a mile"
    place = own.tables[bid.table].place(bid.records[miss.line], column)
    return PriceFault(f"{figure(price)} in bid {bid.name!r} {miss.reason}. {fix}.", place, limit)


def trade_off_faults(carried: Carried, old: Book, own: Market) -> list[Fault]:
    """Better terms offered for worse prices: binding both would take more than was offered."""
    if (carried.book.others, carried.book.terms) == (old.others, old.terms):
        return []
    sign = own.settings.sign
    reason = "is worse than your binding bid, to which your new terms would also apply"
    return [
        _fault(Miss(bid, line, before, reason), own)
        for bid, was in carried.worse
        for line, ((_, now), (_, before)) in enumerate(zip(_prices(bid), _prices(was), strict=True))
        if sign * now > sign * before
    ]


def lost_discount_faults(old: Book, new: Book, lots: Market, bidder: str) -> list[Fault]:
    """A price change may move the provisional win across a threshold of spend, and so worsen it."""
    if not old.held or all(row["measure"] != "spend" for row in old.others.get("discounts", ())):
        return []
    before, after = (_held_amount(book, lots, bidder) for book in (old, new))
    if lots.settings.sign * (after - before) <= _TOLERANCE:
        return []
    return [
        Fault(
            f"these prices move your provisional win across a discount's threshold, and its amount "
            f"from {figure(before)} to {figure(after)}. Bids are binding: add the same discount "
            "at a threshold that the win still reaches, or improve the prices further."
        )
    ]


def _held_amount(book: Book, lots: Market, bidder: str) -> float:
    priced_only = replace(book, others={"discounts": book.others["discounts"]})
    own = read_submission(lots, bidder, priced_only.tables())
    ledger = Ledger(own, Award(status="feasible"))
    for (bid, lot), units in book.held.items():
        ledger.add(Entry(0, bid, own.lots.names.find(lot), exact(units), ZERO, None))
    priced.check(ledger)
    discounts.check(ledger)
    money = total(entry.money for entry in ledger.entries) + ledger.overhead[0]
    return float(money + exact(book.terms.get("fixed_cost", 0)))
