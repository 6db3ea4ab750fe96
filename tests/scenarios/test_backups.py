from dataclasses import replace

import pytest

import lotwise
from lotwise.samples import demo


def bid(bidder, price, lot="X", **terms):
    return {"bidder": bidder, "lot": lot, "price": price, **terms}


def backups(*bids, lot=None, **tables):
    """The backups on lot X, of 10 units, which Winner takes at 5 each."""
    lots = [{"lot": "X", "quantity": 10, **(lot or {})}, {"lot": "Y", "reserve": 100}]
    market = lotwise.Market.from_tables(lots=lots, bids=[bid("Winner", 5), *bids], **tables)
    award = lotwise.solve(market, backups=3)
    return [(each.bidder, each.price, each.quantity) for each in award.backups if each.lot == "X"]


def test_backups_are_the_cheapest_other_bidders():
    market = demo()
    award, rows = lotwise.solve(market, backups=2), market.to_tables()["bids"]
    for line in award.awards:
        others = sorted(
            (row["price"], row["bidder"])
            for row in rows
            if row["lot"] == line.lot and row["bidder"] != line.bidder
        )
        assert [
            (each.price, each.bidder) for each in award.backups if each.lot == line.lot
        ] == others[:2]


def test_a_tier_for_the_whole_lot_stands_for_its_bidder_and_fixed_costs_count():
    assert backups(
        bid("Ash", 9, bid="few", max_quantity=4, group="g"),
        bid("Ash", 8, bid="many", min_quantity=5, group="g"),
        bid("Birch", 6, fixed_cost=25),
        bid("Cedar", 7, max_quantity=2),
    ) == [("Cedar", 7, 2), ("Ash", 8, 10), ("Birch", 8.5, 10)]


def test_only_a_package_of_that_one_lot_can_back_it_up():
    packages = [
        {"bidder": "Ash", "lots": "X; Y", "price": 500},
        {"bidder": "Birch", "lots": "X", "price": 70},
    ]
    assert backups(packages=packages) == [("Birch", 7, 10)]


@pytest.mark.parametrize(
    ("terms", "other", "market"),
    [
        ({"max_quantity": 9}, {}, {"lot": {"split": "no"}}),
        ({}, {}, {"lot": {"reserve": 5.5}}),
        ({"group": "g"}, {"group": "g"}, {}),
        ({"plan": "a"}, {"plan": "b"}, {}),
        ({}, {}, {"bidders": [{"bidder": "Ash", "max_bids": 1}]}),
        ({}, {}, {"rules": [{"measure": "lots", "bidders": "Ash", "lots": "X", "max": 0}]}),
    ],
)
def test_a_bid_that_could_not_be_taken_is_no_backup(terms, other, market):
    assert backups(bid("Ash", 6, plan="a"), bid("Ash", 1, "Y", plan="a")) == [("Ash", 6, 10)]
    assert backups(bid("Ash", 6, **terms), bid("Ash", 1, "Y", **other), **market) == []


def test_adjustments_set_the_order_but_not_the_price():
    found = backups(bid("Ash", 6), bid("Birch", 7), adjustments=[{"percent": 50, "bidders": "Ash"}])
    assert found == [("Birch", 7, 10), ("Ash", 6, 10)]


def test_in_a_sale_the_highest_is_next():
    bids = [bid("Ash", 9), bid("Birch", 3), bid("Cedar", 4)]
    award = lotwise.solve(
        lotwise.Market.from_tables(settings={"direction": "sell"}, bids=bids), backups=1
    )
    assert [each.bidder for each in award.backups] == ["Cedar"]


@pytest.mark.parametrize(
    "change",
    [
        {"price": 5.99},
        {"bidder": "Winner"},
        {"bidder": "Nobody"},
        {"rank": 2},
        {"quantity": 2},
        {"lot": "Q"},
        {"bid": "other"},
    ],
)
def test_the_audit_rejects_a_doctored_backup(change):
    market = lotwise.Market.from_tables(bids=[bid("Winner", 5), bid("Ash", 6)])
    award = lotwise.solve(market, backups=1)
    assert lotwise.verify(market, award) == []
    assert lotwise.verify(market, replace(award, backups=(replace(award.backups[0], **change),)))
