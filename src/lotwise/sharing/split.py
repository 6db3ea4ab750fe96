"""From an award to each lot's amount and each buyer's bill."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from lotwise.clearing import Cleared
from lotwise.clearing.draft import Matrix, matrix_of
from lotwise.market.arrays import Floats, totals
from lotwise.market.faults import listing
from lotwise.market.money import amount_decimals, apportion, rounded
from lotwise.market.names import Names
from lotwise.market.results.shares import NO_BUYER, Bill, Fairness, LotShare, Shares
from lotwise.pricing.clock import Clock
from lotwise.pricing.describe import significant
from lotwise.pricing.lexicographic import least
from lotwise.sharing.price_set import past_reserve, price_set, ranges
from lotwise.sharing.shapley import Draws, shapley
from lotwise.solver import Options


class Pool:
    """A pooled purchase, with the work that all three methods have in common done once.

    After Crainic, Gendreau, Rekik and Robert (2009). In a sale the buyers are the lots' owners,
    and gains and losses change sides. Who owns a lot plays no part until bills are added up.
    """

    def __init__(
        self, cleared: Cleared, options: Options | None = None, reserves: str = "cap"
    ) -> None:
        self.market, self.clock = cleared.market, Clock(options)
        self.capped, self.places = reserves == "cap", amount_decimals(self.market)
        self.prices = price_set(cleared, self.clock, reserves)
        self.total = rounded(
            math.fsum(each.payment or 0.0 for each in cleared.award.bidders), self.places
        )
        owners = [name or NO_BUYER for name in self.market.lots.table.texts("buyer")]
        self.buyers = Names(owners)
        self.owner = np.array([self.buyers.find(name) for name in owners], dtype=np.int64)
        owned = matrix_of(self.owner, np.arange(len(owners)), 1.0, (len(self.buyers), len(owners)))
        self.bills = sparse.csr_array(owned @ self.prices.amounts)
        self.lowest, self.highest = ranges(self.prices.region, self.bills, self.clock)

    def split(self, method: str, **variant: Any) -> Shares:
        prices, inside = self.prices, True
        draws: list[Draws] = []
        if method == "shapley":
            point, draws = shapley(prices, self.clock, **variant)
            point = self._within_reserves(point)
            inside = self._in_price_set(point)
        else:
            sign = prices.offers.sign
            ends = np.sort([sign * prices.lowest, sign * prices.highest], axis=0)
            aim = ends[1] if method == "max-gain" else ends[0]
            point = least(prices.region, sign * prices.amounts, aim, self.clock).point
        exact = prices.amounts @ point
        lots = self._to_the_cent(exact)
        bills = self._rounded(totals(self.owner, lots, len(self.buyers)))
        past = past_reserve(prices.offers, prices.units, lots) > 0.99 / 10**self.places
        buyer_ranges, fairness = self._fairness(self.bills @ point, draws)
        shares = Shares(
            method,
            dict(zip(self.market.lots.names, lots.tolist(), strict=True)),
            dict(zip(self.buyers, bills, strict=True)),
            self._lot_ranges(exact, draws),
            buyer_ranges,
            fairness,
            rounded(prices.greatest_distortion, self.places + 2),
            inside,
            not self.clock.cut_short,
            tuple(self.market.lots.names[lot] for lot in np.flatnonzero(past).tolist()),
            self.clock.options.seed if draws else None,
        )
        return replace(shares, notes=tuple(self._notes(shares)))

    def _within_reserves(self, point: Floats) -> Floats:
        """A lot in several pots may get too much from them together: move as little as undoes that."""
        allowed, amounts = self.prices.allowed, self.prices.amounts
        level, noise = allowed.matrix @ point, self.prices.offers.noise
        if ((level <= allowed.row_upper + noise) & (level >= allowed.row_lower - noise)).all():
            return point
        return least(allowed, amounts, amounts @ point, self.clock).point

    def _in_price_set(self, point: Floats) -> bool:
        amounts, noise = self.prices.amounts, 10 * self.prices.offers.noise
        level = amounts @ point
        return bool(self.prices.region.with_rows(amounts, level - noise, level + noise).inhabited())

    def _to_the_cent(self, exact: Floats) -> Floats:
        """Rounded so that the lots add up to the total, and those of a package to its price."""
        pots, count = self.prices.pots, len(exact)
        links = matrix_of(
            pots.lot, pots.lot[np.searchsorted(pots.pot, pots.pot)], 1.0, (count, count)
        )
        _, label = connected_components(links, directed=False)
        paying = np.flatnonzero(self.prices.units > 0)
        _, label, sizes = np.unique(label[paying], return_inverse=True, return_counts=True)
        sums = apportion(totals(label, exact[paying], len(sizes)), self.total, self.places)
        members = np.split(paying[np.argsort(label, kind="stable")], np.cumsum(sizes)[:-1])
        lots = np.zeros(count)
        for inside, amount in zip(members, sums.tolist(), strict=False):
            lots[inside] = apportion(exact[inside], amount, self.places)
        return lots

    def _rounded(self, amounts: Floats, finer: int = 0) -> list[float]:
        return [rounded(amount, self.places + finer) for amount in amounts.tolist()]

    def _errors(self, terms: Matrix, draws: list[Draws]) -> list[float | None]:
        variance = np.zeros(terms.shape[0])
        for each in draws:
            variance += (terms[:, each.parts] @ each.values.T).var(axis=1, ddof=1) / len(
                each.values
            )
        return [error or None for error in self._rounded(np.sqrt(variance), 2)]

    def _lot_ranges(self, exact: Floats, draws: list[Draws]) -> tuple[LotShare, ...]:
        prices, units = self.prices, self.prices.units
        exact = np.where(np.abs(exact) > prices.offers.noise / 100, exact, 0.0)
        columns = zip(
            self.market.lots.names,
            self.owner.tolist(),
            units.tolist(),
            significant(exact / np.where(units > 0, units, 1.0)).tolist(),
            self._rounded(prices.lowest, 2),
            self._rounded(prices.highest, 2),
            self._errors(prices.amounts, draws),
            strict=True,
        )
        return tuple(
            LotShare(
                lot, self.buyers[owner], quantity, price if quantity else None, low, high, error
            )
            for lot, owner, quantity, price, low, high, error in columns
        )

    def _fairness(
        self, bills: Floats, draws: list[Draws]
    ) -> tuple[tuple[Bill, ...], Fairness | None]:
        """The measures of the paper's section 6, over the buyers that have anything to pay."""
        middle = (self.lowest + self.highest) / 2
        paying = np.abs(middle) > self.prices.offers.noise
        gaps = np.round((middle - bills) / np.where(paying, middle, np.nan), 9) + 0.0
        shown = [None if math.isnan(gap) else gap for gap in gaps.tolist()]
        ends = self._rounded(self.lowest, 2), self._rounded(self.highest, 2)
        each = tuple(
            map(Bill, self.buyers, ends[0], ends[1], shown, self._errors(self.bills, draws))
        )
        if not (paying.any() and self.total):
            return each, None
        variation = (self.highest - self.lowest).mean() / abs(self.total)
        measures = (gaps[paying].mean(), gaps[paying].std(), variation)
        return each, Fairness(*(round(float(measure), 9) + 0.0 for measure in measures))

    def _notes(self, shares: Shares) -> Iterator[str]:
        if not shares.complete:
            yield (
                "Time ran out: the bills add up, but are not yet those of the method, and the "
                "ranges may be too wide. Raise the time limit."
            )
        if shares.off_reserve:
            side = "below" if self.market.settings.selling else "above"
            cause = (
                "No split keeps every lot within its reserve"
                if self.capped
                else "Reserves count as bids"
            )
            yield f"{cause}; these lots are {side} theirs: {listing(shares.off_reserve)}."
        if NO_BUYER in shares.buyers:
            unowned = [each.lot for each in shares.lot_ranges if each.buyer == NO_BUYER]
            yield (
                f"These lots have no buyer, and are billed to {NO_BUYER}: {listing(unowned)}. "
                "Name one in the column 'buyer' of the lots table."
            )
