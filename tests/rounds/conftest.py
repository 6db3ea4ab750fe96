import pytest

from lotwise import Market
from lotwise.rounds import Auction


@pytest.fixture
def auction_of():
    """An auction of these lots, by quantity, with the bidders X, Y and Z."""

    def make(lots, format=None, **tables):
        if isinstance(lots, dict):
            lots = [{"lot": lot, "quantity": quantity} for lot, quantity in lots.items()]
        tables.setdefault("bidders", [{"bidder": name} for name in "XYZ"])
        return Auction(Market.from_tables(tables, lots=lots), format)

    return make


@pytest.fixture
def play():
    """One round, with each bidder's tables; a mapping of lots to prices stands for unit bids."""

    def round(auction, **sent):
        auction.open()
        for bidder, tables in sent.items():
            if tables and all(isinstance(price, int | float) for price in tables.values()):
                tables = {"bids": [{"lot": lot, "price": price} for lot, price in tables.items()]}
            auction.submit(bidder, tables)
        auction.close()
        return auction.clear(threads=1)

    return round
