import pickle

import pytest

import lotwise
from tests.clearing.random_markets import random_market, shuffled

BIDS = {
    "bidder": ["Acme", "ACME ", "Bolt", "Bolt"],
    "lot": ["00501", "L2", "00501", "l2"],
    "price": [5, 6, 6, 5.5],
    "quantity": [10, 20, 10, None],
    "region": ["east", "west", "East", "west"],
    "note": ["a", "b", "c", "d"],
}


def test_lots_come_from_the_bids_with_the_columns_that_are_constant_within_them():
    market = lotwise.Market.from_tables(bids=BIDS)
    assert market.to_tables()["lots"] == [
        {"lot": "00501", "quantity": 10, "region": "east"},
        {"lot": "L2", "quantity": 20, "region": "west"},
    ]
    assert market.warnings == ("table bids, column 'note': this column is not used.",)
    assert lotwise.solve(market).total == 160


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_data_frame_is_the_same_table(library):
    frame = pytest.importorskip(library).DataFrame(
        BIDS, **{"strict": False} if library == "polars" else {}
    )
    assert (
        lotwise.Market.from_tables(bids=frame).to_tables()
        == lotwise.Market.from_tables(bids=BIDS).to_tables()
    )


def test_tables_and_pickles_give_the_same_market_again():
    for seed in range(20):
        market = lotwise.Market.from_tables(random_market(seed))
        award = lotwise.solve(market)
        assert lotwise.solve(lotwise.Market.from_tables(market.to_tables())) == award
        assert lotwise.solve(pickle.loads(pickle.dumps(market))) == award


def test_bids_without_names_get_the_same_ones_in_any_order():
    tables = {
        "lots": [{"lot": "A", "quantity": 9}, {"lot": "B"}],
        "bids": [{"bidder": "x", "lot": "A", "price": n, "max_quantity": n} for n in (2, 3)],
        "packages": [{"bidder": "x", "lots": lots, "price": 30} for lots in ("B; A*4", "A")],
    }
    for seed in range(5):
        award = lotwise.solve(lotwise.Market.from_tables(shuffled(tables, seed)))
        assert [(line.bid, line.quantity) for line in award.awards] == [
            ("A #1", 2),
            ("A #2", 3),
            ("A*4; B", 4),
            ("A*4; B", 1),
        ]


def test_values_of_one_column_add_up_and_different_columns_must_all_hold():
    lots = [{"lot": f"{r}{d}", "region": r, "day": d} for r in "ews" for d in "12"]
    bids = [
        {"bidder": b, "lot": lot["lot"], "price": p}
        for lot in lots
        for b, p in (("x", 1), ("y", 2))
    ]
    rules = [{"measure": "lots", "bidders": "x", "lots": "region=e; region=w; day=1; s2", "max": 0}]
    award = lotwise.solve(lotwise.Market.from_tables(lots=lots, bids=bids, rules=rules))
    assert [line.lot for line in award.awards if line.bidder == "y"] == ["e1", "s2", "w1"]


def test_a_rule_may_repeat_per_carrier_and_lane():
    rules = [{"measure": "quantity_share", "per": "Carrier; Lane", "max": 0.5}]
    assert lotwise.solve(lotwise.Market.from_tables(bids=BIDS, rules=rules)).total == 170
