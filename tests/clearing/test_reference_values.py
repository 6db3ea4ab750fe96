"""The published examples, and cases small enough to work out by hand."""

import pytest

import lotwise


def solve(options=None, **tables):
    return lotwise.solve(lotwise.Market.from_tables(tables), **options or {})


def given(award):
    return {(line.bidder, line.lot): line.quantity for line in award.awards}


def bid(bidder, price, lot="A", **terms):
    return {"bidder": bidder, "lot": lot, "price": price, **terms}


@pytest.mark.parametrize(
    ("name", "total", "winners"),
    [
        ("seven-objects", 26, "B9"),
        ("parkes", 275, "B1 B3"),
        ("threshold", 115, "B2 B3"),
        ("four-loads-packages", 603.96, "C2 C3"),
        ("eleven-suppliers", 417.19, "S5 S8 S9 S11"),
        ("price-functions", 7161.66, "S1 S2"),
        ("hsieh-infeasible", None, ""),
    ],
)
def test_the_papers_examples(examples, name, total, winners):
    award = lotwise.solve(lotwise.read(examples / f"{name}.json"))
    assert award.status == ("optimal" if total else "infeasible")
    assert (award.total, [each.bidder for each in award.bidders]) == (total, winners.split())


@pytest.mark.parametrize(
    ("limit", "total"),
    [({"min": 0}, 93774.16), ({"max": 3}, 93849.52), ({"min": 6}, 93780.76), ({"max": 2}, None)],
)
def test_westvaco_under_limits_on_winners(examples, limit, total):
    market = lotwise.read(examples / "westvaco").with_tables(
        rules=[{"measure": "winners", **limit}]
    )
    assert lotwise.solve(market).total == total


def test_westvaco_without_its_rule(examples):
    tables = lotwise.read(examples / "westvaco").to_tables()
    assert solve(lots=tables["lots"], bids=tables["bids"]).total == 93740.68


def test_a_minimum_charge_overrides_the_rate_on_a_short_lane():
    lots = [{"lot": "A", "miles": 3}, {"lot": "B", "miles": 300}]
    bids = [{"bidder": "x", "lot": lot, "rate_per_mile": 1.1, "min_charge": 50} for lot in "AB"]
    assert [line.amount for line in solve(lots=lots, bids=bids).awards] == [50, 330]


def test_a_lane_s_miles_come_from_the_great_circle():
    locations = [
        {"location": "Pole", "lat": 90, "lon": 0},
        {"location": "Gulf", "lat": 0, "lon": 0},
    ]
    lots = [{"lot": "A", "origin": "pole", "destination": "gulf"}]
    award = solve(locations=locations, lots=lots, bids=[bid("x", None, rate_per_mile=1)])
    assert award.total == pytest.approx(6218.5, abs=0.5)


def test_buying_a_surplus_to_reach_a_tier():
    tiers = [bid("x", 10, max_quantity=9, group="t"), bid("x", 7, min_quantity=10, group="t")]
    lots = [{"lot": "A", "quantity": 8}]
    assert solve(lots=lots, bids=tiers).total == 80
    assert solve(lots=lots, bids=tiers, settings={"coverage": "at_least"}).total == 70


def test_a_fractional_quantity_is_divisible_and_a_third_passes_the_audit():
    rules = [{"measure": "quantity_share", "per": "bidder", "max": 1 / 3}]
    bids = [bid("x", 300), bid("y", 600), bid("z", 900), bid("w", 999)]
    award = solve(lots=[{"lot": "A", "quantity": 2.5}], bids=bids, rules=rules)
    assert award.total == 1500
    assert list(given(award).values()) == pytest.approx([2.5 / 3] * 3)


def test_a_share_that_is_missed_by_a_hair_is_missed():
    rules = [{"measure": "quantity_share", "bidders": "x", "max": 0.3333333}]
    award = solve(lots=[{"lot": "A", "quantity": 3}], bids=[bid("x", 1), bid("y", 2)], rules=rules)
    assert given(award) == {("y", "A"): 3}


def test_a_lot_that_nobody_bid_on_is_left_with_a_warning():
    award = solve(lots=[{"lot": "A"}, {"lot": "B", "quantity": 4}], bids=[bid("x", 5)])
    assert [(each.lot, each.quantity) for each in award.unawarded] == [("B", 4)]
    assert award.status == "optimal"
    assert "Nobody bid on B" in award.warnings[0]


def test_an_adjustment_changes_the_winner_but_not_what_is_paid():
    award = solve(
        bids=[bid("x", 100), bid("y", 104)], adjustments=[{"percent": "-5%", "bidders": "y"}]
    )
    assert (award.total, award.objective, award.bidders[0].payment) == (104, 98.8, 104)


def test_a_scenario_s_rules_hold_only_there():
    tables = {
        "bids": [bid("x", 1), bid("y", 2)],
        "rules": [{"measure": "lots", "bidders": "x", "max": 0, "scenario": "No X"}],
    }
    assert (solve(**tables).total, solve({"scenario": "no x"}, **tables).total) == (1, 2)


def test_a_rule_may_name_an_excluded_bidder():
    market = lotwise.Market.from_tables(
        bids=[bid("x", 1), bid("y", 2)], rules=[{"measure": "lots", "bidders": "x", "max": 1}]
    )
    award = lotwise.solve(market, exclude=["X"])
    assert (award.total, award.excluded, lotwise.verify(market, award)) == (2, ("x",), [])


@pytest.mark.parametrize("order", ["xyz", "zxy", "yzx"])
def test_the_earliest_of_equal_bids_wins(order):
    settings = {"tie_break": "earliest"}
    assert given(solve(settings=settings, bids=[bid(name, 5) for name in order])) == {
        (order[0], "A"): 1
    }
    timed = [bid(name, 5, submitted=f"2026-03-0{1 + (name != 'y')} 09:00") for name in order]
    assert given(solve(settings=settings, bids=timed)) == {("y", "A"): 1}


def test_a_cent_outweighs_any_tie_break():
    lots = [{"lot": "A", "incumbent": "x"}]
    award = solve(
        lots=lots, bids=[bid("x", 1e8 + 0.01), bid("y", 1e8)], settings={"tie_break": "incumbents"}
    )
    assert award.total == 1e8


def test_the_winners_amounts_add_up_to_the_total():
    bids = [bid(name, 0.01, lot=name, quantity=0.5) for name in "xyz"]
    award = solve(bids=bids)
    assert award.total == 0.02
    assert sorted(each.amount for each in award.bidders) == [0, 0.01, 0.01]
