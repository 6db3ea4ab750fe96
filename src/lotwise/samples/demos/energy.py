"""One commodity, bought from generators whose costs come in steps and linear pieces."""

from __future__ import annotations

from lotwise.market.market import Market

OPTIONS = {"payments": "vcg"}

# For each range of output: from, to, a fixed cost, and a price for each MWh.
_CURVES = {
    "Ashgill Gas": {
        "one turbine": (40, 200, 3_000, 48),
        "two turbines": (200, 400, 7_500, 44),
    },
    "Birkmoor Hydro": {"river": (0, 180, 0, 22), "river and reservoir": (180, 300, 0, 41)},
    "Caldmere Coal": {"one boiler": (150, 450, 9_000, 36)},
    "Dovrin Storage": {
        "one bank": (0, 50, 2_600, 0),
        "two banks": (50, 100, 5_600, 0),
        "three banks": (100, 150, 9_900, 0),
    },
    "Eskhollow Peakers": {"any output": (0, 350, 500, 95)},
}


def market() -> Market:
    terms = ("min_quantity", "max_quantity", "fixed_cost", "price")
    return Market.from_tables(
        settings={"name": "Power for the evening peak (synthetic data)", "currency": "EUR"},
        lots=[{"lot": "MWh", "quantity": 900, "divisible": "yes"}],
        bids=[
            {"bidder": bidder, "lot": "MWh", "bid": name, "group": "output"}
            | dict(zip(terms, piece, strict=True))
            for bidder, curve in _CURVES.items()
            for name, piece in curve.items()
        ],
    )
