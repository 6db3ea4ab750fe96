"""What stands when a bidder bids again."""

import json
import random
from collections import Counter

import pytest

import lotwise
from lotwise import InputError
from lotwise.rounds import Auction, check_history, replay


def unit(lot, price, **terms):
    return {"lot": lot, "price": price, **terms}


def test_a_partial_submission_reprices_and_leaves_the_rest(auction_of, play):
    auction = auction_of({"A": 1, "B": 1})
    totals = [play(auction, X=sent).total for sent in ({"A": 10, "B": 10}, {"A": 9}, {"B": 12}, {})]
    assert totals == [20, 19, 19, 19]
    assert len(auction.market.bids) == 2


def test_replacing_bids_may_raise_or_withdraw_them(auction_of, play):
    auction = auction_of({"A": 1}, {"bids": "replace"})
    play(auction, X={"A": 5}, Y={"A": 8})
    assert [play(auction, X=sent).total for sent in ({"A": 7}, {})] == [7, 8]


def test_old_and_new_capacity_do_not_add_up(auction_of, play):
    auction = auction_of({"A": 20})
    play(auction, X={"bids": [unit("A", 5, max_quantity=10)]}, Y={"A": 9})
    assert play(auction, X={"bids": [unit("A", 4, max_quantity=12)]}).total == 12 * 4 + 8 * 9


def test_a_group_spans_rounds(auction_of, play):
    auction = auction_of({"A": 1, "B": 1})
    play(auction, X={"bids": [unit("A", 1, group="one")]}, Y={"A": 9, "B": 9})
    assert play(auction, X={"bids": [unit("B", 2, group="ONE")]}).total == 10


def test_too_many_overlaps_let_losing_bids_lapse_but_not_winning_ones(auction_of, play):
    auction = auction_of({"A": 500})

    def packages(sizes, price):
        return {"packages": [{"lots": f"A*{size}", "price": size * price} for size in sizes]}

    play(auction, X=packages([500, *range(260, 400)], 2))
    assert play(auction, X=packages(range(101, 240), 3)).total == 1000
    assert len(auction.market.bids) == 140


@pytest.mark.parametrize(
    ("sent", "column", "price"),
    [
        ({"fixed_cost": 6}, "fixed_cost", 5),
        ({"max_bids": 1}, "max_bids", None),
        ({"synergies": [{"lot": "B", "other_lot": "A", "value": 2}]}, "value", 0),
        ({"resources": [{"resource": "hours", "available": 3}]}, "available", 9),
        ({"bids": [unit("A", 12)], "fixed_cost": 0}, "price", 10),
    ],
)
def test_terms_that_would_worsen_earlier_bids_are_refused(auction_of, play, sent, column, price):
    auction = auction_of({"A": 1, "B": 1})
    first = {
        "bids": [unit("A", 10), unit("B", 10)],
        "fixed_cost": 5,
        "resources": [{"resource": "hours", "available": 9}],
    }
    play(auction, X=first)
    auction.open()
    with pytest.raises(InputError) as refused:
        auction.submit("X", sent)
    [fault] = refused.value.faults
    assert (fault.place.column, fault.price) == (column, price)


def test_a_price_cut_cannot_escape_a_discount(auction_of, play):
    auction, tier = auction_of({"A": 1}), {"measure": "spend", "threshold": 1000, "percent": 10}
    play(auction, X={"bids": [unit("A", 1000)], "discounts": [tier]})
    auction.open()
    with pytest.raises(InputError, match="from 900 to 999"):
        auction.submit("X", {"bids": [unit("A", 999)]})
    auction.submit("X", {"bids": [unit("A", 990)], "discounts": [tier | {"threshold": 990}]})
    auction.close()
    assert auction.clear().total == 891


def test_the_last_award_stands_where_a_price_cut_breaks_a_rule(auction_of, play):
    auction = auction_of(
        {"A": 1, "B": 1}, rules=[{"measure": "spend_share", "per": "bidder", "max": 0.5}]
    )
    play(auction, X={"A": 10}, Y={"B": 10})
    award = play(auction, X={"A": 9})
    assert (award.total, lotwise.verify(auction.market, award)) == (20, [])
    assert "no award as good" in award.warnings[-1]
    assert play(auction, Y={"B": 9}).total == 18


def test_a_carrier_may_lower_its_rates_and_not_raise_them(examples, play):
    auction = Auction(lotwise.read(examples / "four-loads-cost-functions.json"))
    assert play(auction).total == 558.98
    [rates] = auction.bids("C1")["standing"]["carriers"]
    cheaper = rates | {"loaded_rate": rates["loaded_rate"] * 0.9}
    assert play(auction, C1={"carriers": [cheaper]}).total < 558.98
    auction.open()
    for worse in (rates, cheaper | {"max_miles": 10}):
        with pytest.raises(InputError, match="binding"):
            auction.submit("C1", {"carriers": [worse]})
    with pytest.raises(InputError, match="binding"):
        auction.submit("C1", {"carriers": [cheaper], "carrier_loads": [{"lot": "L2", "cost": 1e6}]})


def random_tables(rng):
    def sets():
        return rng.choice([{}, {}, {"group": "g"}, {"group": "h"}, {"plan": "p"}, {"plan": "q"}])

    tables = {
        "bids": [
            unit(lot, rng.randint(5, 15), max_quantity=rng.choice([2, 4]), **sets())
            | rng.choice([{}, {"min_quantity": 2}, {"fixed_cost": 3}, {"bid": f"on {lot}"}])
            for lot in rng.sample("ABC", rng.randint(0, 3))
        ],
        "packages": [
            {"lots": lots, "price": rng.randint(15, 50), "bid": f"p{at}", **sets()}
            for at, lots in enumerate(rng.sample(["A*2; C", "A*3; B*1", "B*3"], rng.randint(0, 2)))
        ],
    }
    discount = {
        "measure": rng.choice(["spend", "lots"]),
        "threshold": rng.choice([2, 30]),
        "percent": 5,
    }
    extras = [
        {},
        {},
        {},
        {"fixed_cost": rng.randint(0, 4)},
        {"max_bids": 2},
        {"discounts": [discount]},
    ]
    return tables | rng.choice(extras)


@pytest.mark.parametrize("seed", range(18))
def test_the_objective_never_worsens_and_nobody_wins_more_than_it_offered(auction_of, seed):
    rng, offered = random.Random(seed), Counter()
    settings = [{}, {"coverage": "at_least"}, {"direction": "sell"}][seed % 3]
    sign, reserve = (-1, 2) if "direction" in settings else (1, 30)
    lots = [
        {"lot": k, "quantity": q, "reserve": reserve} for k, q in zip("ABC", (9, 6, 1), strict=True)
    ]
    auction = auction_of(lots, settings=settings)
    for _ in range(5):
        auction.open()
        for bidder in "XYZ":
            tables = random_tables(rng)
            try:
                auction.submit(bidder, tables)
            except InputError:
                continue
            units = Counter({(bidder, row["lot"]): row["max_quantity"] for row in tables["bids"]})
            for item in (each for row in tables["packages"] for each in row["lots"].split("; ")):
                units[bidder, item[0]] += int(item[2:] or 1)
            offered |= units
        auction.close()
        award, won = auction.clear(threads=1), Counter()
        for line in award.awards:
            won[line.bidder, line.lot] += line.quantity
        assert won <= offered
        assert not any("no award as good" in warning for warning in award.warnings)
    objectives = [sign * award.objective for award in auction.awards]
    assert objectives == sorted(objectives, reverse=True)
    events = json.loads(json.dumps(auction.events))
    assert replay(events) == auction.state
    assert check_history(events) == []


def test_a_linear_model_may_get_cheaper_but_not_change_its_shape(auction_of, play):
    def model(cost, coefficient=2, most=12):
        return {
            "model_variables": [{"variable": "made", "lot": "A", "cost": cost}],
            "model_constraints": [{"constraint": "hours", "max": most}],
            "model_terms": [
                {"constraint": "hours", "variable": "made", "coefficient": coefficient}
            ],
        }

    auction = auction_of({"A": 10})
    assert play(auction, X=model(3), Y={"A": 5}).total == 38
    assert play(auction, X=model(2, most=14)).total == 29
    auction.open()
    for worse in (model(3, most=14), model(2), model(2, coefficient=3, most=14)):
        with pytest.raises(InputError, match="binding"):
            auction.submit("X", worse)
