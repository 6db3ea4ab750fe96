"""A conflict is a true clash, none of it can be left out, and its reason names the cause."""

import copy
import os
import random
from dataclasses import replace

import pytest

import lotwise
from lotwise.clearing import build
from lotwise.clearing.conflict import find_conflict
from lotwise.solver import Options
from tests.clearing import brute_force
from tests.clearing.random_markets import random_market
from tests.cost_functions import bundles

SEEDS = int(os.environ.get("LOTWISE_SEEDS", 150))


def conflict_of(**tables):
    award = lotwise.solve(lotwise.Market.from_tables(tables))
    assert award.status == "infeasible"
    return award.conflict


def unit_bids(bidders, lots, **terms):
    return [{"bidder": who, "lot": lot, "price": 5, **terms} for who in bidders for lot in lots]


def possible(tables, rules, lots):
    tables = copy.deepcopy(tables)
    tables["rules"] = [rule for rule in tables["rules"] if rule["rule"] in rules]
    for lot in tables["lots"]:
        if lot["lot"] not in lots:
            lot["reserve"] = 1
    return next(brute_force.all_awards(tables), None) is not None


def test_every_conflict_clashes_and_is_minimal_by_listing_all_awards():
    seen = 0
    for seed in range(SEEDS):
        tables = random_market(seed)
        if seed % 2:
            tables["lots"] = [
                {k: v for k, v in lot.items() if k != "reserve"} for lot in tables["lots"]
            ]
        if conflict := lotwise.solve(lotwise.Market.from_tables(tables)).conflict:
            seen += 1
            rules, lots = set(conflict.rules), set(conflict.lots)
            assert conflict.minimal and not possible(tables, rules, lots), seed
            for name in rules | lots:
                assert possible(tables, rules - {name}, lots - {name}), (seed, name)
    assert seen > SEEDS / 15


def test_a_short_lot_gives_demand_and_offer():
    lots = [{"lot": "A", "quantity": 120}, {"lot": "B", "quantity": 10}]
    conflict = conflict_of(lots=lots, bids=unit_bids("XY", "AB", max_quantity=50))
    assert (conflict.lots, conflict.demand, conflict.available) == (("A",), 120, 100)
    assert conflict.reason == "Lot A needs 120 units, but the bids offer only 100."


def test_an_xor_that_blocks_is_named(examples):
    conflict = lotwise.solve(lotwise.read(examples / "hsieh-infeasible.json")).conflict
    assert (conflict.rules, conflict.lots, conflict.available) == ((), ("K1",), 1)
    assert "S1 may win at most 1 of its bids" in conflict.reason


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        (({"group": "g"}, {"group": "g"}), "X may win only one bid of its group 'g'"),
        (({"plan": "p"}, {"plan": "q"}), "X may win bids of only one of its plans"),
    ],
)
def test_groups_and_plans_that_block_are_named(terms, words):
    bids = unit_bids("X", "A", **terms[0]) + unit_bids("X", "B", **terms[1])
    assert words in conflict_of(bids=bids).reason


def test_packages_that_overlap_name_the_shared_lot():
    conflict = conflict_of(
        packages=[{"bidder": "X", "lots": lots, "price": 5} for lots in ("A; B", "B; C")]
    )
    assert conflict.lots == ("A", "C")
    assert "more than the quantity of lot B" in conflict.reason


def test_the_repeat_of_a_rule_is_named():
    conflict = conflict_of(
        lots=[{"lot": "A", "quantity": 5, "day": "Mon"}, {"lot": "B", "quantity": 9, "day": "Tue"}],
        bids=unit_bids("X", "AB"),
        rules=[{"rule": "trucks", "measure": "quantity", "per": "bidder; day", "max": 6}],
    )
    assert [(each.rule, each.where) for each in conflict.repeats] == [("trucks", "X, day Tue")]
    assert "the max 9 instead of 6" in conflict.reason


def test_westvaco_needs_three_winners(examples):
    rule = {"rule": "two carriers", "measure": "winners", "max": 2}
    conflict = lotwise.solve(lotwise.read(examples / "westvaco").with_tables(rules=[rule])).conflict
    assert conflict.minimal and "two carriers" in conflict.rules


def crowded(count):
    """Ten bidders whose capacities together fall a tenth short."""
    rng = random.Random(1)
    lots = [{"lot": f"L{n}", "quantity": rng.randint(1, 60)} for n in range(count)]
    bidders = [f"B{n}" for n in range(10)]
    bids = [bid for lot in lots for bid in unit_bids(rng.sample(bidders, 4), [lot["lot"]])]
    cap = int(0.09 * sum(lot["quantity"] for lot in lots))
    rules = [{"rule": who, "measure": "quantity", "bidders": who, "max": cap} for who in bidders]
    return lotwise.Market.from_tables(lots=lots, bids=bids, rules=rules), 10 * cap


def test_a_clash_of_a_thousand_lots_is_proven_minimal():
    market, capacity = crowded(1500)
    conflict = lotwise.solve(market).conflict
    least = min(market.lots.quantity[market.lots.names.find(lot)] for lot in conflict.lots)
    assert conflict.minimal and len(conflict.rules) == 10
    assert conflict.demand - least <= capacity < conflict.demand


def test_without_time_the_clash_is_true_but_not_called_minimal():
    market, capacity = crowded(200)
    conflict = find_conflict(build(market), Options(time_limit=0))
    assert not conflict.minimal and conflict.demand > capacity
    assert "Time ran out" in conflict.reason


def test_the_audit_refuses_a_conflict_beside_an_award(examples):
    market = lotwise.read(examples / "threshold.json")
    conflict = conflict_of(bids=unit_bids("X", "AB", group="g"))
    assert len(lotwise.verify(market, replace(lotwise.solve(market), conflict=conflict))) == 3


def test_a_carriers_own_limit_is_named():
    conflict = conflict_of(
        lots=[{"lot": "Out", "origin": "A", "destination": "B", "quantity": 3}],
        locations=[{"location": "A", "x": 0, "y": 0}, {"location": "B", "x": 100, "y": 0}],
        carriers=[{"bidder": "X", "loaded_rate": 2, "empty_rate": 1, "max_miles": 450}],
    )
    assert (conflict.lots, conflict.demand, conflict.available) == (("Out",), 3, 2)
    assert "X cannot supply more within its own limits" in conflict.reason


def test_a_lane_too_long_for_any_tour_is_told_so(examples):
    tables = lotwise.read(examples / "four-loads-cost-functions.json").to_tables()
    tables["carriers"] = [each | {"max_tour_miles": 210} for each in tables["carriers"]]
    assert "For 3 carriers, the lane fits in no tour" in conflict_of(**tables).reason


def test_conflicts_among_cost_functions_are_minimal():
    def found(tables, rules, lots):
        tables = tables | {"rules": [rule for rule in tables["rules"] if rule["rule"] in rules]}
        tables["lots"] = [
            lot if lot["lot"] in lots else lot | {"reserve": 9} for lot in tables["lots"]
        ]
        return lotwise.solve(lotwise.Market.from_tables(bundles.listed(tables))).found

    seen = 0
    for seed in range(SEEDS // 25):
        tables = bundles.random_market(seed)
        tables["rules"] = [{"rule": "r", "measure": "winners", "max": 1}]
        for carrier in tables["carriers"]:
            carrier.update(min_miles=0, max_miles=260)
        if conflict := lotwise.solve(lotwise.Market.from_tables(tables)).conflict:
            seen += 1
            rules, lots = set(conflict.rules), set(conflict.lots)
            assert conflict.minimal and not found(tables, rules, lots), seed
            assert all(found(tables, rules - {name}, lots - {name}) for name in rules | lots), seed
    assert seen
