import json
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import lotwise
from lotwise.reports.comparison import comparison_document
from lotwise.reports.render.page import to_html
from lotwise.reports.render.text import to_text
from lotwise.scenarios import compare, measures
from tests.clearing.brute_force import best
from tests.clearing.random_markets import random_market

PRICES = {"Ash": (10, 20, 30), "Birch": (15, 12, 28), "Cedar": (19, 19, 21)}
TABLES = {
    "lots": [{"lot": lot, "baseline": 20, "incumbent": "Ash"} for lot in "XYZ"],
    "bids": [
        {"bidder": bidder, "lot": lot, "price": price}
        for bidder, prices in PRICES.items()
        for lot, price in zip("XYZ", prices, strict=True)
    ],
    "rules": [
        {"rule": "two", "measure": "winners", "max": 2},
        {"rule": "one", "measure": "winners", "max": 1, "scenario": "Single"},
        {"rule": "cheap", "measure": "spend", "max": 5, "scenario": "Dream"},
    ],
}


@pytest.fixture(scope="module")
def market():
    return lotwise.Market.from_tables(TABLES)


@pytest.fixture(scope="module")
def comparison(market):
    return compare(market, rule_costs=True, winners="all")


def test_each_scenario_stands_beside_the_unconstrained_award_and_the_baseline(comparison):
    assert comparison.baseline == 60
    assert [
        (
            each.name,
            each.total,
            each.cost,
            each.savings,
            each.winners,
            each.moved,
            each.left_incumbent,
        )
        for each in comparison.scenarios
    ] == [
        ("Unconstrained", 43, 0, 17, 3, (), 2),
        ("Standing rules", 48, 5, 12, 2, ("X",), 3),
        ("Dream", None, None, None, None, None, None),
        ("Single", 55, 12, 5, 1, ("X", "Z"), 3),
    ]
    assert comparison.award("dream").conflict.rules == ("cheap",)


def test_rule_costs_and_limits_on_winners(comparison):
    assert [
        (each.rule, each.scenario, each.cost, each.total, each.proven)
        for each in comparison.rule_costs
    ] == [
        ("two", None, 5, 43, True),
        ("cheap", "Dream", None, 48, False),
        ("one", "Single", 7, 48, True),
    ]
    assert [(each.limit, each.total) for each in comparison.by_winners] == [
        (1, 55),
        (2, 48),
        (3, 43),
    ]


def test_a_scenarios_award_in_the_json_passes_verify(market, comparison):
    saved = json.loads(comparison.to_json())["scenarios"][-1]["award"]
    assert lotwise.verify(market, lotwise.Award.from_dict(saved)) == []
    assert comparison.to_frame()["moved"].tolist()[:2] == [0, 1]
    assert "Single" in comparison._repr_html_()


def test_an_executor_gives_the_same_comparison(market, comparison):
    with ThreadPoolExecutor(2) as executor:
        again = compare(market, rule_costs=True, winners="all", executor=executor)
    assert again.to_dict() == comparison.to_dict()


@pytest.mark.parametrize("seed", range(30))
def test_random_markets_agree_with_brute_force(seed):
    tables = random_market(seed)
    market = lotwise.Market.from_tables(tables)
    comparison = compare(market, rule_costs=True, winners=[1, 2])

    def optimum(**changes):
        found = best({**tables, **changes})
        return None if found is None else pytest.approx(float(found.objective), abs=0.011)

    assert comparison.scenarios[0].award.objective == optimum(rules=[], adjustments=[])
    base = comparison.scenarios[-1].award.objective
    assert base == optimum()
    for each in comparison.rule_costs:
        lifted = optimum(rules=[rule for rule in tables["rules"] if rule["rule"] != each.rule])
        assert (each.total is None) == (lifted is None)
        if base is not None:
            assert base - market.settings.sign * each.cost == lifted
    if all(rule["measure"] != "winners" for rule in tables["rules"]):
        for each in comparison.by_winners:
            limit = {"rule": "limit", "measure": "winners", "max": each.limit}
            assert each.objective == optimum(rules=[*tables["rules"], limit])
    document = comparison_document(market, comparison)
    assert "Unconstrained" in to_html(document) and "Unconstrained" in to_text(document)


@pytest.mark.parametrize(("reserve", "cost"), [(50, 29), (None, None)])
def test_awarding_less_is_not_a_saving(reserve, cost):
    tables = {
        **TABLES,
        "lots": [{"lot": lot, "baseline": 20, "reserve": reserve} for lot in "XYZ"],
        "rules": [{"measure": "lots", "lots": "Z", "max": 0, "scenario": "No Z"}],
    }
    comparison = compare(lotwise.Market.from_tables(tables), allow_shortfall=True, rule_costs=True)
    less = comparison.scenarios[1]
    assert (less.total, less.baseline, less.savings, less.cost) == (22, 40, 18, cost)
    assert comparison.rule_costs[0].cost == cost


def test_unproven_figures_are_ranges_and_are_marked(market, comparison):
    free, base = (each.award for each in comparison.scenarios[:2])
    kept, lifted = (
        replace(base, status="feasible", bound=46),
        replace(free, status="feasible", bound=40),
    )
    cost = measures.rule_cost(market, "two", kept, lifted)
    assert (cost.low, cost.cost, cost.high, cost.proven) == (3, 5, 8, False)
    lost = lotwise.Award(status="no_solution")
    points = measures.winner_limits(market, {1: lost, 2: base, 3: lost})
    assert [(each.status, each.total) for each in points] == [
        ("no_solution", None),
        ("optimal", 48),
        ("feasible", 48),
    ]
    text = to_text(
        comparison_document(market, replace(comparison, rule_costs=(cost,), by_winners=points))
    )
    assert "Not all proven" in text
    assert text.count("unproven") == 2


def test_an_interruption_keeps_the_scenarios(market):
    stop = threading.Event()

    def on_step(stage, done, count):
        if done == count:
            stop.set()

    comparison = compare(market, rule_costs=True, on_step=on_step, stop=stop)
    assert (len(comparison.scenarios), comparison.rule_costs) == (4, ())
    assert "Interrupted" in comparison.warnings[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scenarios": ["Singel"]}, "Did you mean 'Single'"),
        ({"winners": [0]}, "counts from 1 up"),
        ({"winners": 3}, "a list of counts"),
        ({"time_limit": -1}, "time limit"),
    ],
)
def test_bad_options_are_refused(market, options, message):
    with pytest.raises(lotwise.InputError, match=message):
        compare(market, **options)


def test_the_command_writes_its_own_files(tmp_path, run_lotwise):
    source, out = tmp_path / "market.json", tmp_path / "out"
    source.write_text(json.dumps(TABLES))
    done = run_lotwise(
        "compare", source, "--scenario", "single", "--winners", "1-2", "--json", "--out", out
    )
    assert done.returncode == 0
    assert [each["total"] for each in json.loads(done.stdout)["scenarios"]] == [43, 48, 55]
    assert {path.name for path in out.iterdir()} == {
        "comparison.json",
        "comparison.xlsx",
        "comparison.html",
    }
    assert run_lotwise("compare", source, "--winners", "5-2").returncode == 2
