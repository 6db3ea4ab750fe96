"""Prices from a reduced auction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lotwise.market.arrays import Flags, Floats, marked
from lotwise.market.faults import InputError
from lotwise.market.results.prices import Prices
from lotwise.pricing.clock import Clock
from lotwise.pricing.covering import Losers, Shortfalls, widest
from lotwise.pricing.describe import amounts, describe
from lotwise.pricing.lexicographic import Climber
from lotwise.pricing.offers import Offers
from lotwise.pricing.region import Region, occupied
from lotwise.pricing.support import supporting

# With more vectors than this, only enough are listed to price out every loser.
_FEW_VECTORS = 12


def reduced(offers: Offers, clock: Clock, deleted: Sequence[int] | None = None) -> Prices:
    """Each loser's greatest reduced cost over the optimal duals of a reduced auction.

    After Bjørndal and Jørnsten, section 5, with one LP for each bid in place of a list of
    vertices. Unless the `deleted` offers are given, they are as few as can be found such that
    every loser is strictly priced out by some optimal dual; the paper's reduction is not minimal.
    """
    losers = Losers.of(offers, _modest(offers, supporting(offers, clock)))
    if deleted is None:
        search = Clock(clock.rest(0.6))
        kept = _reduction(losers, search)
        clock.cut_short |= search.cut_short
    else:
        kept = ~marked(np.array(deleted, dtype=np.int64), len(offers))[offers.winners :]
    chosen = np.flatnonzero(kept & (losers.lowest < -losers.noise / 2))
    start = Shortfalls(losers, chosen).least(np.ones(len(chosen)), Clock())
    if start is None or (losers.at(start)[kept] < -losers.noise).any():
        raise InputError(
            "the bids that are left still beat every price vector, so this is no reduced "
            "auction. Delete more bids, or give neither delete nor keep."
        )
    duals = _Duals(losers, kept, start)
    for loser in occupied(losers.slopes).tolist():
        duals.climb(loser, clock)
    prices = describe("reduced", offers, [losers.vector(move) for move in duals.few()])
    best = np.append(np.zeros(offers.winners), duals.best * (np.abs(duals.best) > losers.noise))
    gone = np.append(np.zeros(offers.winners, dtype=bool), ~kept).tolist()
    bids = tuple(
        replace(bid, greatest_reduced_cost=max(cost, bid.reduced_cost or 0.0), deleted=left_out)
        for bid, cost, left_out in zip(prices.bids, amounts(best), gone, strict=True)
    )
    return replace(prices, bids=bids)


def _modest(offers: Offers, region: Region) -> Region:
    """In a purchase nothing bounds a winner's surplus, nor then a greatest reduced cost.

    So a surplus is held to the winner's price, as in a sale, unless exact prices need more.
    """
    surplus = np.arange(offers.lots, offers.goods)
    if offers.sign < 0 or not region.lower[surplus].any():
        return region
    lower, won = region.lower.copy(), slice(offers.winners)
    price = np.abs(offers.price[won]) @ offers.bundles[won]
    lower[surplus] = np.maximum(lower, -np.append(price, np.zeros(len(offers.extras))))[surplus]
    narrow = replace(region, lower=lower).inhabited()
    goals, offsets = offers.distortions()
    if narrow is None or (
        not narrow.with_rows(goals, -np.inf, offsets).inhabited()
        and region.with_rows(goals, -np.inf, offsets).inhabited()
    ):
        return region
    return narrow


class _Duals:
    """The optimal duals of the auction with the kept losers, and the best yet seen for each."""

    def __init__(self, losers: Losers, kept: Flags, start: Floats) -> None:
        self.losers, self.kept = losers, kept.copy()
        self.moves, self.best = [start], losers.at(start)
        self.witness = np.zeros(len(losers), dtype=np.int64)
        self._highest, self._rises = losers.highest, -losers.slopes
        self._limits = losers.costs - np.minimum(self.best, 0.0) * kept
        self._climber = Climber(losers.moves)
        # Few of the kept bids ever bind, so each gets its row only once a move breaks it.
        self._row, self._height = np.full(len(losers), -1), len(losers.moves.row_lower)

    def keep(self, loser: int, kept: bool) -> None:
        self.kept[loser] = kept
        if self._row[loser] >= 0:
            limit = self._limits[loser] if kept else np.inf
            self._climber.linear.set_row_bounds(self._row[loser], -np.inf, limit)

    def climb(self, loser: int, clock: Clock) -> None:
        losers = self.losers
        if self.best[loser] >= self._highest[loser] - losers.noise:
            return
        while (move := self._climber.top(self._rises, loser, clock)) is not None:
            excess = (losers.slopes @ move - self._limits) * (self.kept & (self._row < 0))
            broken = np.flatnonzero(excess > losers.moves.tolerance)
            if not len(broken):
                self.see(move)
                return
            broken = broken[np.argsort(-(excess / losers.sizes)[broken], kind="stable")]
            broken = broken[: max(4, losers.moves.width // 10)]
            self._climber.linear.add_rows(losers.slopes[broken], -np.inf, self._limits[broken])
            self._row[broken] = self._height + np.arange(len(broken))
            self._height += len(broken)

    def see(self, move: Floats) -> None:
        costs = self.losers.at(move)
        better = costs > self.best + self.losers.noise / 2
        if better.any():
            self.best[better], self.witness[better] = costs[better], len(self.moves)
            self.moves.append(move)

    def restore(self, loser: int, clock: Clock) -> None:
        """Take a deleted bid back, if all that are priced out stay so, and as strictly."""
        losers, before = self.losers, (self.best.copy(), self.witness.copy(), len(self.moves))
        used = np.unique(self.witness)
        slope = losers.slopes[[loser]]
        costs = [losers.costs[loser] - slope.data @ self.moves[at][slope.indices] for at in used]
        void = np.isin(self.witness, used[np.array(costs) < -losers.noise / 2])
        if void[loser]:
            return
        needy = np.flatnonzero(void & (self.best >= -losers.noise / 2))
        needed = np.where(self.best > losers.noise, losers.noise, -losers.noise / 2)
        fallback = self.witness[loser]
        self.best[void], self.witness[void] = losers.at(self.moves[fallback])[void], fallback
        self.keep(loser, True)
        for each in needy.tolist():
            if self.best[each] < needed[each]:
                self.climb(each, clock)
            if self.best[each] < needed[each]:
                self.keep(loser, False)
                self.best, self.witness = before[:2]
                del self.moves[before[2] :]
                return

    def few(self) -> list[Floats]:
        """The witnesses, or where they are many, enough to do for each loser what its own does."""
        used = np.unique(self.witness).tolist() or [0]
        if len(used) <= _FEW_VECTORS:
            return [self.moves[at] for at in used]
        noise = self.losers.noise
        needed = np.where(self.best > noise, noise, np.minimum(self.best, 0.0) - noise / 2)
        # The mean of optimal duals is one too, and strictly prices out every bid that was kept.
        chosen = [np.mean([self.moves[at] for at in used], axis=0)]
        left = self.losers.at(chosen[0]) < needed
        while left.any():
            at = int(np.bincount(self.witness[left]).argmax())
            chosen.append(self.moves[at])
            left &= (self.witness != at) & (self.losers.at(self.moves[at]) < needed)
        return chosen


def _reduction(losers: Losers, clock: Clock) -> Flags:
    """The losers to keep."""
    everyone = np.ones(len(losers), dtype=bool)
    start = widest(losers, everyone, clock)
    duals = _Duals(losers, losers.out(start), start)
    alone = _Duals(losers, ~everyone, start)
    search = None
    for loser in np.flatnonzero(losers.highest > -losers.noise).tolist():
        if duals.best[loser] <= losers.noise:
            duals.climb(loser, clock)
        if duals.best[loser] <= losers.noise:
            alone.climb(loser, clock)
        if (
            duals.best[loser] > losers.noise
            or alone.best[loser] <= duals.best[loser] + losers.noise
        ):
            continue
        if alone.best[loser] < -losers.noise / 2 or clock.expired():
            continue
        search = search or Shortfalls(losers, np.flatnonzero(losers.lowest <= losers.noise))
        this = search.chosen == loser
        aim = max(min(alone.best[loser] / 2, 100 * losers.noise), 0.0)
        weights = (duals.kept * losers.sizes.mean() / losers.sizes)[search.chosen]
        move = search.least(weights, clock, this * aim, np.where(this, 0.0, np.inf))
        if move is not None:
            for blocker in np.flatnonzero(duals.kept & ~losers.out(move)).tolist():
                duals.keep(blocker, False)
            duals.see(move)
    gone = np.flatnonzero(~duals.kept & (duals.best >= -losers.noise / 2))
    for loser in gone[np.argsort(-duals.best[gone] / losers.sizes[gone], kind="stable")].tolist():
        if clock.expired():
            break
        duals.restore(loser, clock)
    return duals.kept
