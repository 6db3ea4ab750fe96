"""An award's lines as arrays, set against the baseline."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from lotwise.market.arrays import Flags, Floats, Ints, totals
from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.money import amount_decimals, rounded


@dataclass(frozen=True)
class Savings:
    """The awarded units that have a baseline: their value at it, and what they come to now.

    `amount` is positive if the award is the better: cheaper in a purchase, dearer in a sale.
    """

    baseline: float
    awarded: float
    amount: float

    @property
    def share(self) -> float | None:
        return self.amount / self.baseline if self.baseline > 0 else None


class Tally:
    """One entry for each line of an award.

    `baseline` is the line's value at today's price: NaN where the lot has none, and without any
    surplus, which saves nothing. `overhead` is its part of what its bidder charges beyond lots.
    """

    def __init__(self, market: Market, award: Award) -> None:
        self.market, lines, lots = market, award.awards, market.lots
        find_bidder = market.bidders.names.find
        self.bidder: Ints = np.array([find_bidder(line.bidder) for line in lines], np.int64)
        self.lot: Ints = np.array([lots.names.find(line.lot) for line in lines], np.int64)
        self.quantity: Floats = np.array([line.quantity for line in lines], np.float64)
        self.amount: Floats = np.array([line.amount or 0.0 for line in lines], np.float64)
        given = self.by_lot(self.quantity)[self.lot]
        needed = self.quantity * np.minimum(lots.quantity[self.lot] / given, 1.0)
        self.baseline: Floats = needed * lots.baseline[self.lot]
        self.compared: Flags = ~np.isnan(self.baseline)

        billed = np.zeros(len(market.bidders))
        for winner in award.bidders:
            billed[find_bidder(winner.bidder)] = winner.amount
        size = np.abs(self.amount)
        weight = np.where(self.by_bidder(size)[self.bidder] > 0, size, self.quantity)
        beyond = (billed - self.by_bidder(self.amount)).round(amount_decimals(market))
        self.overhead: Floats = beyond[self.bidder] * weight / self.by_bidder(weight)[self.bidder]

    def by_lot(self, values: Floats) -> Floats:
        return totals(self.lot, values, len(self.market.lots))

    def by_bidder(self, values: Floats) -> Floats:
        return totals(self.bidder, values, len(self.market.bidders))

    def where_compared(self, values: Floats) -> Floats:
        return np.where(self.compared, values, 0.0)

    def savings(self) -> Savings | None:
        """None if no awarded lot has a baseline."""
        if not self.compared.any():
            return None
        places = amount_decimals(self.market)
        baseline, awarded = (
            rounded(math.fsum(values[self.compared]), places)
            for values in (self.baseline, self.amount + self.overhead)
        )
        saved = rounded(self.market.settings.sign * (baseline - awarded), places)
        return Savings(baseline, awarded, saved)

    def left_incumbent(self) -> int | None:
        """How many awarded lots give their incumbents nothing; None if no lot names one."""
        named = self.market.lots.table.texts("incumbent").map(bool, bool)
        if not named.any():
            return None
        pairs = set(zip(self.bidder.tolist(), self.lot.tolist(), strict=True))
        kept = {lot for _, lot in pairs & self.market.incumbents}
        return len(set(self.lot[named[self.lot]].tolist()) - kept)
