"""What is proven so far of each loser's level. Every award that is met adds to it."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from lotwise.clearing import Model
from lotwise.clearing.draft import Matrix
from lotwise.clearing.precision import half_cent
from lotwise.market.arrays import Flags, Floats, Ints
from lotwise.pricing.levels.offers import Offers
from lotwise.pricing.levels.reach import reach_of
from lotwise.pricing.levels.swaps import Swaps


class Knowledge:
    """For each offer, no concession under `low` wins, and `high` does."""

    def __init__(self, model: Model, x: Floats, offers: Offers) -> None:
        self.model, self.x, self.offers = model, x, offers
        self.reach = reach_of(model, offers)
        self.tie = model.program.value(x)
        usable = offers.supply @ (model.program.upper > 0) > 0
        self.low: Floats = np.where(usable, 0.0, np.inf)
        self.high: Floats = np.full(len(offers), np.inf)
        self.searched: Flags = np.zeros(len(offers), dtype=bool)
        self.most: Floats = offers.direction.maximum(0) @ model.program.upper
        # The award in which `high` wins is the given one plus a row of one of these, and its base.
        self._changes: list[tuple[Matrix, Matrix | None]] = []
        self._witness: Ints = np.full((len(offers), 2), -1)

    @property
    def exact(self) -> Flags:
        """Whether the bounds meet, to a fifth of what the objective is proven to."""
        apart = np.subtract(
            self.high, self.low, out=np.zeros(len(self.low)), where=self.low < np.inf
        )
        exact: Flags = apart <= half_cent(self.model.market, self.tie) / 5 / np.clip(
            self.most, 1e-9, 1e9
        )
        return exact

    def change(self, offer: int) -> Matrix | None:
        source, row = self._witness[offer]
        if source < 0:
            return None
        changes, base = self._changes[source]
        return changes[[row]] if base is None else changes[[row]] + base

    def raise_low(self, chosen: Ints, low: Floats) -> None:
        reach = self.reach
        low = np.where(low < np.inf, np.minimum(low, reach.limit[chosen]), low)
        self.low[chosen] = np.maximum(self.low[chosen], np.where(reach.bounded[chosen], low, 0.0))

    def learn_from_swaps(self, swaps: Swaps, base: Matrix | None = None) -> None:
        behind = 0.0 if base is None else float((base @ self.model.program.cost)[0])
        sound = np.flatnonzero(swaps.sound)
        self._lower_high(
            swaps.offer[sound], swaps.concessions(behind)[sound], sound, swaps.moves.T, base
        )

    def learn_from_awards(self, changes: list[Matrix]) -> None:
        """Each of these awards shows a concession that wins for every loser in it."""
        if not changes:
            return
        stacked = sparse.vstack(changes, format="csr")
        weights = (
            (self.offers.direction @ stacked.T).multiply(self.offers.supply @ stacked.T > 0).tocoo()
        )
        offer, row, weight = (
            part[weights.data > 0] for part in (weights.row, weights.col, weights.data)
        )
        self._lower_high(
            offer, (stacked @ self.model.program.cost)[row] / weight, row, stacked, None
        )

    def record(
        self, offer: int, low: float, high: float, change: Matrix | None, searched: bool
    ) -> None:
        self.low[offer], self.searched[offer] = max(self.low[offer], low), searched
        if high < self.high[offer] or searched:
            self.high[offer], self._witness[offer] = high, -1
            if change is not None:
                self._witness[offer] = len(self._changes), 0
                self._changes.append((change, None))

    def _lower_high(
        self, offer: Ints, high: Floats, row: Ints, changes: Matrix, base: Matrix | None
    ) -> None:
        high = np.maximum(high, 0.0)
        holds = (self.reach.monotone[offer] & (high <= self.reach.limit[offer])) | (high == 0)
        order = np.argsort(high, kind="stable")
        order = order[(holds & (high < self.high[offer]) & ~self.searched[offer])[order]]
        best = order[np.unique(offer[order], return_index=True)[1]]
        self.high[offer[best]] = high[best]
        self._witness[offer[best], 0], self._witness[offer[best], 1] = len(self._changes), row[best]
        self._changes.append((sparse.csr_array(changes), base))
