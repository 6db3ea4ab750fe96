"""One price for each lot."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from lotwise.clearing.draft import Matrix, matrix_of
from lotwise.market.arrays import Floats
from lotwise.market.results.prices import Prices
from lotwise.pricing.clock import Clock
from lotwise.pricing.describe import describe
from lotwise.pricing.lexicographic import least
from lotwise.pricing.offers import Offers
from lotwise.pricing.support import supporting


def linear(offers: Offers, clock: Clock, *, reserves: str = "cap") -> Prices:
    """Exact prices where they exist, else those with the lexicographically least distortions.

    After Crainic, Gendreau, Rekik and Robert (2009), section 3, but reserves are hard caps unless
    `reserves` is "bid". To make the prices unique, surpluses are then made least, and last the
    amounts by which lots are priced above their `reference`.
    """
    region = supporting(offers, clock, capped=reserves == "cap")
    region = least(region, *rival_offers(offers, reserves), clock, floor=0.0)

    surplus = np.arange(offers.lots, offers.goods)
    surplus = surplus[region.lower[surplus] < region.upper[surplus]]
    goals = matrix_of(np.arange(len(surplus)), surplus, -offers.sign, (len(surplus), region.width))
    region = least(region, goals, np.zeros(len(surplus)), clock, floor=0.0)

    lots, units = np.arange(offers.lots), offers.market.lots.quantity
    goals = matrix_of(lots, lots, units, (offers.lots, region.width))
    region = least(region, goals, units * offers.reference, clock)
    return describe("linear", offers, [region.point])


def rival_offers(offers: Offers, reserves: str) -> tuple[Matrix, Floats]:
    """The losers' distortions; in the paper's form, each reserve is one more losing bid."""
    goals, offsets = offers.distortions()
    if reserves == "cap":
        return goals, offsets
    lots = offers.market.lots
    at = np.flatnonzero(~np.isnan(lots.reserve))
    units = offers.sign * lots.quantity[at]
    rows = matrix_of(np.arange(len(at)), at, units, (len(at), goals.shape[1]))
    return sparse.vstack([goals, rows], format="csr"), np.append(offsets, units * lots.reserve[at])
