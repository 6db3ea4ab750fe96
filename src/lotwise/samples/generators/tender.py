"""A truckload tender: regional carriers and brokers, packages, capacities and rules."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lotwise.market.arrays import Floats, Ints
from lotwise.market.table import Texts
from lotwise.samples._lanes import Walker, numbered

_COUNTRY_MILES = (3000, 1600)
_LANES_PER_CITY = 20


@dataclass(frozen=True)
class _Lanes:
    names: list[str]
    places: Floats
    origin: Ints
    destination: Ints
    loads: Floats
    miles: Floats
    baseline: Floats


def tables(
    rng: np.random.Generator, *, lots: int = 500, bidders: int = 0, packages: int = 20
) -> dict[str, Any]:
    """`bidders` 0 suits their number to the lots, up to 100. `packages` is for each bidder."""
    bidders = bidders or min(max(round(1.2 * lots**0.52), 4), 100)
    lanes, names = _lanes(rng, lots), numbered("T", bidders)
    broker = np.arange(bidders) % 4 == 3
    served = _served(rng, lanes, broker)
    prices = [
        np.round(
            lanes.baseline[own] * rng.uniform(0.93, 1.07) * rng.lognormal(0, 0.08, len(own)), 2
        )
        for own in served
    ]
    bidder = np.repeat(np.arange(bidders), [len(own) for own in served])
    lot, cities = np.concatenate(served), numbered("C", len(lanes.places))
    incumbent, shuffled = np.zeros(lots, np.int64), rng.permutation(len(lot))
    incumbent[lot[shuffled]] = bidder[shuffled]
    return {
        "settings": {"name": f"Tender of {lots:,} lanes (synthetic)", "currency": "USD"},
        "lots": {
            "lot": lanes.names,
            "origin": [cities[city] for city in lanes.origin],
            "destination": [cities[city] for city in lanes.destination],
            "quantity": lanes.loads,
            "miles": lanes.miles,
            "baseline": lanes.baseline,
            "reserve": np.round(1.6 * lanes.baseline, 2),
            "split": ["no"] * lots,
            "incumbent": [names[each] for each in incumbent],
        },
        "bidders": {"bidder": names, "kind": ["broker" if each else "asset" for each in broker]},
        "bids": {
            "bidder": Texts(bidder, names).take(np.arange(len(lot))),
            "lot": Texts(lot, lanes.names),
            "price": np.concatenate(prices),
        },
        "packages": [
            {"bidder": name, **package}
            for name, own, price in zip(names, served, prices, strict=True)
            for package in _packages(rng, lanes, own, price, min(packages, len(own) // 4))
        ],
        "rules": _rules(rng, names, broker.tolist(), float(lanes.loads.sum())),
        "locations": {"location": cities, "x": lanes.places[:, 0], "y": lanes.places[:, 1]},
    }


def _lanes(rng: np.random.Generator, count: int) -> _Lanes:
    cities = max(count // _LANES_PER_CITY, math.isqrt(count) + 2)
    places = np.round(rng.random((cities, 2)) * _COUNTRY_MILES)
    origin, step = np.divmod(rng.choice(cities * (cities - 1), count, replace=False), cities - 1)
    destination = (origin + step + 1) % cities
    miles = np.maximum(np.round(np.hypot(*(places[origin] - places[destination]).T)), 10)
    loads = np.maximum(np.round(rng.lognormal(3.0, 1.1, count)), 1)
    baseline = np.round(250 + 2.2 * miles, 2)
    return _Lanes(numbered("L", count), places, origin, destination, loads, miles, baseline)


def _served(rng: np.random.Generator, lanes: _Lanes, broker: Any) -> list[Ints]:
    """Each bidder's lanes: a broker's anywhere, a carrier's near home, and two bids on each."""
    count, bidders = len(lanes.names), len(broker)
    first = rng.integers(bidders, size=count)
    second = (first + rng.integers(1, max(bidders, 2), size=count)) % bidders
    served, bids = [], np.zeros(count, np.int64)
    for roams in broker:
        away = np.hypot(*(lanes.places - rng.random(2) * _COUNTRY_MILES).T)
        chance = 0.6 if roams else 0.05 + 0.6 * np.exp(-away[lanes.origin] / 550)
        served.append(np.flatnonzero(rng.random(count) < chance))
        bids[served[-1]] += 1
    thin = np.flatnonzero(bids < 2)
    return [
        np.union1d(own, thin[(first[thin] == bidder) | (second[thin] == bidder)])
        for bidder, own in enumerate(served)
    ]


def _packages(
    rng: np.random.Generator, lanes: _Lanes, own: Ints, prices: Floats, count: int
) -> list[dict[str, Any]]:
    """Chains of two to six lanes, at 4% to 15% under the bidder's own rates."""
    walker = Walker(lanes.origin, lanes.destination, own)
    chains: dict[frozenset[int], list[int]] = {}
    for _ in range(4 * count):
        if len(chains) < count:
            chain = walker.walk(rng, int(rng.choice(own)), int(rng.integers(2, 7)))
            if len(chain) > 1:
                chains[frozenset(chain)] = chain
    return [
        {
            "bid": f"P{number}",
            "lots": "; ".join(lanes.names[lane] for lane in chain),
            "price": round(
                math.fsum(prices[own.searchsorted(chain)] * lanes.loads[chain])
                * rng.uniform(0.85, 0.96),
                2,
            ),
        }
        for number, chain in enumerate(chains.values(), 1)
    ]


def _rules(
    rng: np.random.Generator, names: list[str], broker: list[bool], loads: float
) -> list[dict[str, Any]]:
    rules: list[dict[str, Any]] = [
        {
            "rule": f"capacity {name}",
            "measure": "quantity",
            "bidders": name,
            "max": math.ceil(loads / len(names) * rng.uniform(2.5, 5) * (1 + roams)),
        }
        for name, roams in zip(names, broker, strict=True)
    ]
    most = max(round(0.3 * len(names)), 5)
    rules.append({"rule": "carrier limit", "measure": "winners", "max": most})
    if any(broker):
        share = {"measure": "quantity_share", "bidders": "kind=broker", "max": 0.15}
        rules.append({"rule": "brokers", **share})
    return rules
