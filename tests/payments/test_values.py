"""Published payments, and what happens when one cannot be given."""

from dataclasses import replace

import pytest

import lotwise
from lotwise.clearing import clear
from lotwise.payments import with_payments
from lotwise.solver import Options


def paid(award):
    return {winner.bidder: winner.payment for winner in award.bidders}


@pytest.mark.parametrize(
    ("name", "rule", "payments"),
    [
        ("seven-objects", "vcg", {"B9": 25}),
        ("seven-objects", "core", {"B9": 25}),
        ("parkes", "vcg", {"B1": 185, "B3": 60}),
        ("parkes", "core", {"B1": 190, "B3": 65}),
        ("threshold", "vcg", {"B2": 60, "B3": 25}),
        ("threshold", "core", {"B2": 67.5, "B3": 32.5}),
        ("four-loads-packages", "vcg", {"C2": 346.68, "C3": 300.42}),
        ("four-loads-cost-functions", "vcg", {"C1": 320.78, "C3": 300.42}),
        ("price-functions", "vcg", {"S1": None, "S2": None}),
        ("price-functions", "core", {"S1": None, "S2": None}),
    ],
)
def test_published_payments(examples, name, rule, payments):
    award = lotwise.solve(lotwise.read(examples / f"{name}.json"), payments=rule)
    assert paid(award) == payments
    assert award.payments.proven
    assert lotwise.Award.from_dict(award.to_dict()) == award


BIDS = [
    {"bidder": "Only", "lot": "A", "price": 10},
    {"bidder": "Cheap", "lot": "B", "price": 5},
    {"bidder": "Dear", "lot": "B", "price": 8},
]


def test_an_indispensable_winner_is_named_with_the_lots_that_need_a_reserve():
    award = lotwise.solve(lotwise.Market.from_tables(bids=BIDS), payments="vcg")
    assert paid(award) == {"Cheap": 8, "Only": None}
    assert award.payments.total is None
    assert "without Only" in award.warnings[-1] and "reserve to lot A." in award.warnings[-1]
    market = lotwise.Market.from_tables(lots=[{"lot": "A", "reserve": 14}, {"lot": "B"}], bids=BIDS)
    assert paid(lotwise.solve(market, payments="vcg")) == {"Cheap": 8, "Only": 14}


def test_reserves_on_the_named_lots_give_the_winner_a_payment(examples):
    market = lotwise.read(examples / "price-functions.json")
    for absence in lotwise.solve(market, payments="vcg").payments.without:
        tables = market.to_tables()
        for lot in tables["lots"]:
            lot.update({"reserve": 500} if lot["lot"] in absence.lots else {})
        award = lotwise.solve(lotwise.Market.from_tables(tables), payments="vcg")
        assert paid(award)[absence.bidders[0]] is not None


def test_a_winner_that_a_rule_needs_is_named_with_the_rule():
    rule = {"rule": "keep Dear", "measure": "lots", "bidders": "Dear", "min": 1}
    award = lotwise.solve(lotwise.Market.from_tables(bids=BIDS[1:], rules=[rule]), payments="vcg")
    assert paid(award) == {"Dear": None}
    assert "'keep Dear'" in award.warnings[-1]


def test_a_cent_counts_in_a_billion():
    prices = {"X": 999_999_999.98, "Y": 999_999_999.99, "Z": 1_000_000_500}
    bids = [{"bidder": who, "lot": "A", "price": price} for who, price in prices.items()]
    award = lotwise.solve(lotwise.Market.from_tables(bids=bids), payments="vcg")
    assert paid(award) == {"X": 999_999_999.99}


@pytest.mark.parametrize("rule", ["vcg", "core"])
@pytest.mark.parametrize("name", ["parkes.json", "four-loads-packages.json", "westvaco"])
def test_unproven_solves_give_intervals_that_hold_the_true_payment(examples, name, rule):
    market = lotwise.read(examples / name)
    truth = paid(lotwise.solve(market, payments=rule))
    hurried = with_payments(clear(market), rule, Options(time_limit=0))
    assert not hurried.payments.proven and "not proven" in hurried.warnings[-1]
    assert lotwise.verify(market, hurried) == []
    for winner in hurried.bidders:
        if truth[winner.bidder] is not None:
            assert (
                (winner.payment_low or -1e9) <= truth[winner.bidder] <= (winner.payment_high or 1e9)
            )


@pytest.mark.parametrize("rule", ["vcg", "core"])
@pytest.mark.parametrize("change", [-3, 3, 30])
def test_the_audit_finds_a_wrong_payment(examples, rule, change):
    market = lotwise.read(examples / "threshold.json")
    award = lotwise.solve(market, payments=rule)
    first, second = award.bidders
    forged = replace(
        award,
        bidders=(replace(first, payment=first.payment + change), second),
        payments=replace(award.payments, total=award.payments.total + change),
    )
    assert lotwise.verify(market, forged)


def test_a_payment_below_zero_in_a_sale_comes_with_a_warning():
    """With y there the seller can take x's 100; without y it must split the lots, for 3."""
    offers = [("x", "A", 100), ("y", "B", 1), ("z", "A", 2), ("x", "B", 1)]
    market = lotwise.Market.from_tables(
        settings={"direction": "sell"},
        bids=[{"bidder": bidder, "lot": lot, "price": price} for bidder, lot, price in offers],
        rules=[{"measure": "winners", "min": 2}],
    )
    award = lotwise.solve(market, payments="vcg")
    assert paid(award)["y"] == 1 - (101 - 3)
    assert "below zero" in award.warnings[-1]
