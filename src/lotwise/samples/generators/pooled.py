"""Several buyers pool their lanes, and carriers bid on paths through them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lotwise.market.arrays import Floats, Ints
from lotwise.market.faults import InputError
from lotwise.samples._lanes import Walker, numbered

_NEIGHBOURS = 4
_LONGEST_PATH = 7


def tables(
    rng: np.random.Generator, *, lots: int = 60, bids: int = 0, bidders: int = 12, buyers: int = 4
) -> dict[str, Any]:
    """After section 6 of Crainic et al. (2009): paths of up to seven lanes, owned at random.

    They draw paths from CATS; here they are random walks between neighbouring cities. Each lane
    has one bid of its own, so that an award exists. `bids` 0 means five for each lot.
    """
    bids = bids or 5 * lots
    if bids < lots or buyers > lots:
        raise InputError(f"{lots} lots need at least {lots} bids and at most {lots} buyers.")
    places, origin, destination = _roads(rng, lots)
    miles = np.maximum(np.round(np.hypot(*(places[origin] - places[destination]).T)), 10)
    alone = 250 + 2.2 * miles
    walker = Walker(origin, destination, np.arange(lots))
    paths = [[lane] for lane in range(lots)] + [
        walker.walk(rng, int(rng.integers(lots)), int(rng.integers(2, _LONGEST_PATH + 1)))
        for _ in range(bids - lots)
    ]
    lanes, cities = numbered("L", lots), numbered("C", len(places))
    carriers, owners = numbered("T", bidders), numbered("Buyer ", buyers)
    return {
        "settings": {"name": "Pooled purchase (synthetic)", "currency": "USD"},
        "lots": {
            "lot": lanes,
            "buyer": [owners[each % buyers] for each in rng.permutation(lots)],
            "origin": [cities[city] for city in origin],
            "destination": [cities[city] for city in destination],
            "miles": miles,
            "baseline": np.round(1.05 * alone, 2),
        },
        "packages": [
            {
                "bidder": carriers[rng.integers(bidders)],
                "bid": name,
                "lots": "; ".join(lanes[lane] for lane in path),
                "price": round(
                    math.fsum(alone[path]) * len(path) ** -0.1 * rng.uniform(0.9, 1.1), 2
                ),
            }
            for name, path in zip(numbered("P", bids), paths, strict=True)
        ],
        "locations": {"location": cities, "x": places[:, 0], "y": places[:, 1]},
    }


def _roads(rng: np.random.Generator, count: int) -> tuple[Floats, Ints, Ints]:
    """Cities about 200 miles apart, and lanes from each to some of its nearest."""
    from scipy.spatial import KDTree

    cities = max(math.ceil(count / 3), _NEIGHBOURS + 1)
    places = np.round(rng.random((cities, 2)) * (1.3, 0.8) * 200 * math.sqrt(cities), 1)
    nearest = KDTree(places).query(places, _NEIGHBOURS + 1)[1][:, 1:]
    chosen = np.sort(rng.choice(nearest.size, count, replace=False))
    return places, chosen // _NEIGHBOURS, nearest.ravel()[chosen]
