"""What a bidder may be told of its level. An exact level is often a rival's price, or a reserve."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from lotwise.market.arrays import Floats, Ints
from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.money import amount_decimals
from lotwise.market.results.losers import Loser


class Discretion:
    def __init__(self, market: Market, award: Award, bidder: str) -> None:
        self._market, self._bidder = market, market.bidders.names.find(bidder)
        self._places = amount_decimals(market)
        lots = market.lots
        self._at_reserve = {
            each.lot
            for each in award.unawarded
            if not math.isnan(lots.reserve[lots.names.find(each.lot)])
        }
        self._amounts = np.array([each.amount for each in award.bidders if each.bidder != bidder])

    def told(self, loser: Loser, lots: tuple[str, ...]) -> Loser:
        causes = dict.fromkeys("price" if cause == "reserve" else cause for cause in loser.causes)
        loser = replace(loser, causes=tuple(causes), rules=())
        if loser.proof == "never" or loser.price is None:
            return loser
        silent = replace(loser, winning_level=None, level_low=None, level_high=None, proof="bounds")
        if self._at_reserve.intersection(lots):
            return replace(silent, causes=tuple(cause for cause in causes if cause != "tie"))
        low, high = loser.level_low, loser.level_high
        if loser.winning_level is not None:
            low = high = loser.winning_level
        secrets = self._secrets(lots)
        ends = [end for end in (low, high) if end is not None and end != loser.price]
        if not any((np.abs(secrets - end) <= 1.01 / 10**self._places).any() for end in ends):
            return loser
        if not loser.price:
            return silent
        return replace(
            silent,
            level_low=self._past(loser.price, low, -1),
            level_high=self._past(loser.price, high, 1),
        )

    def _past(self, price: float, end: float | None, side: int) -> float | None:
        """The next whole percent of the bidder's own price beyond this end."""
        if end is None or end == price:
            return end
        step = abs(price) / 100
        steps = math.floor(side * (end - price) / step + 1e-6) + 1
        return round(price + side * steps * step, self._places + 2)

    def _secrets(self, lots: tuple[str, ...]) -> Floats:
        """The rivals' prices on these lots, their totals, and the lots' reserves and baselines."""
        table, (lot, price) = self._market.lots, self._rivals
        numbers = np.array([table.names.find(name) for name in lots], dtype=np.int64)
        ends = zip(lot.searchsorted(numbers), lot.searchsorted(numbers, "right"), strict=True)
        own = [table.reserve[numbers], table.baseline[numbers], self._amounts]
        return np.concatenate([*own, *(price[first:end] for first, end in ends)])

    @cached_property
    def _rivals(self) -> tuple[Ints, Floats]:
        bids, lines = self._market.bids, self._market.bids.lines
        theirs = np.flatnonzero(bids.bidder[lines.bid] != self._bidder)
        theirs = theirs[np.argsort(lines.lot[theirs], kind="stable")]
        price = np.where(bids.package[lines.bid], bids.lump_sum[lines.bid], lines.price)
        return lines.lot[theirs], price[theirs]
