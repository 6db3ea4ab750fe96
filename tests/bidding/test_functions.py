"""Price functions: advice by quantity and by risk, and their expansion."""

import json
import random

import numpy as np
import pytest
from scipy.optimize import linprog

import lotwise
from lotwise import InputError, Market
from lotwise.bidding import advise, expand
from lotwise.bidding.functions import RISKS

NO_FLOOR = {"min_profit": -1e6}


def market_of(rows, direction="buy"):
    """Each row is a lot's cost, last price, announced price, least and most."""
    named = [(f"K{at}", *row) for at, row in enumerate(np.array(rows).tolist())]
    return Market.from_tables(
        settings={"direction": direction},
        lots=[{"lot": row[0], "quantity": 30} for row in named],
        costs=[{"bidder": "S", "lot": row[0], "cost": row[1]} for row in named],
        prices=[{"lot": row[0], "price": row[3]} for row in named],
        bids=[
            {"bidder": "S", "bid": "F", "lot": k, "price": p, "min_quantity": a, "max_quantity": b}
            for k, _, p, _, a, b in named
        ],
    )


def random_rows(rng):
    cost, low = rng.integers(50, 100, 4), rng.integers(0, 8, 4)
    last, announced = cost + rng.integers(-10, 30, 4), cost + rng.integers(-20, 30, 4)
    return np.column_stack([cost, last, announced, low, low + rng.integers(1, 9, 4)]).astype(float)


@pytest.mark.parametrize(
    ("bidder", "options", "profits"),
    [
        ("S1", {}, [298.77, 422.01]),
        ("S2", {}, [340.98, 1441.26]),
        ("S1", {"method": "program"}, [298.77, 422.01]),
        ("S2", {"method": "program"}, [340.98, 1441.26]),
        ("S1", {"keep_lots": False}, [752.97, 1151.01]),
        ("S2", {"keep_lots": False}, [431.79, 2005.56]),
    ],
)
def test_the_profits_are_those_of_table_11(examples, bidder, options, profits):
    market = lotwise.read(examples / "price-functions.json")
    advice = advise(market, bidder, **options)
    assert [offer.profit for offer in advice.offers] == pytest.approx(profits, abs=0.005)
    assert advice.profit == pytest.approx(sum(profits))
    assert len(market.without(bidder).to_tables()["bids"]) == 10
    assert len(Market.from_tables(advice.tables, lots=market.to_tables()["lots"]).bids) == 2


@pytest.mark.parametrize("direction", ["buy", "sell"])
def test_the_closed_form_agrees_with_the_linearised_program(direction):
    rng, sign, made = np.random.default_rng(1), 1 if direction == "buy" else -1, 0
    for case in range(36):
        cost, last, announced, low, _ = (rows := random_rows(rng)).T
        floor = [NO_FLOOR, {}, {"min_margin": 0.1}][case % 3]
        closed, program = (
            advise(market_of(rows, direction), "S", method=method, **floor)
            for method in ("closed", "program")
        )
        assert (closed.action, closed.profit) == (
            program.action,
            pytest.approx(program.profit, abs=0.011),
        )
        for advice in (closed, program) * bool(closed.bids):
            price = np.array([row["price"] for row in advice.bids])
            units = np.array([advice.offers[0].quantities.get(f"K{at}", 0) for at in range(4)])
            assert sign * units @ (price - announced) <= sign * low @ (last - announced) + 1e-6
            assert ((price - last) * (price - announced) <= 1e-4).all()
            assert sign * units @ (price - cost) == pytest.approx(advice.profit, abs=0.006)
        made += bool(closed.bids)
    assert made > 10


def test_each_risk_attitude_agrees_with_an_independent_lp():
    rng, withdrawn = np.random.default_rng(2), 0
    for _ in range(12):
        cost, last, announced, low, high = (rows := random_rows(rng)).T
        market = market_of(rows)
        for risk in RISKS:
            r, t = ([low, (low + high) / 2, high][int(level) - 1] for level in risk[1:])
            limits = [low @ (last - announced) + t @ announced, -low @ cost]
            best = linprog(-r, [t, -low], limits, bounds=np.sort([last, announced], axis=0).T)
            withdrawn += not best.success
            for method in ("closed", "program"):
                advice = advise(market, "S", risk=risk, method=method)
                assert bool(advice.bids) == best.success
                assert advice.profit == pytest.approx(
                    -best.fun - r @ cost if best.success else 0, abs=0.011
                )
    assert 0 < withdrawn < 60


@pytest.mark.parametrize("side", [1, -1])
def test_proposition_5_4_profit_is_monotone_where_all_prices_lie_on_one_side(side):
    rng = np.random.default_rng(3)
    for _ in range(20):
        rows = random_rows(rng)
        rows[:, 2] = rows[:, 1] - side * rng.integers(0, 20, 4)
        market = market_of(rows)
        profits = np.reshape(
            [advise(market, "S", risk=r, **NO_FLOOR).profit for r in RISKS], (3, 3)
        )
        assert (side * np.diff(profits, axis=1) <= 0.011).all()


def test_proposition_5_5_a_the_profit_at_the_lower_prices_can_always_be_had():
    rng = np.random.default_rng(4)
    for _ in range(20):
        cost, last, announced, low, _ = (rows := random_rows(rng)).T
        floor, market = float(low @ (np.minimum(last, announced) - cost)), market_of(rows)
        assert all(advise(market, "S", risk=r, min_profit=floor).bids for r in RISKS)


def test_proposition_5_5_b_and_c_hold_only_with_quantities_in_their_denominators():
    market = market_of([[8, 10, 10, 4, 6]])  # 4 units earn 8
    assert not advise(market, "S", risk="R11", min_margin=8 / 10).bids
    assert not advise(market, "S", risk="R11", min_markup=8 / 8).bids
    assert advise(market, "S", risk="R11", min_margin=8 / 40, min_markup=8 / 32).bids


def test_proposition_5_5_1_fails_as_the_printed_model_can_gain_by_a_zero_price():
    # R13 counts profit at 1 and 10 units, and competes at 30 and 10.
    rows = [[0, 1, 1, 1, 30], [0, 5, 10, 10, 10]]
    assert advise(market_of(rows), "S", risk="R13").profit == 51
    dropped = linprog([-1, -10], [[30, 10]], [-50 + 30 + 100], bounds=[(0, 0), (5, 10)])
    assert -dropped.fun == pytest.approx(80)


def test_a_function_without_a_cost_is_named():
    tables = market_of([[8, 10, 10, 4, 6]] * 2).to_tables()
    del tables["costs"][1]
    with pytest.raises(InputError, match=r"table bids, row 2.*no cost for lot 'K1' in bid 'F'"):
        advise(Market.from_tables(tables), "S")


def test_the_command_gives_the_next_bid(run_lotwise, examples, tmp_path):
    path = examples / "price-functions.json"
    done = run_lotwise("advise", path, "--bidder", "s1", "--json", "--out", tmp_path)
    advice = json.loads(done.stdout)
    assert (advice["profit"], advice["packages"], len(advice["bids"])) == (720.78, [], 10)
    assert json.loads((tmp_path / "next-bid.json").read_text())["bids"] == advice["bids"]
    assert run_lotwise("advise", path, "--bidder", "S3").returncode == 2


def test_an_expansion_has_the_same_best_award():
    rng, found = random.Random(5), 0
    for _ in range(25):
        settings = rng.choice([{}, {"coverage": "at_least"}, {"direction": "sell"}])
        bids = [
            {"bidder": bidder, "bid": name, "lot": lot, "price": rng.randint(1, 20), **terms}
            | {"min_quantity": (low := rng.randint(0, 2)), "max_quantity": low + rng.randint(0, 3)}
            for bidder in "XYZ"
            for name in "FG"
            for terms in [rng.choice([{}, {"group": "one"}, {"plan": name}, {"fixed_cost": 3}])]
            for lot in rng.sample("AB", rng.randint(1, 2))
        ]
        lots = [
            {"lot": "A", "quantity": 4},
            {"lot": "B", "quantity": 2, "split": rng.random() < 0.7},
        ]
        lots[0]["reserve"] = lots[1]["reserve"] = 15
        market = Market.from_tables(settings=settings, lots=lots, bids=bids)
        expanded = expand(market)
        assert expanded.bids.package.all()
        award = lotwise.solve(market, method="mip")
        assert lotwise.solve(expanded, method="mip").objective == award.objective
        found += bool(award.awards)
    assert found > 15


def test_an_expansion_keeps_to_its_limit_and_to_what_is_equivalent(examples):
    with pytest.raises(InputError, match="137,472 packages, and the limit is 1,000"):
        expand(lotwise.read(examples / "price-functions.json"), limit=1000)
    market = market_of([[8, 10, 10, 4, 6]])
    assert len(expand(market, limit=3).bids) == 3
    discount = {"bidder": "S", "measure": "lots", "threshold": 1, "percent": 5}
    for tables in (
        {"discounts": [discount]},
        {"rules": [{"measure": "spend", "per": "lot", "max": 9}]},
    ):
        with pytest.raises(InputError, match="no packages are equivalent"):
            expand(market.with_tables(tables))
