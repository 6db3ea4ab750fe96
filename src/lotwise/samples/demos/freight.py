"""A truckload tender between real cities, with made-up carriers, packages, rules and scenarios."""

from __future__ import annotations

import math
import random
from typing import Any

from lotwise.market.market import Market
from lotwise.samples._cities import CITIES

# Each carrier's kind, the city that it runs from, and its rates against the going ones.
_CARRIERS = {
    "Alderwick Freight": ("asset", "Atlanta", 0.90),
    "Brindlemoor Lines": ("asset", "Chicago", 0.89),
    "Cindervale Trucking": ("asset", "Dallas", 0.91),
    "Dunmarrow Transport": ("asset", "Los Angeles", 0.90),
    "Elkhollow Express": ("asset", "Harrisburg", 0.92),
    "Fennarch Haulage": ("asset", "Salt Lake City", 0.93),
    "Gorsefield Motor": ("asset", "Memphis", 0.93),
    "Hollowmere Logistics": ("broker", "", 0.97),
    "Ivystone Brokerage": ("broker", "", 0.99),
}
# The shipper's plants, and where each sends loads.
_LANES = {
    "Atlanta": ("Charlotte", "Chicago", "Dallas", "Harrisburg", "Jacksonville", "Miami", "Memphis"),
    "Chicago": (
        "Atlanta",
        "Dallas",
        "Denver",
        "Detroit",
        "Harrisburg",
        "Kansas City",
        "Minneapolis",
    ),
    "Dallas": ("Atlanta", "Denver", "Houston", "Kansas City", "Laredo", "Los Angeles", "Memphis"),
    "Los Angeles": ("Dallas", "Denver", "Phoenix", "Sacramento", "Salt Lake City", "Seattle"),
    "Harrisburg": ("Atlanta", "Boston", "Charlotte", "Chicago", "Columbus"),
    "Memphis": ("Chicago", "Columbus", "Dallas", "Houston", "Jacksonville"),
    "Salt Lake City": ("Denver", "Los Angeles", "Portland", "Seattle"),
    "Kansas City": ("Chicago", "Minneapolis", "Salt Lake City"),
}
# Round trips, which spare a carrier its empty miles, and what it takes off for them.
_LOOPS: tuple[tuple[str, str, tuple[str, ...], float], ...] = (
    ("Alderwick Freight", "Southern loop", ("Atlanta", "Dallas"), 0.09),
    ("Alderwick Freight", "Seaboard loop", ("Atlanta", "Harrisburg"), 0.06),
    ("Brindlemoor Lines", "Heartland triangle", ("Chicago", "Dallas", "Kansas City"), 0.10),
    ("Brindlemoor Lines", "Peach loop", ("Chicago", "Atlanta"), 0.07),
    ("Cindervale Trucking", "Desert loop", ("Dallas", "Los Angeles"), 0.11),
    ("Dunmarrow Transport", "Basin loop", ("Los Angeles", "Salt Lake City"), 0.05),
    ("Elkhollow Express", "Turnpike loop", ("Harrisburg", "Chicago"), 0.10),
    ("Gorsefield Motor", "Delta loop", ("Memphis", "Dallas"), 0.08),
)
_RULES = (
    {"rule": "At most 6 carriers", "measure": "winners", "max": 6},
    {
        "rule": "Brokers under 15% of loads",
        "measure": "quantity_share",
        "bidders": "kind=broker",
        "max": "15%",
    },
    {
        "rule": "Brindlemoor's fleet",
        "measure": "quantity",
        "bidders": "Brindlemoor Lines",
        "max": 1800,
    },
    {"rule": "At most 5 carriers", "measure": "winners", "max": 5, "scenario": "Five carriers"},
    {
        "rule": "Nothing to brokers",
        "measure": "lots",
        "bidders": "kind=broker",
        "max": 0,
        "scenario": "No brokers",
    },
    {
        "rule": "Incumbents keep 60% of loads",
        "measure": "quantity_share",
        "bidders": "incumbent",
        "min": "60%",
        "scenario": "Keep incumbents",
    },
)
_PLACES = {name.partition(",")[0]: (name, lat, lon) for name, lat, lon in CITIES}
_ROAD_FACTOR = 1.17


def market() -> Market:
    # Unlike NumPy's, this generator gives the same numbers in every version.
    chance = random.Random(7)
    lots, prices = {}, {}
    for origin, destinations in _LANES.items():
        for destination in destinations:
            lane, miles = (origin, destination), _road_miles(origin, destination)
            going = 320 + 2.05 * miles
            rates = _rates(chance, lane, going)
            prices[lane] = rates
            lots[lane] = {
                "lot": f"{_code(origin)}-{_code(destination)}",
                "origin": _PLACES[origin][0],
                "destination": _PLACES[destination][0],
                "miles": miles,
                "quantity": 26 * (2 + int(12 * chance.random() ** 2)),
                "split": "no",
                "baseline": round(going * (0.97 + 0.12 * chance.random())),
                "incumbent": sorted(rates, key=rates.__getitem__)[int(4 * chance.random() ** 2)],
            }
    cities = sorted({city for lane in lots for city in lane})
    return Market.from_tables(
        settings={"name": "Annual truckload tender (synthetic data)", "currency": "USD"},
        lots=list(lots.values()),
        bidders=[{"bidder": name, "kind": kind} for name, (kind, _, _) in _CARRIERS.items()],
        bids=[
            {"bidder": name, "lot": lots[lane]["lot"], "price": price}
            for lane, rates in prices.items()
            for name, price in rates.items()
        ],
        packages=[_package(lots, prices, *loop) for loop in _LOOPS],
        discounts=[
            {
                "bidder": "Hollowmere Logistics",
                "measure": "spend",
                "threshold": 1_000_000,
                "percent": 3,
            }
        ],
        rules=_RULES,
        locations=[
            dict(zip(("location", "lat", "lon"), _PLACES[city], strict=True)) for city in cities
        ],
    )


def _rates(chance: random.Random, lane: tuple[str, str], going: float) -> dict[str, int]:
    """A carrier bids within reach of home, and more the farther it is. Brokers bid on all."""
    rates = {}
    for name, (_, home, level) in _CARRIERS.items():
        away = [_road_miles(home, city) if home else 0 for city in lane]
        if min(away) < 1000:
            rates[name] = round(going * (level + away[0] / 9000 + 0.16 * (chance.random() - 0.4)))
    return rates


def _package(
    lots: dict[tuple[str, str], dict[str, Any]],
    prices: dict[tuple[str, str], dict[str, int]],
    bidder: str,
    name: str,
    stops: tuple[str, ...],
    off: float,
) -> dict[str, Any]:
    lanes = list(zip(stops, (*stops[1:], stops[0]), strict=True))
    apart = sum(prices[lane][bidder] * lots[lane]["quantity"] for lane in lanes)
    names = "; ".join(lots[lane]["lot"] for lane in lanes)
    return {"bidder": bidder, "bid": name, "lots": names, "price": round(apart * (1 - off), -2)}


def _code(city: str) -> str:
    initials = "".join(word[0] for word in city.split())
    return {"Charlotte": "CLT", "Minneapolis": "MSP"}.get(
        city, initials if " " in city else city[:3].upper()
    )


def _road_miles(one: str, other: str) -> int:
    (_, lat, lon), (_, other_lat, other_lon) = _PLACES[one], _PLACES[other]
    east = (lon - other_lon) * math.cos(math.radians((lat + other_lat) / 2))
    return round(_ROAD_FACTOR * 69.1 * math.hypot(east, lat - other_lat))
