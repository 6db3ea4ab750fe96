"""Suppliers bid on every part, and say how much machine time the parts share."""

from __future__ import annotations

from lotwise.market.market import Market

_DEMAND = {"Brackets": 4000, "Housings": 1200, "Shafts": 2500, "Gears": 1800}
# Each supplier's unit prices, in the order of the parts.
_PRICES = {
    "Anvilmoor Works": (3.10, 18.50, 7.20, 11.40),
    "Burrowick Machining": (3.45, 17.20, 7.90, 10.60),
    "Corrindale Metal": (3.80, 21.00, 8.40, 13.10),
}
# The hours that a supplier has, and those that one of each part takes.
_HOURS = {
    ("Anvilmoor Works", "lathe hours"): (700, (0, 0.20, 0.25, 0.15)),
    ("Anvilmoor Works", "mill hours"): (450, (0.08, 0.50, 0.02, 0.30)),
    ("Burrowick Machining", "machine hours"): (1100, (0.10, 0.60, 0.30, 0.40)),
}


def market() -> Market:
    return Market.from_tables(
        settings={"name": "Machined parts (synthetic data)", "currency": "USD"},
        lots={"lot": list(_DEMAND), "quantity": list(_DEMAND.values())},
        bids=[
            {"bidder": bidder, "lot": lot, "price": price}
            for bidder, prices in _PRICES.items()
            for lot, price in zip(_DEMAND, prices, strict=True)
        ],
        resources=[
            {"bidder": bidder, "resource": resource, "available": available}
            for (bidder, resource), (available, _) in _HOURS.items()
        ],
        usage=[
            {"bidder": bidder, "resource": resource, "lot": lot, "per_unit": hours}
            for (bidder, resource), (_, usage) in _HOURS.items()
            for lot, hours in zip(_DEMAND, usage, strict=True)
            if hours
        ],
    )
