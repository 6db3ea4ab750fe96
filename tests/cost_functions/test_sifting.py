"""Leaving columns out never changes an optimum or overstates a bound."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import lotwise
from lotwise import samples
from lotwise.clearing import build, restore
from lotwise.solver import LinearProgram, Program
from lotwise.solver.sifting import cycles, generation, pool, search
from lotwise.solver.sifting.fitting import fitted


def generated(seed, terms="plain", **size):
    tables = samples.generate("truckload", seed=seed, **size).to_tables()
    market = lotwise.Market.from_tables(tables)
    names = [carrier["bidder"] for carrier in tables["carriers"]]
    miles = float(market.lots.miles @ market.lots.quantity)
    lots, worth = list(market.lots.names), 2.1 * market.lots.miles * market.lots.quantity
    share = 1 / len(names)
    added = {
        "plain": {},
        "winners": {"rules": [{"measure": "winners", "max": len(names) // 2}]},
        "shares": {"rules": [{"measure": "quantity_share", "per": "bidder", "max": 1.2 * share}]},
        "spend": {"rules": [{"measure": "spend_share", "per": "bidder", "max": 1.3 * share}]},
        "fixed": {"bidders": [{"bidder": name, "fixed_cost": round(miles / 50)} for name in names]},
        "miles": {
            "carriers": [c | {"max_miles": round(1.6 * share * miles)} for c in tables["carriers"]]
        },
        "divisible": {"lots": [lot | {"divisible": True} for lot in tables["lots"]]},
        "packages": {
            "packages": [
                {"bidder": "P", "lots": lots[at : at + 3], "price": round(worth[at : at + 3].sum())}
                for at in range(0, len(lots) - 3, 2)
            ]
        },
    }[terms]
    return lotwise.Market.from_tables(tables | added)


TERMS = ["plain", "winners", "shares", "fixed", "miles", "divisible", "packages"]


@pytest.mark.parametrize(
    "terms",
    [pytest.param(t, marks=[pytest.mark.slow] * (t in ("miles", "packages"))) for t in TERMS],
)
def test_cores_give_the_optimum_of_the_whole_program(terms):
    market = generated(1, terms, lots=40, bidders=4, locations=26, volume=2)
    assert build(market).program.columns > search.SMALL
    sifted, whole = (lotwise.solve(market, method=method) for method in ("auto", "mip"))
    assert sifted.status == whole.status == "optimal"
    assert sifted.objective == pytest.approx(whole.objective, rel=2e-6)


@pytest.mark.slow
@pytest.mark.parametrize("terms", [*TERMS, "spend"])
def test_the_first_order_bound_holds_over_all_moves(terms, monkeypatch):
    monkeypatch.setattr(search, "_LARGE", 5_000)
    market = generated(2, terms, lots=300, bidders=6, locations=40, volume=20)
    award = lotwise.solve(market, method="heuristic")
    relaxed = LinearProgram(build(market).program, solver="ipm").solve().objective
    assert relaxed * (1 - 1e-3) <= award.bound <= relaxed + 0.01
    assert award.gap < 0.01


def test_a_rounding_that_misses_a_demand_is_made_up_at_least_cost():
    matrix = sparse.csc_array(np.kron(np.eye(3), np.ones(2)))
    whole, demand = np.arange(6) < 4, np.array([5.0, 5.0, 1.5])
    program = Program(np.ones(6), np.zeros(6), np.full(6, 5.0), whole, matrix, demand, demand)
    x, reduced = np.array([2.1, 2.1, 2.9, 2.9, 0.4, 0.8]), np.array([2.0, 1, 2, 1, 0, 0])
    assert fitted(program, x, reduced, whole, ~whole) == pytest.approx([2, 3, 2, 3, 0.5, 1])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_a_large_plain_market_is_rounded_without_highs(seed, monkeypatch):
    """Mending in HiGHS takes minutes at national scale."""
    from lotwise.solver.sifting.large import Large

    monkeypatch.setattr(Large, "_mend", lambda *_: pytest.fail("the rounding was not feasible"))
    market = generated(seed, lots=600, bidders=10, volume=15)
    assert lotwise.solve(market, method="heuristic").gap < 1e-3


@pytest.mark.slow
def test_trades_between_carriers_improve_on_rounding(monkeypatch):
    monkeypatch.setattr(search, "_LARGE", 1_000)
    market = generated(6, "miles", lots=80, bidders=5)
    rounded = lotwise.solve(market, method="heuristic")
    monkeypatch.setattr(
        search, "solve_exactly", lambda run, *_: run.control.stop("time_limit") or run.check()
    )
    assert lotwise.solve(market).total < rounded.total


@pytest.mark.slow
def test_a_large_market_without_enough_miles_is_proven_infeasible():
    market = samples.generate("truckload", lots=600, bidders=10, volume=10, capacity=0.04)
    assert build(market).solve(lotwise.solver.Options(time_limit=30)).status == "infeasible"


@pytest.mark.slow
def test_a_proven_award_does_not_depend_on_threads():
    market = generated(3, lots=600, bidders=10, volume=10)
    one, two = (lotwise.solve(market, gap=1e-3, threads=threads) for threads in (1, 2))
    assert one.gap <= 1e-3
    assert one.to_dict() == two.to_dict()


@pytest.mark.parametrize("compiled", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("terms", ["plain", "winners", "miles"])
def test_generated_tours_give_the_optimum_over_all_tours(terms, compiled, monkeypatch):
    """The yardstick lists every tour, which a huge allowance on reduced cost brings about."""
    monkeypatch.setattr(pool, "_FEW_ARCS", 0 if compiled else 10**9)
    market = generated(4, terms, lots=14, bidders=3, volume=2, max_tour_miles=3200)
    award = lotwise.solve(market)
    within = cycles.CycleFinder.within
    monkeypatch.setattr(
        cycles.CycleFinder,
        "within",
        lambda self, run, costs, _, most: within(self, run, costs, 1e9, 10**6),
    )
    optimise = generation.Generation.optimise
    monkeypatch.setattr(generation.Generation, "optimise", lambda self: optimise(self) / 2)
    listed = lotwise.solve(market)
    assert award.status == listed.status
    assert award.objective == pytest.approx(listed.objective, rel=2e-6)


@pytest.mark.slow
def test_an_unproven_award_with_short_tours_is_restored_as_it_is():
    market = generated(5, lots=300, bidders=3, volume=3, max_tour_miles=3000)
    award = lotwise.solve(market, method="heuristic")
    assert max(tour.loaded_miles + tour.empty_miles for tour in award.tours) <= 3000.01
    assert restore(market, award).solution.objective == pytest.approx(award.objective, abs=0.01)
    assert lotwise.verify(market, replace(award, tours=award.tours[1:]))


def test_the_known_optimum_of_a_hundred_loads(shared_data):
    award = lotwise.solve(lotwise.read(shared_data / "synthetic" / "truckload-100"))
    assert (award.status, award.total) == ("optimal", 244952.50)
