"""Carriers bid rates and cheap backhauls once, and win closed tours at VCG payments."""

from __future__ import annotations

from lotwise.market.market import Market
from lotwise.samples._cities import CITIES

OPTIONS = {"payments": "vcg"}

_PLACES = {name.partition(",")[0]: (name, lat, lon) for name, lat, lon in CITIES}
_LOADS_A_WEEK = {
    "Atlanta": {"Chicago": 6, "Dallas": 4, "Harrisburg": 5, "Jacksonville": 7},
    "Chicago": {"Denver": 3, "Harrisburg": 4, "Memphis": 5, "Minneapolis": 6},
    "Dallas": {"Denver": 3, "Kansas City": 4, "Memphis": 6, "Phoenix": 2},
    "Charlotte": {"Atlanta": 3, "Columbus": 4},
    "Houston": {"Atlanta": 4},
    "Kansas City": {"Chicago": 5},
}
_CARRIERS = (
    {"bidder": "Alderwick Freight", "loaded_rate": 2.3, "empty_rate": 1.6, "max_tour_miles": 1900},
    {"bidder": "Brindlemoor Lines", "loaded_rate": 2.25, "empty_rate": 1.7, "max_miles": 24_000},
    {"bidder": "Cindervale Trucking", "loaded_rate": 2.4, "empty_rate": 1.5, "min_miles": 10_000},
    {"bidder": "Elkhollow Express", "loaded_rate": 2.45, "empty_rate": 1.55},
)
# Moves on which a carrier expects to find another shipper's freight, and what they still cost it.
_BACKHAULS = (
    ("Alderwick Freight", "Jacksonville", "Atlanta", 120),
    ("Alderwick Freight", "Memphis", "Atlanta", 150),
    ("Brindlemoor Lines", "Minneapolis", "Chicago", 140),
    ("Brindlemoor Lines", "Columbus", "Chicago", 90),
    ("Cindervale Trucking", "Denver", "Dallas", 310),
    ("Cindervale Trucking", "Phoenix", "Houston", 520),
    ("Elkhollow Express", "Harrisburg", "Charlotte", 110),
    ("Elkhollow Express", "Harrisburg", "Chicago", 260),
)


def market() -> Market:
    lanes = [(start, *each) for start, ends in _LOADS_A_WEEK.items() for each in ends.items()]
    cities = sorted({city for start, end, _ in lanes for city in (start, end)})
    return Market.from_tables(
        settings={"name": "A week of truckloads (synthetic data)", "currency": "USD"},
        lots=[
            {
                "lot": f"{start}-{end}",
                "origin": _PLACES[start][0],
                "destination": _PLACES[end][0],
                "quantity": loads,
            }
            for start, end, loads in lanes
        ],
        locations=[
            dict(zip(("location", "lat", "lon"), _PLACES[city], strict=True)) for city in cities
        ],
        carriers=_CARRIERS,
        carrier_moves=[
            {"bidder": bidder, "from": _PLACES[start][0], "to": _PLACES[end][0], "cost": cost}
            for bidder, start, end, cost in _BACKHAULS
        ],
    )
