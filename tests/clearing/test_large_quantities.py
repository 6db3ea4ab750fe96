"""Quantities in the millions strain a solver's tolerances and its branching."""

import random

import pytest

import lotwise


def test_shares_of_a_million_units_are_proven_quickly():
    rng = random.Random(1)
    lots = [{"lot": f"L{n}", "quantity": rng.randint(1000, 10**6)} for n in range(20)]
    bids = [
        {
            "bidder": f"B{b}",
            "lot": lot["lot"],
            "price": round(rng.uniform(9, 12), 2),
            "min_quantity": rng.choice([0, lot["quantity"] // 5]),
        }
        for b in range(6)
        for lot in lots
    ]
    rules = [
        {"measure": "spend_share", "per": "bidder", "max": 0.27},
        {"measure": "winners", "max": 4},
        {"measure": "quantity_share", "per": "bidder; lot", "max": 0.7},
    ]
    whole, divisible = (
        lotwise.solve(
            lotwise.Market.from_tables(
                lots=[lot | {"divisible": flag} for lot in lots], bids=bids, rules=rules
            )
        )
        for flag in (False, True)
    )
    assert whole.status == divisible.status == "optimal"
    assert whole.total == pytest.approx(divisible.total, rel=1e-5)


def test_a_bidder_is_not_made_a_winner_by_a_leak_through_its_closed_bid():
    market = lotwise.Market.from_tables(
        lots=[{"lot": "A", "quantity": 3e6, "divisible": "yes"}],
        bids=[
            {"bidder": "x", "lot": "A", "price": 1000},
            {"bidder": "y", "lot": "A", "price": 2000, "min_quantity": 1e6},
        ],
        rules=[{"measure": "winners", "min": 2}],
    )
    assert [line.quantity for line in lotwise.solve(market).awards] == [2e6, 1e6]
