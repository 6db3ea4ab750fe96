"""The thesis's method against a cutting-plane solution of the dual, and against the optimum."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

import lotwise
from lotwise.clearing import build, clear
from lotwise.samples import generate
from lotwise.solver import Options
from lotwise.solver.context import Run
from lotwise.solver.lagrangian import repairs
from lotwise.solver.lagrangian.cover import cover_of
from lotwise.solver.lagrangian.dual import solve_dual
from tests.clearing import brute_force
from tests.clearing.random_markets import random_market


def dual_by_cutting_planes(demand, choices):
    """Kelley's method. `choices` has, for each set of exclusive offers, their (price, units)."""
    cuts, limits, prices = [], [], np.zeros(len(demand))
    while True:
        picks = [
            min([(0, 0 * demand), *each], key=lambda o: o[0] - o[1] @ prices) for each in choices
        ]
        cost, units = sum(pick[0] for pick in picks), sum(pick[1] for pick in picks)
        value = cost + prices @ (demand - units)
        cuts.append([1, *(units - demand)])
        limits.append(cost)
        bounds = [(None, None)] + [(0, 1e4)] * len(demand)
        master = linprog([-1] + [0] * len(demand), cuts, limits, bounds=bounds)
        if -master.fun - value < 1e-6:
            return value
        prices = master.x[1:]


def dual_of(market):
    return solve_dual(Run(build(market).program, Options()))


@pytest.mark.parametrize("exclusive", [True, False], ids=["XOR", "OR"])
@pytest.mark.parametrize("seed", range(3))
def test_the_bound_is_the_optimum_of_the_dual(seed, exclusive):
    tables = generate("multi-unit", lots=4, bids=40, seed=seed).to_tables()
    names, choices = [lot["lot"] for lot in tables["lots"]], {}
    for row in tables["packages"]:
        row["group"] = "one" if exclusive else None
        units = dict(item.split("*") for item in row["lots"].split("; "))
        offer = (row["price"], np.array([float(units.get(name, 0)) for name in names]))
        choices.setdefault((row["bidder"], exclusive or row["bid"]), []).append(offer)
    demand = np.array([float(lot["quantity"]) for lot in tables["lots"]])
    award = lotwise.solve(lotwise.Market.from_tables(tables), method="lagrangian")
    assert award.bound == pytest.approx(dual_by_cutting_planes(demand, choices.values()), abs=0.01)


def test_price_functions_get_the_thesis_s_multipliers_and_the_dual_s_bound(examples):
    market = lotwise.read(examples / "price-functions.json")
    functions, choices = {}, {}
    for row in market.to_tables()["bids"]:
        functions.setdefault((row["bidder"], row["bid"]), []).append(row)
    for (bidder, _), rows in functions.items():
        for units in product(*((row["min_quantity"], row["max_quantity"]) for row in rows)):
            price = np.dot(units, [row["price"] for row in rows])
            choices.setdefault(bidder, []).append((price, np.array(units, dtype=float)))
    dual = dual_of(market)
    assert dual.multipliers[:5] == pytest.approx([0, 96.03, 71.28, 170.94, 55.44], abs=0.005)
    assert dual.bound == pytest.approx(dual_by_cutting_planes(np.full(5, 20.0), choices.values()))
    award = lotwise.solve(market, method="lagrangian")
    assert (award.status, award.bound) == ("feasible", 7053.09)


@pytest.mark.parametrize("name", ["eleven-suppliers", "three-buyers", "parkes", "seven-objects"])
def test_the_repairs_alone_award_purchases_and_sales(examples, name):
    market, notes = lotwise.read(examples / f"{name}.json"), []
    award = clear(market, Options(method="lagrangian", on_note=notes.append)).award
    assert not [note for note in notes if "branch and bound" in note]
    low, high = sorted([award.bound, award.objective])
    assert 0 < low <= lotwise.solve(market).objective <= high
    assert (award.status == "optimal") == (award.objective == award.bound)


def test_each_repair_covers_demand_with_no_bid_to_spare_and_the_rules_differ():
    market = generate("multi-unit", lots=10, bids=100, demand=0.3, seed=1)
    cover, dual, covers = cover_of(build(market).program), dual_of(market), set()
    prices, units = np.abs(dual.multipliers[cover.rows]), cover.units.toarray()
    for lot_rule, bid_rule in product(range(4), repeat=2):
        chosen = cover.choice(dual.x)
        assert repairs.repair(*cover.arrays, prices, chosen, lot_rule, bid_rule, -1)
        given = units @ chosen
        assert ((cover.demand <= given) & (given <= cover.limit)).all()
        assert ((given[:, None] - units[:, chosen]) < cover.demand[:, None]).any(axis=0).all()
        covers.add(chosen.tobytes())
    assert len(covers) > 1


def test_bound_and_award_bracket_the_optimum_of_any_market():
    for seed in range(120):
        tables = random_market(seed)
        award = lotwise.solve(lotwise.Market.from_tables(tables), method="lagrangian")
        best = brute_force.best(tables)
        assert award.found == bool(best), seed
        if best:
            low, high = sorted([award.bound, award.objective])
            assert low - 0.0051 <= best.objective <= high + 0.0051, seed
