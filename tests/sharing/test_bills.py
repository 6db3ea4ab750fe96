"""Shares with every kind of bid and payment, their audit, and the statements."""

import math

import pytest

import lotwise
from lotwise import InputError, Market
from lotwise.pricing.options import SHARE_METHODS
from lotwise.reports.documents import award_document, statement_document
from lotwise.reports.render.page import to_html
from lotwise.sharing.library import shares
from tests.clearing.random_markets import random_market


def lots(**reserves):
    return [
        {"lot": lot, "buyer": f"Owner {lot}", "reserve": each} for lot, each in reserves.items()
    ]


def unit(bidder, lot, price, **terms):
    return {"bidder": bidder, "lot": lot, "price": price, **terms}


def split(method="max-gain", payments="bid", options=None, **tables):
    market = Market.from_tables(tables)
    return lotwise.solve(market, share=method, payments=payments, price_options=options)


@pytest.fixture(scope="module")
def three_buyers(examples):
    market = lotwise.read(examples / "three-buyers.json")
    return market, lotwise.solve(market, share="max-gain")


@pytest.mark.parametrize(
    "seed", [*range(24), *(pytest.param(n, marks=pytest.mark.slow) for n in range(24, 100))]
)
def test_bills_add_up_to_the_payments_on_mixed_markets(seed):
    tables = random_market(seed)
    for lot in tables["lots"]:
        lot["buyer"] = lot["region"]
    award = split(SHARE_METHODS[seed % 3], ["bid", "bid", "vcg", "core"][seed % 4], **tables)
    payments = [winner.payment for winner in award.bidders]
    if not award.found or None in payments:
        assert award.shares is None
    else:
        assert round(math.fsum(award.shares.buyers.values()) - math.fsum(payments), 9) == 0
        assert tables["rules"] or tables["adjustments"] or not award.shares.off_reserve


@pytest.mark.parametrize("method", SHARE_METHODS)
def test_unit_bids_are_billed_at_their_own_prices(method):
    found = split(
        method,
        lots=[{"lot": "X", "quantity": 10, "buyer": "P"}, {"lot": "Y", "buyer": "Q"}],
        bids=[unit("Ash", "X", 10, max_quantity=6), unit("Birch", "X", 12), unit("Ash", "Y", 7)],
    ).shares
    assert found.buyers == {"P": 108, "Q": 7}


def test_a_fixed_cost_falls_on_the_lots_that_have_no_close_rival():
    found = split(
        lots=lots(X=None, Y=None),
        bidders=[{"bidder": "Ash", "fixed_cost": 10}],
        bids=[
            unit("Ash", "X", 20),
            unit("Ash", "Y", 20),
            unit("Birch", "X", 22),
            unit("Birch", "Y", 40),
        ],
    ).shares
    assert [(lot.lowest, lot.highest) for lot in found.lot_ranges] == [(20, 22), (28, 30)]
    assert found.lots == {"X": 21, "Y": 29}


@pytest.mark.parametrize("payments", ["vcg", "core"])
def test_a_premium_goes_where_the_second_price_is(payments):
    bids = [unit("Ash", "X", 10), unit("Ash", "Y", 10), unit("Birch", "X", 11)]
    assert split("shapley", payments, lots=lots(X=50, Y=30), bids=bids).shares.lots == {
        "X": 11,
        "Y": 30,
    }


def test_an_unbounded_payment_leaves_no_bill_to_split():
    award = split(payments="vcg", lots=lots(X=None), bids=[unit("Ash", "X", 10)])
    assert award.shares is None
    assert "Give the lots reserves" in award.warnings[-1]


def test_a_tier_above_one_reserve_is_carried_by_its_other_lot():
    tier = {"bid": "both", "min_quantity": 1}
    bids = [unit("Ash", "X", 14, **tier), unit("Ash", "Y", 5, **tier)]
    found = split(lots=lots(X=10, Y=20), bids=bids).shares
    assert found.lots["X"] <= 10
    assert (sum(found.lots.values()), found.off_reserve) == (19, ())


def test_the_papers_form_lets_a_lot_pass_its_reserve():
    bids = [("A; B", 20), ("B; C", 12), ("C", 10)]
    tables = {
        "lots": lots(A=13, B=None, C=None),
        "packages": [
            {"bidder": f"S{at}", "lots": held, "price": price}
            for at, (held, price) in enumerate(bids)
        ],
        "rules": [{"measure": "lots", "bidders": "S1", "max": 0}],
    }
    assert split(**tables).shares.lots == {"A": 13, "B": 7, "C": 10}
    papers = split(options={"reserves": "bid"}, **tables).shares
    assert (papers.lots, papers.off_reserve) == ({"A": 15.5, "B": 4.5, "C": 10}, ("A",))


def test_a_rule_that_makes_the_cap_impossible_is_reported():
    rule = {"measure": "lots", "bidders": "Ash", "min": 1}
    award = split(lots=lots(X=10), bids=[unit("Ash", "X", 14)], rules=[rule])
    assert award.shares.off_reserve == ("X",)
    assert "No split keeps every lot within its reserve" in award.warnings[-1]


@pytest.mark.parametrize("method", SHARE_METHODS)
def test_a_carriers_lots_pay_for_its_tours_and_never_more_than_alone(examples, method):
    market = lotwise.read(examples / "four-loads-cost-functions.json")
    found = lotwise.solve(market, share=method).shares
    assert found.lots["L1"] + found.lots["L4"] == pytest.approx(291.22)
    assert found.lots["L2"] + found.lots["L3"] == pytest.approx(267.76)
    tables = market.to_tables()
    for lot in tables["lots"]:
        alone = [{**each, "quantity": int(each is lot)} for each in tables["lots"]]
        assert (
            found.lots[lot["lot"]]
            <= lotwise.solve(Market.from_tables(tables | {"lots": alone})).total
        )


def test_a_third_is_billed_to_the_cent_and_lots_without_a_buyer_are_named():
    award = split(packages=[{"bidder": "Ash", "lots": "A; B; C", "price": 100}])
    assert sorted(award.shares.lots.values()) == [33.33, 33.33, 33.34]
    assert award.shares.buyers == {"(no buyer)": 100}
    assert "column 'buyer'" in award.warnings[-1]


def test_an_empty_award_has_empty_bills():
    assert split("shapley", lots=lots(X=5), bids=[unit("Ash", "X", 9)]).shares.buyers == {
        "Owner X": 0
    }


@pytest.mark.parametrize(
    ("lot_changes", "bill_changes", "fault"),
    [
        ({"L0": 0.01}, {"Buyer 1": 0.01}, "add up to 591.05, but the payments to 591.04"),
        ({}, {"Buyer 1": 0.01, "Buyer 2": -0.01}, "The bill of Buyer 1"),
        ({"L2": 5, "L5": -5}, {}, "for payments of 174.89"),
        ({"L0": 30, "L3": -30}, {}, "past its reserve"),
        ({"L0": 20, "L3": -20}, {}, "outside the range"),
        ({}, {"Buyer 4": 0}, "one bill for each buyer"),
        ({"L9": 0}, {}, "one amount for each lot"),
    ],
)
def test_doctored_shares_fail_the_audit(three_buyers, lot_changes, bill_changes, fault):
    market, award = three_buyers
    result = award.to_dict()
    assert lotwise.verify(market, lotwise.Award.from_dict(result)) == []
    for part, changes in (("lots", lot_changes), ("buyers", bill_changes)):
        for name, change in changes.items():
            result["shares"][part][name] = round(result["shares"][part].get(name, 0) + change, 2)
    assert fault in " ".join(lotwise.verify(market, lotwise.Award.from_dict(result)))


@pytest.mark.parametrize("share", ["shapley", None])
def test_a_statement_holds_nothing_of_other_buyers(three_buyers, share):
    market = three_buyers[0]
    page = to_html(statement_document(market, lotwise.solve(market, share=share), "buyer 3"))
    assert all(own in page for own in (">L2<", ">L5<", "124.68"))
    assert not any(other in page for other in ("Buyer 1", "Buyer 2", ">L0<", "591.04", "147.46"))


def test_the_report_has_each_bill_with_its_range(three_buyers):
    tables = {
        table.title: table
        for each in award_document(*three_buyers).sections
        for table in each.tables
    }
    assert tables["Shares by buyer"].rows[2][:4] == ("Buyer 3", 255.76, 239.995, 271.52)


def test_options_of_other_methods_are_refused(three_buyers):
    with pytest.raises(InputError, match="belongs to shapley"):
        shares(*three_buyers, "min-loss", samples=10)
    with pytest.raises(InputError, match="Did you mean 'max-gain'"):
        shares(*three_buyers, "max_gain")
