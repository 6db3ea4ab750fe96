"""Lanes with volumes, and carriers that bid rates, favourite loads and cheap backhauls."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lotwise.market.faults import InputError
from lotwise.samples._lanes import numbered

_EAST, _NORTH = 2600, 1400
_OWN_LOADS, _BACKHAULS = 0.3, 0.05


def tables(
    rng: np.random.Generator,
    *,
    lots: int = 100,
    bidders: int = 10,
    locations: int = 0,
    volume: int = 1,
    capacity: float = 0.0,
    max_tour_miles: float = 0.0,
) -> dict[str, Any]:
    """A network for the auction of Beil, Cohn and Sinha (2007), on a plane the size of the US.

    `volume` is the mean number of loads on a lane. `locations` 0 fits their number to the lanes.
    `capacity` is each carrier's `max_miles`, as a share of the miles of all loads driven out and
    back; it and `max_tour_miles` are 0 for no limit.
    """
    locations = locations or min(round(3 * math.sqrt(lots)) + 1, 150)
    if locations < 2:
        raise InputError("lanes need at least 2 locations. Give more.")
    x, y = rng.integers(0, _EAST, locations), rng.integers(0, _NORTH, locations)
    miles = np.hypot(x[:, None] - x, y[:, None] - y)
    # Big places send and take most loads, and short lanes are commoner than long ones.
    sending, taking = rng.lognormal(0, 0.7, (2, locations))
    chance = np.outer(sending, taking) / (300 + miles) * ~np.eye(locations, dtype=bool)
    if max_tour_miles:
        chance *= 2 * miles <= max_tour_miles
    if not chance.any():
        raise InputError(f"no lane fits in a tour of {max_tour_miles:g} miles. Give more miles.")
    repeats = lots > int(np.count_nonzero(chance))
    pairs = rng.choice(chance.size, lots, replace=repeats, p=chance.ravel() / chance.sum())
    origin, destination = np.divmod(pairs, locations)
    quantity = rng.geometric(1 / volume, lots)
    loaded, empty = rng.uniform(1.9, 2.3, bidders).round(2), rng.uniform(1.3, 1.6, bidders).round(2)
    names, places = np.array(numbered("T", bidders)), np.array(numbered("P", locations))
    lanes, length = np.array(numbered("L", lots)), miles[origin, destination]

    carriers = {"bidder": names.tolist(), "loaded_rate": loaded, "empty_rate": empty}
    if capacity:
        carriers["max_miles"] = [math.ceil(capacity * 2 * (length * quantity).sum())] * bidders
    if max_tour_miles:
        carriers["max_tour_miles"] = [max_tour_miles] * bidders
    owner, lane = np.nonzero(rng.random((bidders, lots)) < _OWN_LOADS)
    driver, start, end = np.nonzero(
        (rng.random((bidders, *miles.shape)) < _BACKHAULS) & (miles > 0)
    )
    load_cost = loaded[owner] * length[lane] * rng.uniform(0.8, 1.1, len(lane))
    move_cost = empty[driver] * miles[start, end] * rng.uniform(0.1, 0.6, len(driver))
    return {
        "settings": {"name": "Truckload auction with cost functions (synthetic)"},
        "lots": {
            "lot": lanes.tolist(),
            "origin": places[origin].tolist(),
            "destination": places[destination].tolist(),
            "quantity": quantity,
        },
        "locations": {"location": places.tolist(), "x": x, "y": y},
        "carriers": carriers,
        "carrier_loads": {
            "bidder": names[owner].tolist(),
            "lot": lanes[lane].tolist(),
            "cost": load_cost.round(2),
        },
        "carrier_moves": {
            "bidder": names[driver].tolist(),
            "from": places[start].tolist(),
            "to": places[end].tolist(),
            "cost": move_cost.round(2),
        },
    }
