"""The next package, against the thesis's figures and against listing every package."""

import itertools
import random

import pytest

import lotwise
from lotwise import InputError, Market
from lotwise.bidding import advise

LOTS = "ABC"


def market_of(costs, prices, last=(), direction="buy", **tables):
    """`costs` holds (lot, cost, least, most) or (lot, cost, least, most, scenario)."""
    names = ("lot", "cost", "min_quantity", "max_quantity", "bid")
    return Market.from_tables(
        settings={"direction": direction},
        lots=[{"lot": lot, "quantity": 20} for lot in prices],
        prices=[{"lot": lot, "price": price} for lot, price in prices.items()],
        costs=[{"bidder": "S", **dict(zip(names, row, strict=False))} for row in costs],
        packages=[
            {"bidder": "S", "lots": "; ".join(f"{k}*{q}" for k, q in units.items()), "price": price}
            for units, price in last
        ],
        **tables,
    )


def random_case(rng, scenarios=("",)):
    prices = {lot: rng.randint(500, 1500) / 100 for lot in LOTS}
    costs = [
        (lot, rng.randint(500, 1500) / 100, low := rng.randint(0, 3), low + rng.randint(1, 3), name)
        for name in scenarios
        for lot in LOTS
    ]
    units = {
        lot: rng.randint(max(low, 1), high) for lot, _, low, high, _ in costs[: rng.randint(1, 3)]
    }
    return costs, prices, [(units, round(sum(units.values()) * rng.uniform(7, 14), 2))]


def by_listing(costs, prices, last, sign, keep, floor):
    """The greatest profit over all packages that hold a gaining lot or a forced minimum."""
    allowance = min(sign * (p - sum(prices[k] * q for k, q in units.items())) for units, p in last)
    best = None
    for name in {row[4] for row in costs}:
        rows = [row for row in costs if row[4] == name]
        ranges = [{*range(low, high + 1), *([] if keep else [0])} for _, _, low, high, _ in rows]
        for chosen in itertools.product(*ranges):
            used = [(row, q) for row, q in zip(rows, chosen, strict=True) if q]
            if not any(sign * (prices[r[0]] - r[1]) > 0 or (keep and r[2]) for r, _ in used):
                continue
            price = sum(prices[row[0]] * q for row, q in used) + sign * allowance
            price = max(price, 0) if sign < 0 else price
            cost = sum(row[1] * q for row, q in used)
            profit = sign * (price - cost)
            revenue, outlay = (price, cost)[::sign]
            least = max(
                floor.get("min_profit", 0),
                floor.get("min_margin", 0) * revenue,
                floor.get("min_markup", 0) * outlay,
            )
            if price >= 0 and profit >= least - 1e-9:
                best = max(profit, best or 0)
    return best


@pytest.mark.parametrize(
    ("bidder", "lots", "price"),
    [
        ("S1", "K3*10", 132.29),
        ("S2", "K1*10; K3*6", 125.05),
        ("S3", "K2*12", 144.18),
        ("S4", "K3*12", 130.03),
        ("S5", "K2*8; K3*8", 178.76),
        ("S6", "K1*8; K2*7; K3*6", 201.63),
        ("S7", "K1*7; K2*9", 145.62),
        ("S8", "K1*8", 66.88),
        ("S10", "K1*6; K2*10; K3*10", 207.81),
    ],
)
def test_the_next_bids_are_those_of_table_7(examples, bidder, lots, price):
    market = lotwise.read(examples / "eleven-suppliers.json")
    advice = advise(market, bidder)
    assert advice.packages == (
        {"bidder": bidder, "lots": lots, "price": pytest.approx(price, abs=0.15)},
    )
    assert len(market.with_tables(advice.tables).bids) == 12
    rivals = [name for name in market.bidders.names if name != bidder]
    assert advise(market.without(*rivals), bidder) == advice


def test_a_bidder_whose_best_package_loses_money_withdraws(examples):
    advice = advise(lotwise.read(examples / "eleven-suppliers.json"), "S9")
    assert (advice.action, advice.profit, advice.packages) == ("withdraw", 0, ())
    assert "-11.82" in advice.offers[0].reason


@pytest.mark.parametrize("direction", ["buy", "sell"])
@pytest.mark.parametrize("scenarios", [("",), ("small", "large")])
def test_closed_form_program_and_listing_agree(direction, scenarios):
    rng, bids = random.Random(1), 0
    for _ in range(30):
        case, keep = random_case(rng, scenarios), rng.random() < 0.5
        floor = rng.choice([{}, {"min_profit": 8}, {"min_margin": 0.2}, {"min_markup": 0.3}])
        expected = by_listing(*case, 1 if direction == "buy" else -1, keep, floor)
        bids += expected is not None
        for method in ("closed", "program"):
            advice = advise(
                market_of(*case, direction), "S", keep_lots=keep, method=method, **floor
            )
            assert advice.action == ("withdraw" if expected is None else "bid")
            assert advice.profit == pytest.approx(expected or 0, abs=0.011)
    assert 5 < bids < 30


def test_a_floor_on_margin_can_call_for_less_than_capacity():
    market = market_of([("A", 9.9, 1, 20)], {"A": 10}, [({"A": 1}, 15)])
    assert advise(market, "S").packages[0]["lots"] == "A*20"
    assert advise(market, "S", min_margin=0.1).packages[0]["lots"] == "A*5"


def test_proposition_4_4_keeping_lots_earns_no_more_if_some_lot_gains():
    rng, lower = random.Random(2), 0
    for _ in range(100):
        costs, prices, last = random_case(rng)
        if any(prices[row[0]] > row[1] for row in costs):
            free, kept = (
                advise(market_of(costs, prices, last), "S", keep_lots=k) for k in (False, True)
            )
            assert kept.profit <= free.profit
            lower += kept.profit < free.profit
            if kept.packages:
                stated = {k: high if prices[k] > c else low for k, c, low, high, _ in costs}
                assert kept.offers[0].quantities == {k: q for k, q in stated.items() if q}
    assert lower > 10


def test_proposition_4_4_fails_against_4_2_where_no_lot_gains():
    market = market_of([("A", 11, 1, 5)], {"A": 10}, [({"A": 1}, 15)])
    assert advise(market, "S").action == "withdraw"
    assert advise(market, "S", keep_lots=True).profit == 4


def test_propositions_4_5_and_4_7_price_moves_with_theta_and_profit_never_falls():
    rng, seen = random.Random(3), set()
    for _ in range(150):
        costs, prices, [(units, price)] = case = random_case(rng)
        offer = advise(market_of(*case), "S", min_profit=-1e6).offers[0]
        if offer.action == "withdraw":
            continue
        theta = sum(
            prices[k] * ((high if prices[k] > cost else 0) - units.get(k, 0))
            for k, cost, _, high, _ in costs
        )
        assert offer.change == ("stays" if abs(theta) < 1e-9 else "rises" if theta > 0 else "falls")
        assert offer.price == pytest.approx(price + theta, abs=0.011)
        assert offer.change in offer.reason
        assert offer.profit >= price - sum(row[1] * units.get(row[0], 0) for row in costs) - 0.011
        seen.add(offer.change)
    assert seen == {"rises", "falls", "stays"}


def test_proposition_4_7_fails_from_a_first_round_with_several_bids():
    last = [({"A": 5}, 45), ({"A": 4}, 100)]
    assert advise(market_of([("A", 8, 1, 5)], {"A": 10}, last), "S").profit == 5  # 68 before


def test_capacity_is_cut_to_a_lot_only_where_its_quantity_is_known():
    own = {"costs": [{"bidder": "S", "lot": "A", "cost": 1, "max_quantity": 30}]}
    assert advise(Market.from_tables(own), "S", prices={"A": 2}).packages[0]["lots"] == "A*30"
    market = Market.from_tables(own, lots=[{"lot": "A", "quantity": 20}])
    assert advise(market, "S", prices={"A": 2}).packages[0]["lots"] == "A*20"


@pytest.mark.parametrize(
    ("costs", "options", "message"),
    [
        ([("Z", 1, 0, 5)], {}, "table costs, row 1, column 'lot': unknown lot 'Z'"),
        ([("A", 1, 6, 5)], {}, "row 1, column 'min_quantity': the range 6 to 5 is empty"),
        ([("A", 1, 2.2, 2.8)], {}, "empty of whole units"),
        ([("A", 1), ("a", 2)], {}, "row 2, column 'lot': lot 'a' already has a cost on row 1"),
        ([("A", 1), ("B", 1)], {"prices": {"A": 2}}, "no announced price for lot 'B'"),
        ([("A", 1)], {"prices": {"A": "dear"}}, "'dear' is not a finite number"),
        ([], {}, "no costs of 'S'"),
        ([("A", 1)], {"min_margin": 15}, "Give 0.15 for 15%"),
        ([("A", 1)], {"risk": "R44"}, "Choose from R11"),
        ([("A", 1)], {"risk": "R11"}, "no price function"),
    ],
)
def test_bad_input_is_named(costs, options, message):
    with pytest.raises(InputError, match=message):
        advise(market_of(costs, {"A": 2, "B": 2}), "S", **options)


def test_without_lot_quantities_the_last_bid_gives_the_capacity_and_a_note_warns():
    market = Market.from_tables(
        prices=[{"lot": "A", "price": 10}],
        costs=[{"bidder": "S", "lot": "A", "cost": 8}],
        packages=[{"bidder": "S", "lots": "A*3", "price": 35}],
    )
    advice = advise(market, "S")
    assert (advice.packages[0]["lots"], advice.profit) == ("A*3", 11)
    assert "No quantity is given for A" in advice.notes[0]


def test_a_lot_that_no_package_can_name_is_refused():
    market = market_of([("A; B", 8)], {"A; B": 10})
    with pytest.raises(InputError, match="Rename the lot"):
        advise(market, "S")
    with pytest.raises(InputError, match="Rename the lot"):
        lotwise.expand(Market.from_tables(bids=[{"bidder": "S", "lot": "A; B", "price": 1}]))
