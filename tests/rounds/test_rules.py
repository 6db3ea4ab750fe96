"""Improvement and activity rules, feedback, and what a bidder must never learn."""

import json
import random

import pytest

import lotwise
from lotwise import InputError, Market
from lotwise.bidding import advise
from lotwise.rounds import Auction, OutOfTurn, PriceFault


@pytest.mark.parametrize("direction", ["buy", "sell"])
@pytest.mark.parametrize("improvement", ["decrement", "prices", "competitive"])
def test_a_refused_bid_is_told_the_very_price_that_passes(auction_of, play, direction, improvement):
    rng, sign, refusals = random.Random(1), 1 if direction == "buy" else -1, 0
    format = {
        "improvement": improvement,
        "decrement": 0.25,
        "decrement_percent": 2,
        "bids": "replace",
    }
    format |= {"feedback": ["prices"], "prices": "lagrangian"}
    auction = auction_of({"A": 4, "B": 4}, format, settings={"direction": direction})

    def tables(price):
        return [
            {"packages": [{"lots": "A*2; B*3", "price": round(5 * price, 2)}]},
            {"bids": [{"lot": "A", "price": price}]},
            {"bids": [{"bid": "f", "lot": k, "price": price, "min_quantity": 1} for k in "AB"]},
        ]

    package, single, function = tables(20 + 3 * sign)
    own = package | {"bids": single["bids"] + function["bids"]}
    play(auction, X=own, Y={"A": 20, "B": 20}, Z={"A": 20.5, "B": 20.5})
    auction.open()
    for sent in (
        each for _ in range(8) for each in tables(round(20 + sign * rng.uniform(2.7, 6), 2))
    ):
        try:
            auction.submit("X", sent)
        except InputError as error:
            refusals += 1
            for step in (0.01, 0):
                for fault in error.faults:
                    assert isinstance(fault, PriceFault)
                    sent[fault.place.table][fault.place.row - 1]["price"] = (
                        fault.price + sign * step
                    )
                if step:
                    with pytest.raises(InputError, match="would pass"):
                        auction.submit("X", sent)
            auction.submit("X", sent)
    assert refusals > 8


def test_an_unchanged_bid_needs_no_improvement_and_a_new_group_is_no_way_round(auction_of, play):
    auction = auction_of({"A": 1}, {"decrement": 1})
    play(auction, X={"A": 5})
    play(auction, X={"A": 5})
    auction.open()
    with pytest.raises(InputError, match="4 or less would pass"):
        auction.submit("X", {"bids": [{"lot": "A", "price": 4.5, "group": "new"}]})


@pytest.mark.parametrize(
    "options", [{}, {"keep_lots": False}, {"risk": "R22"}, {"form": "packages"}]
)
def test_advice_passes_the_competitiveness_rule(examples, play, options):
    market = lotwise.read(examples / "price-functions.json")
    auction = Auction(market, "lagrangian")
    play(auction)
    auction.open()
    for bidder in ("S1", "S2"):
        advice = advise(market, bidder, prices=auction.feedback(bidder)["prices"][0], **options)
        auction.submit(bidder, advice.tables)
        assert auction.bids(bidder)["submitted"]


def test_an_idle_loser_drops_out_and_its_bid_stands(auction_of, play):
    auction = auction_of({"A": 1}, {"activity": "bidder"})
    play(auction, X={"A": 5}, Y={"A": 7}, Z={"A": 8})
    play(auction, Y={"A": 6}, Z={"A": 8})
    auction.invite("Late")
    assert auction.state.active == ("X", "Y", "Late")
    assert len(auction.market.bids) == 3
    auction.open()
    with pytest.raises(OutOfTurn, match="activity rule"):
        auction.submit("Z", {"bids": [{"lot": "A", "price": 1}]})


def test_a_bidder_cannot_return_to_a_lot_that_it_let_go(auction_of, play):
    auction = auction_of({"A": 1, "B": 1}, {"activity": "lots"})
    play(auction, X={"A": 5, "B": 5}, Y={"A": 7, "B": 7})
    play(auction, Y={"A": 6})
    assert auction.feedback("Y")["eligible_lots"] == ["A"]
    with pytest.raises(InputError, match="no longer bid on B"):
        play(auction, Y={"A": 4, "B": 4})


def secretive_auction(**format):
    market = Market.from_tables(
        lots=[
            {"lot": lot, "reserve": reserve, "baseline": 4321, "buyer": "Hush", "tier": "Covert"}
            for lot, reserve in (("A", 987.65), ("B", 987.65), ("C", 55.55))
        ],
        packages=[
            {
                "bidder": "Rival",
                "bid": "Stealth",
                "lots": "A; B",
                "price": 171.17,
                "group": "Masked",
            },
            {"bidder": "Me", "lots": "A", "price": 100},
            {"bidder": "Me", "lots": "B", "price": 110},
            {"bidder": "Me", "lots": "C", "price": 120},
        ],
        rules=[{"rule": "Veiled", "measure": "winners", "max": 2}],
    )
    return Auction(market, {"feedback": ["wins", "rank", "prices", "levels"], **format})


SECRETS = (
    "rival",
    "stealth",
    "masked",
    "171.17",
    "987.65",
    "55.55",
    "4321",
    "hush",
    "covert",
    "veiled",
)


@pytest.mark.parametrize(
    "prices", ["linear", "nonlinear", "reduced", "cuts", "marginal", "lagrangian"]
)
def test_no_feedback_holds_a_rivals_name_or_bid_or_a_reserve(play, prices):
    auction = secretive_auction(prices=prices)
    play(auction)
    told = [auction.feedback("Me"), auction.bids("Me")]
    auction.end()
    told.append(auction.feedback("Me"))
    # Prices add up to the winning bids by design, so they are searched for all else.
    vectors = [*told[0].pop("prices"), *told[2].pop("prices")]
    assert all(set(vector) <= {"A", "B"} and 987.65 not in vector.values() for vector in vectors)
    text = json.dumps(told, allow_nan=False).lower()
    assert told[0]["ranks"] == {"A": 1, "B": 1, "C": 1}
    assert [each["winning_level"] for each in told[0]["levels"]] == [61.17, 71.17, None]
    assert [secret for secret in SECRETS if secret in text] == []


@pytest.mark.parametrize(
    "sent",
    [
        {"bids": [{"lot": "D", "price": 1}]},
        {"bids": [{"bidder": "Riva", "lot": "A", "price": 1}]},
        {"bids": [{"lot": "A", "price": 1, "reserve": 5}]},
        {"discounts": [{"measure": "lots", "threshold": 1, "percent": 1, "lots": "buyer=x"}]},
        {"discounts": [{"measure": "lots", "threshold": 1, "percent": 1, "lots": "tier=x"}]},
        {"bidders": [{"minority_owned": "yes"}]},
        {"bidders": [{"fixed_cost": 1}, {"fixed_cost": 2}]},
        {"rules": [{"measure": "winners", "max": 1}]},
        {"bids": "all of them"},
        {"bids": [{"lot": "A", "price": "low"}]},
        {"fixed_cost": [1]},
        ["bids"],
    ],
)
def test_a_refusal_tells_no_secret_and_changes_nothing(sent):
    auction = secretive_auction()
    auction.open()
    before = auction.state
    with pytest.raises(InputError) as refused:
        auction.submit("Me", sent)
    assert [secret for secret in SECRETS if secret in str(refused.value).lower()] == []
    assert auction.state is before


def test_only_columns_that_are_not_private_can_be_shown():
    assert "tier" in secretive_auction(show=["Tier"]).state.tender.public.lots.table.columns
    with pytest.raises(InputError, match="private"):
        secretive_auction(show=["reserve"])
