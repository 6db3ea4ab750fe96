"""Payments against lists of all awards and all sets of winners."""

import copy
import os
import random
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

import lotwise
from lotwise.payments.nearest import nearest_point
from tests.clearing import brute_force
from tests.clearing.random_markets import random_market
from tests.cost_functions import bundles

SEEDS = int(os.environ.get("LOTWISE_SEEDS", 64))


def solve(tables, **options):
    return lotwise.solve(lotwise.Market.from_tables(tables), **options)


def sign_of(tables):
    return -1 if tables["settings"]["direction"] == "sell" else 1


def premiums(award, sign):
    return {w.bidder: sign * (w.payment - w.amount) for w in award.bidders if w.payment is not None}


def worsening(tables, gone, **options):
    """None if no award as full as the best exists without these bidders."""
    sign, best = sign_of(tables), brute_force.best(tables, **options)
    rest = copy.deepcopy(tables)
    for table in ("bids", "packages"):
        rest[table] = [row for row in rest[table] if row["bidder"] not in gone]
    # A bid of nothing keeps a lot that only they bid on among those that must be filled.
    lost = {lot for _, lot in brute_force._offers(tables)} - {
        lot for _, lot in brute_force._offers(rest)
    }
    extra = sum(
        lot["quantity"] for lot in tables["lots"] if lot["lot"] in lost and "reserve" not in lot
    )
    values = [
        sign * (each.objective - best.objective)
        for each in brute_force.all_awards(rest, **options)
        if each.short + extra * (sign > 0) <= best.short
    ]
    return max(min(values), 0) if values else None


@pytest.mark.parametrize("allow_shortfall", [False, True])
def test_vcg_is_what_the_objective_worsens_under_any_terms(allow_shortfall):
    for seed in range(SEEDS):
        tables = random_market(seed)
        award = solve(tables, payments="vcg", allow_shortfall=allow_shortfall)
        assert not award.found or award.payments.proven, seed
        given = premiums(award, sign_of(tables))
        for winner in award.bidders:
            due = worsening(tables, {winner.bidder}, allow_shortfall=allow_shortfall)
            assert given.get(winner.bidder) == pytest.approx(due, abs=0.016), seed


def package_market(seed):
    """Small local bidders against wide packages, which is where VCG leaves the core."""
    rng = random.Random(seed)
    lots, selling = "ABCDE", seed % 2
    packages = [
        {"bidder": f"B{n}", "bid": f"{n}", "lots": lots[n], "price": rng.randint(8, 14)}
        for n in range(5)
    ]
    for n in range(5, 9):
        chosen = rng.sample(lots, rng.randint(2, 4))
        price = len(chosen) * (rng.randint(6, 11) if selling else rng.randint(11, 16))
        packages.append(
            {
                "bidder": f"B{rng.randint(3, 7)}",
                "bid": f"{n}",
                "lots": "; ".join(chosen),
                "price": price,
            }
        )
    rules = [{"rule": "r", "measure": "winners", "max": 4, "penalty": 2}] if seed % 3 == 0 else []
    return {
        "settings": {"direction": "sell" if selling else "buy", "coverage": "exact"},
        "lots": [{"lot": lot, "quantity": 1, "reserve": 1 if selling else 30} for lot in lots],
        "bidders": [{"bidder": f"B{n}"} for n in range(8)],
        "packages": packages,
        "rules": rules,
        **{table: [] for table in ("bids", "discounts", "adjustments")},
    }


def assert_nearest(point, target, rows, limits, within):
    """No feasible direction leads closer: the test of a projection, by one linear program."""
    toward = linprog(point - target, rows, limits, bounds=(None, None))
    assert toward.fun >= (point - target) @ point - within


@pytest.mark.parametrize("make", [package_market, random_market])
def test_core_is_blocked_by_no_set_greatest_and_nearest_to_vcg(make):
    below_vcg = 0
    for seed in range(SEEDS // 4 if make is package_market else SEEDS):
        tables = make(seed)
        award = solve(tables, payments="core")
        if not (given := premiums(award, sign_of(tables))):
            continue
        sets = [set(each) for n in range(len(given)) for each in combinations(given, n + 1)]
        limited = [(each, worth) for each in sets if (worth := worsening(tables, each)) is not None]
        rows = np.array([[name in each for name in given] for each, _ in limited], dtype=float)
        worth, point = np.array([worth for _, worth in limited]), np.array(list(given.values()))
        assert award.payments.proven and point.min() >= 0, seed
        assert (rows @ point <= worth + 0.016 * rows.sum(axis=1)).all(), seed
        most, vcg = -linprog(-np.ones(len(point)), rows, worth).fun, worth[: len(point)]
        assert point.sum() == pytest.approx(most, abs=0.016 * len(point)), seed
        face = np.vstack([rows, -np.eye(len(point)), -np.ones(len(point))])
        assert_nearest(point, vcg, face, [*worth, *0 * point, 1e-9 - most], 0.02 * (1 + vcg.sum()))
        below_vcg += most < vcg.sum() - 0.1
    assert below_vcg >= (3 if make is package_market else 0)


def test_misreporting_never_gains_under_vcg():
    tried = 0
    for seed in range(SEEDS):
        rng, truth = random.Random(seed), random_market(seed)
        truth["adjustments"] = truth["discounts"] = []
        truth["rules"] = [
            r for r in truth["rules"] if "spend" not in r["measure"] and "min" not in r
        ]
        for lot in truth["lots"]:
            lot.setdefault("reserve", 0 if sign_of(truth) < 0 else 30)
        lie = copy.deepcopy(truth)
        for row in lie["bids"] + lie["packages"]:
            if row["bidder"] == "Ash" and "price" in row:
                row["price"] = max(row["price"] + rng.randint(-8, 8), 1)
        honest, lying = (gain(truth, solve(tables, payments="vcg")) for tables in (truth, lie))
        assert lying <= honest + 0.011, seed
        tried += honest > 0
    assert tried > SEEDS / 4


def gain(truth, award):
    """Ash's payment against its true cost, or value, of what it wins."""
    lines = [line for line in award.awards if line.bidder == "Ash"]
    if not lines:
        return 0
    lots, won = {lot["lot"]: lot for lot in truth["lots"]}, {line.bid for line in lines}
    units = {(line.bid, line.lot): line.quantity for line in lines}
    cost = truth["bidders"][0].get("fixed_cost", 0)
    cost += sum(row["price"] for row in truth["packages"] if row["bid"] in won)
    for row in truth["bids"]:
        if row["bid"] in won:
            price = brute_force._price(row, lots[row["lot"]])
            cost += row.get("fixed_cost", 0) + price * units.get((row["bid"], row["lot"]), 0)
    return sign_of(truth) * (award.bidders[0].payment - cost)


@pytest.mark.parametrize("scale", [1, 1e8])
def test_the_nearest_point_on_degenerate_faces(scale):
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        count = rng.integers(2, 25)
        rows = np.vstack([np.eye(count), rng.random((3 * count, count)) < 0.4])
        limits = rng.integers(0, 6, len(rows)) + 2.0 * rows.sum(axis=1)
        target, most = limits[:count], -linprog(-np.ones(count), rows, limits).fun
        rows = np.vstack([rows, -np.eye(count), -np.ones(count)])
        limits = np.concatenate([limits, np.zeros(count), [-most]])
        point = nearest_point(scale * target, rows, scale * limits, 1e-11 * scale * most) / scale
        assert (rows @ point <= limits + 1e-7).all(), seed
        assert_nearest(point, target, rows, limits + 1e-10, 1e-5)


def test_core_premiums_of_cost_functions_are_those_of_every_bundle_listed():
    compared = 0
    for seed in range(SEEDS // 10):
        tables = bundles.random_market(seed)
        ours, theirs = (solve(each, payments="core") for each in (tables, bundles.listed(tables)))
        if ours.found and premiums(ours, 1).keys() == premiums(theirs, 1).keys():
            assert ours.payments.proven, seed
            assert premiums(ours, 1) == pytest.approx(premiums(theirs, 1), abs=0.021), seed
            compared += 1
    assert compared > SEEDS / 20
