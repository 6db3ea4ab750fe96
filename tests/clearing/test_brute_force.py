"""Random markets that mix every term agree with listing all awards."""

import os

import pytest

import lotwise
from lotwise.clearing import clear, restore
from tests.clearing import brute_force
from tests.clearing.random_markets import random_market, shuffled

SEEDS = int(os.environ.get("LOTWISE_SEEDS", 400))


def batches(count):
    return [range(first, min(first + 50, count)) for first in range(0, count, 50)]


def solve(tables, **options):
    return lotwise.solve(lotwise.Market.from_tables(tables), **options)


@pytest.mark.parametrize("seeds", batches(SEEDS), ids=str)
def test_the_optimum_is_the_best_of_all_awards(seeds):
    for seed in seeds:
        tables = random_market(seed)
        award, best = solve(tables), brute_force.best(tables)
        assert award.status == ("optimal" if best else "infeasible"), seed
        if best:
            assert award.objective == pytest.approx(best.objective, abs=0.0051), seed


@pytest.mark.parametrize("seeds", batches(SEEDS // 4), ids=str)
def test_shortfall_is_least_and_then_cheapest(seeds):
    for seed in seeds:
        tables = random_market(seed)
        for lot in tables["lots"]:
            lot.pop("reserve", None)
        award = solve(tables, allow_shortfall=True)
        best = brute_force.best(tables, allow_shortfall=True)
        assert award.status == ("optimal" if best else "infeasible"), seed
        if best:
            assert award.objective == pytest.approx(best.objective, abs=0.0051), seed


@pytest.mark.parametrize("seeds", batches(SEEDS // 4), ids=str)
def test_row_order_and_threads_never_change_a_tied_award(seeds):
    for seed in seeds:
        tables = random_market(seed, prices=(2, 3))
        assert solve(tables, threads=1) == solve(shuffled(tables, seed), threads=2), seed


def test_an_award_gives_back_the_solution_that_it_came_from():
    for seed in range(SEEDS // 4):
        cleared = clear(lotwise.Market.from_tables(random_market(seed)))
        if cleared.award.found:
            again = restore(cleared.market, cleared.award)
            assert again.solution.objective == pytest.approx(cleared.solution.objective), seed
            assert again.model.satisfied_by(again.solution.x), seed


@pytest.mark.parametrize("preference", ["fewest_winners", "most_winners", "incumbents"])
def test_tie_break_picks_the_preferred_optimum(preference):
    for seed in range(SEEDS // 8):
        tables = random_market(seed, prices=(2, 2))
        tables["settings"]["tie_break"] = preference
        incumbent = {lot["lot"]: lot.get("incumbent") for lot in tables["lots"]}

        def merit(lines, incumbent=incumbent):
            winners = len({line.bidder for line in lines})
            kept = sum(line.quantity for line in lines if incumbent[line.lot] == line.bidder)
            return {"fewest_winners": -winners, "most_winners": winners, "incumbents": kept}[
                preference
            ]

        if best := brute_force.best(tables):
            tied = [
                v
                for v in brute_force.all_awards(tables)
                if abs(v.objective - best.objective) < 1e-9
            ]
            assert merit(solve(tables).awards) == max(merit(each.lines) for each in tied), seed


@pytest.mark.parametrize("seeds", batches(SEEDS // 4), ids=str)
def test_divisible_lots_pass_the_audit_and_do_no_worse_than_whole_units(seeds):
    for seed in seeds:
        tables = random_market(seed)
        whole = solve(tables)
        for lot in tables["lots"]:
            lot["divisible"] = "yes"
        divisible = solve(tables)
        if whole.found:
            sign = -1 if whole.direction == "sell" else 1
            assert divisible.status == "optimal", seed
            assert sign * divisible.objective <= sign * whole.objective + 0.011, seed
