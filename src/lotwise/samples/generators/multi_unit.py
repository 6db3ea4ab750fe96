"""A purchase of many units of each lot, with packages of which each bidder wins at most one."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lotwise.market.faults import InputError
from lotwise.samples._lanes import numbered

_MOST_DEMAND = 50
_MOST_LOTS = 30
_BIDS_PER_BIDDER = 5


def tables(
    rng: np.random.Generator,
    *,
    lots: int = 20,
    bids: int = 500,
    bidders: int = 0,
    demand: float = 0.3,
) -> dict[str, Any]:
    """The class of section 3.4 of Mansouri's thesis (2014).

    Demand for a lot is at most 50 units, and a package offers at most the share `demand` of that.
    The thesis draws packages and prices from CATS. Here the lots are drawn evenly, up to 30 in a
    package, and bigger packages are cheaper by the unit. Each bidder's first package is enlarged
    where needed, so that an award exists. `bidders` 0 means one for each five bids.
    """
    if not 0 < demand <= 1:
        raise InputError(f"demand cannot be {demand:g}. Give a share above 0 and up to 1, as 0.3.")
    bidders = bidders or math.ceil(bids / _BIDS_PER_BIDDER)
    if bidders > bids:
        raise InputError(f"{bidders} bidders cannot make {bids} bids. Give more bids.")
    most = max(round(demand * _MOST_DEMAND), 1)
    needed = rng.integers(_MOST_DEMAND // 2, _MOST_DEMAND + 1, lots)
    offers = []
    for size in rng.integers(1, min(lots, _MOST_LOTS) + 1, bids):
        chosen, units = rng.choice(lots, size, replace=False), rng.integers(1, most + 1, size)
        offers.append(dict(zip(chosen.tolist(), units.tolist(), strict=True)))
    needed = _make_possible(rng, offers[:bidders], needed.tolist(), most)
    worth, level = rng.uniform(5, 15, lots).tolist(), rng.uniform(0.9, 1.1, bidders)
    lot_names, names = numbered("L", lots), numbered("B", bidders)
    packages = []
    for at, offer in enumerate(offers):
        value = math.fsum(worth[lot] * units for lot, units in offer.items())
        price = value * len(offer) ** -0.05 * level[at % bidders] * rng.uniform(0.85, 1.15)
        packages.append(
            {
                "bidder": names[at % bidders],
                "bid": f"P{at // bidders + 1}",
                "group": "one",
                "lots": "; ".join(f"{lot_names[lot]}*{offer[lot]}" for lot in sorted(offer)),
                "price": round(price, 2),
            }
        )
    return {
        "settings": {"name": "Multi-unit purchase (synthetic)", "coverage": "at_least"},
        "lots": {"lot": lot_names, "quantity": needed},
        "packages": packages,
    }


def _make_possible(
    rng: np.random.Generator, firsts: list[dict[int, int]], needed: list[int], most: int
) -> Any:
    """Top up the first packages until together they meet demand; give the demand that they meet."""
    offered = [0] * len(needed)
    for offer in firsts:
        for lot, units in offer.items():
            offered[lot] += units
    for lot, wanted in enumerate(needed):
        if offered[lot] < wanted:
            for at in rng.choice(len(firsts), min(len(firsts), wanted), replace=False):
                if offered[lot] < wanted:
                    offered[lot] += most - firsts[at].get(lot, 0)
                    firsts[at][lot] = most
    return np.minimum(needed, offered)
