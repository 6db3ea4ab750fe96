"""Three bidders may each win one bundle, and two price vectors tell every loser why."""

from __future__ import annotations

from lotwise.market.market import Market

OPTIONS = {"prices": "nonlinear"}
# The example of Parkes (2001), as Drexl, Jørnsten and Knof (2005) use it.
_BUNDLES = ("A", "B", "C", "A; B", "B; C", "A; C", "A; B; C")
_VALUES = {
    "B1": (60, 50, 50, 200, 100, 110, 250),
    "B2": (50, 60, 50, 110, 200, 100, 255),
    "B3": (50, 50, 75, 100, 125, 200, 250),
}


def market() -> Market:
    bids = [
        {"bidder": bidder, "lots": lots, "price": price, "group": "one"}
        for bidder, values in _VALUES.items()
        for lots, price in zip(_BUNDLES, values, strict=True)
    ]
    return Market.from_tables(
        settings={"name": "Three lots, three bidders (Parkes)", "direction": "sell"},
        packages=[{**bid, "bid": str(number)} for number, bid in enumerate(bids, 1)],
    )
