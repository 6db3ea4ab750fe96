"""A sale of seven objects that no linear prices explain, with a price function that does."""

from __future__ import annotations

from lotwise.market.market import Market

OPTIONS = {"prices": "cuts"}
# From Bjørndal and Jørnsten, An Analysis of a Combinatorial Auction.
_BIDS = {
    "AEG": 17, "ABCF": 10, "ABEF": 10, "DG": 9, "ACEG": 20, "CE": 12, "AF": 4, "ABCG": 15,
    "CEFG": 26,
}  # fmt: skip


def market() -> Market:
    return Market.from_tables(
        settings={"name": "Seven objects (Bjørndal and Jørnsten)", "direction": "sell"},
        packages=[
            {"bidder": f"B{number}", "bid": str(number), "lots": "; ".join(lots), "price": price}
            for number, (lots, price) in enumerate(_BIDS.items(), 1)
        ],
    )
