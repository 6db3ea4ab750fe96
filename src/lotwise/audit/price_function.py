"""A stated price vector, with its cuts, as an exact function of bundles."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from lotwise.audit.bundles import Bundle, Good, Units
from lotwise.audit.ledger import exact
from lotwise.market.results.prices import Cut, PriceVector


def weights_of(cut: Cut) -> dict[Good, int]:
    parts = {"lot": cut.lots, "group": cut.groups, "bid": cut.bids, "cut": cut.cuts}
    return {(kind, name): weight for kind, part in parts.items() for name, weight in part.items()}


class PriceFunction:
    def __init__(self, vector: PriceVector, cuts: Sequence[Cut], sign: int) -> None:
        parts = {"lot": vector.lots, "group": vector.groups, "bid": vector.bids or {}}
        self.sign = sign
        self.prices = {
            (kind, name): exact(price)
            for kind, part in parts.items()
            for name, price in part.items()
        }
        self._cuts = [
            (("cut", str(at)), weights_of(cut), cut.divisor) for at, cut in enumerate(cuts, 1)
        ]
        every = self.prices | {("cut", str(at)): exact(cut.price) for at, cut in enumerate(cuts, 1)}
        # Over one denominator, a bundle's value is a sum of whole numbers.
        self._scale = math.lcm(*(price.denominator for price in every.values()))
        self._scaled = {good: int(price * self._scale) for good, price in every.items() if price}

    def value(self, goods: dict[Good, Units]) -> Fraction:
        if self._cuts:
            goods = dict(goods)
        for cut, weights, divisor in self._cuts:
            weighed = sum(weight * goods.get(good, 0) for good, weight in weights.items())
            goods[cut] = -self.sign * (-self.sign * weighed // divisor)
        scaled = self._scaled
        return Fraction(
            sum(units * scaled.get(good, 0) for good, units in goods.items()), self._scale
        )

    def reduced_cost(self, bundle: Bundle) -> Fraction:
        """By how much the bundle falls short of its value, with each extra that is worth having."""
        excess = bundle.price - self.value(bundle.goods)
        for good, units, asked in bundle.extras:
            if self.sign * (self.prices[good] - asked) > 0:
                excess += units * (asked - self.prices[good])
        return excess if self.sign > 0 else -excess
