"""Automatic bidders play whole auctions."""

import json
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import pytest

import lotwise
from lotwise import InputError, Market
from lotwise.rounds.format import NAMED
from lotwise.rounds.simulation import simulate
from lotwise.samples import generate


def iterative(seed):
    return generate("iterative", seed=seed)


@pytest.mark.parametrize("name", NAMED)
@pytest.mark.parametrize("example", ["threshold", "four-loads-packages"])
def test_every_format_ends_and_no_bidder_goes_past_its_costs(examples, example, name):
    market = lotwise.read(examples / f"{example}.json")
    [run] = simulate(market, name, step=0.08).runs
    assert len(run.rounds) < 30
    assert all(min(each.profits.values()) >= 0 for each in run.rounds)
    assert all(0.5 < each.efficiency <= 1 and not each.refused for each in run.rounds)
    objectives = [market.settings.sign * each.objective for each in run.rounds]
    assert objectives == sorted(objectives, reverse=True)


@pytest.mark.parametrize("example", ["four-loads-cost-functions", "westvaco"])
def test_other_kinds_of_bid_play(examples, example):
    market = lotwise.read(next(examples.glob(f"{example}*")))
    [run] = simulate(market, {"rounds": 4}, step=0.05).runs
    assert run.rounds[1].new_bids
    assert run.optimum < run.rounds[-1].objective <= run.rounds[0].objective
    assert all(0.8 < each.efficiency <= 1 and not each.refused for each in run.rounds)


def test_two_suppliers_bid_down_to_the_second_cost():
    costs = [{"bidder": b, "lot": "A", "cost": cost} for b, cost in (("X", 100), ("Y", 104))]
    sealed = {"name": "sealed", "payments": "vcg"}
    open_, second = simulate(Market.from_tables(costs=costs), "binding", sealed, step=0.02).runs
    assert open_.paid == pytest.approx(104, rel=0.035)
    assert (second.paid, second.optimum, second.rounds[0].efficiency) == (104, 100, 1)


@pytest.mark.slow
def test_propositions_4_6_and_4_7_the_bound_never_falls_and_the_auction_settles():
    simulation = simulate(iterative, "lagrangian", seeds=5)
    for run in simulation.runs:
        assert run.ended == "quiet"
        assert not any(each.refused for each in run.rounds)
        # Each of the eleven prices is rounded down to the cent.
        assert all(b.bound >= a.bound - 0.11 for a, b in pairwise(run.rounds))
        first, last = run.rounds[0], run.rounds[-1]
        assert run.growth[0].cost == pytest.approx(last.objective / first.objective - 1)
    assert any(run.rounds[-1].bound > run.rounds[0].bound + 1 for run in simulation.runs)


def test_uncovered_demand_falls_back_on_reserves(examples):
    simulation = simulate(lotwise.read(examples / "eleven-suppliers.json"), "lagrangian")
    assert simulation.runs[0].rounds[0].total == 417.19
    assert all(each.total for each in simulation.runs[0].rounds)
    assert "uncovered" in simulation.notes[0]


def test_seeds_give_the_same_runs_through_an_executor(examples):
    market = lotwise.read(examples / "threshold.json")
    with ThreadPoolExecutor(2) as executor:
        spread = simulate(market, {"rounds": 3}, seeds=3, executor=executor)
    assert spread == simulate(market, {"rounds": 3}, seeds=3)
    assert len({run.optimum for run in spread.runs}) == 3


@pytest.mark.parametrize(
    "options", [{"seeds": 0}, {"step": 3}, {"margins": (10, 30)}, {"strategy": "advice"}]
)
def test_bad_options_are_refused(examples, options):
    with pytest.raises(InputError):
        simulate(lotwise.read(examples / "threshold.json"), **options)


@pytest.mark.slow
def test_the_command_writes_its_report(run_lotwise, examples, tmp_path):
    flags = ["--auction", "sealed", "--auction", "lagrangian", "--json", "--out", tmp_path]
    done = run_lotwise("simulate", examples / "eleven-suppliers.json", *flags)
    assert [each["format"] for each in json.loads(done.stdout)["summaries"]] == [
        "sealed",
        "lagrangian",
    ]
    page = (tmp_path / "report.html").read_text()
    assert all(
        title in page
        for title in ("Cost and bound", "Announced prices", "Rounds won", "Price moves")
    )


def test_automatic_bidders_take_seven_objects_through_26_28_28(examples):
    market = lotwise.read(examples / "seven-objects.json")
    [run] = simulate(market, "reduced", margins=(0.5, 0.5)).runs
    assert ([each.total for each in run.rounds], run.ended) == ([26, 28, 28], "still")


def test_losing_suppliers_with_costs_turn_to_their_whole_capacity(examples):
    market = lotwise.read(examples / "eleven-suppliers.json")
    [run] = simulate(market, {"rounds": 6}).runs
    assert run.rounds[0].efficiency < 0.6 < 0.85 < run.rounds[-1].efficiency <= 1
