"""An auction's phases, its endings and its history."""

import copy
import json
import pickle

import pytest

import lotwise
from lotwise import InputError
from lotwise.rounds import (
    Auction,
    AuctionFormat,
    Job,
    OutOfTurn,
    apply,
    check_history,
    decide,
    replay,
)

BID = {"bids": [{"lot": "A", "price": 5}]}


def test_seven_objects_goes_26_28_28_and_stops(examples):
    deleted = {"delete": [[f"B{bid}", f"{bid}"] for bid in (1, 2, 3, 8)]}
    market = lotwise.read(examples / "seven-objects.json")
    auction = Auction(market, {"name": "reduced", "price_options": deleted})
    while not auction.reason_to_end():
        auction.open()
        for bidder in auction.state.bidders:
            for loser in auction.feedback(bidder).get("reduced_costs", ()):
                [row] = auction.bids(bidder)["standing"]["packages"]
                price = round(loser["price"] + loser["reduced_cost"], 2)
                auction.submit(bidder, {"packages": [row | {"price": price}]})
        auction.close()
        auction.clear()
        auction.amend(format={"price_options": {"keep": []}})
    assert [award.total for award in auction.awards] == [26, 28, 28]
    assert auction.reason_to_end() == "still"
    assert auction.market.bids.lump_sum.tolist() == [28, 18, 18, 10, 28, 13, 5, 28, 28]


def test_a_round_without_bids_or_without_an_award_does_not_wedge(auction_of, play):
    auction = auction_of({"A": 1, "B": 1}, rules=[{"measure": "winners", "max": 1}])
    assert play(auction).status == "no_solution"
    assert play(auction, X={"A": 5}, Y={"B": 6}).status == "infeasible"
    auction.amend(rules=[])
    assert auction.clear().total == 11
    auction.amend(rules=[{"measure": "winners", "max": 1}])
    assert (auction.end().status, auction.phase) == ("infeasible", "waiting")
    auction.amend(reserves={"a": 9})
    assert (auction.end().objective, auction.phase) == (15, "ended")
    assert check_history(auction.events, solve=True) == []


def test_starting_bids_count_as_submitted_and_sending_again_replaces(auction_of):
    auction = auction_of({"A": 1}, bids=[{"bidder": b, "lot": "A", "price": 3} for b in "XY"])
    auction.open()
    auction.submit("x", {"bids": [{"lot": "A", "price": 1}]})
    auction.submit("X", {"bids": [{"lot": "A", "price": 9}]})
    auction.invite("Late")
    auction.submit("late", {"bids": [{"lot": "A", "price": 2}]})
    auction.submit("late", {})
    auction.close()
    assert [(each.bidder, each.amount) for each in auction.clear().bidders] == [("Y", 3)]


def test_deadlines_and_ready_flags_close_a_round(auction_of):
    auction = auction_of({"A": 1}, {"round_seconds": 100, "ends_at": 1000})
    auction.open(at=0)
    with pytest.raises(OutOfTurn, match="deadline"):
        auction.submit("X", BID, at=100)
    with pytest.raises(InputError, match="brought forward"):
        auction.extend(50, at=10)
    auction.extend(200, at=99)
    auction.submit("X", BID, at=150)
    assert (auction.can_close(at=199), auction.can_close(at=200)) == (False, True)
    for bidder in "XY":
        auction.ready(bidder)
    assert not auction.can_close()
    assert decide.due(apply(auction.state, decide.bar(auction.state, "Z", at=150)), at=151)
    auction.ready("Z")
    auction.close()
    assert auction.events[-1]["reason"] == "ready"
    auction.clear()
    auction.open(at=950)
    assert auction.state.deadline == 1000


@pytest.mark.parametrize(
    ("format", "rounds", "reason"),
    [
        ("sealed", 1, "rounds"),
        ({"rounds": 4}, 4, "rounds"),
        ({"end_when_quiet": True}, 4, "quiet"),
        ({"end_when_still": 1}, 2, "still"),
        ({"end_when_still": 2}, 3, "still"),
    ],
)
def test_each_ending(auction_of, play, format, rounds, reason):
    auction = auction_of({"A": 1}, format)
    while not auction.reason_to_end():
        play(auction, X={"A": 5}, Y={"A": max(9 - auction.round, 7)})
    assert (auction.round, auction.reason_to_end()) == (rounds, reason)
    with pytest.raises(OutOfTurn, match="End the auction"):
        auction.open()


def test_the_end_brings_payments_and_shares(examples, play):
    auction = Auction(
        lotwise.read(examples / "three-buyers.json"),
        {"name": "sealed", "share": "shapley", "price_options": {"exact_lots": 8}},
    )
    assert play(auction).shares is None
    assert sum(auction.end().shares.buyers.values()) == pytest.approx(591.04)
    auction = Auction(
        lotwise.read(examples / "threshold.json"), {"name": "sealed", "payments": "core"}
    )
    play(auction)
    assert "awards" not in auction.feedback("B2")
    assert [winner.payment for winner in auction.end().bidders] == [67.5, 32.5]
    assert auction.feedback("B2")["payment"] == 67.5
    assert check_history(auction.events, solve=True) == []


def test_a_late_event_or_result_is_refused(auction_of):
    auction = auction_of({"A": 1})
    auction.open()
    late = decide.submit(auction.state, "Y", BID, at=1)
    auction.submit("X", BID)
    auction.close()
    outcome = pickle.loads(pickle.dumps(Job.of(auction.state))).run()
    state = apply(auction.state, decide.failed(auction.state, "out of memory", at=2))
    assert (state.phase, state.award.status) == ("waiting", "no_solution")
    with pytest.raises(OutOfTurn):
        decide.cleared(apply(state, decide.clear_again(state, at=3)), outcome, at=4)
    for when in (auction.state, apply(state, decide.open_round(state, at=3))):
        with pytest.raises(OutOfTurn):
            apply(when, late)


def test_a_replay_solves_nothing_and_a_check_finds_changes(auction_of, play, monkeypatch):
    auction = auction_of({"A": 1}, {"decrement": 1})
    play(auction, X={"A": 5}, Y={"A": 7})
    play(auction, Y={"A": 4})
    auction.end()
    events = json.loads(json.dumps(auction.events))
    with monkeypatch.context() as patch:
        patch.delattr(Job, "run")
        assert replay(events) == auction.state
        assert check_history(events) == []

    def with_price(event, price):
        changed = copy.deepcopy(events)
        changed[event]["tables"]["bids"][0]["price"] = price
        return changed

    assert "The total is given as 5, but it is 6" in " ".join(check_history(with_price(2, 6)))
    assert "should have been refused" in check_history(with_price(7, 6.5))[0]
    assert "clearing again gives 4.5" in check_history(with_price(3, 4.5)[:6], solve=True)[0]
    assert "cannot be replayed" in check_history(events[:1] + events[2:])[0]
    with pytest.raises(InputError, match="upgrade lotwise"):
        replay([events[0] | {"format": 2}])


def test_the_earliest_bid_wins_a_tie_by_the_auctions_clock(auction_of):
    auction = auction_of({"A": 1}, settings={"tie_break": "earliest"})
    auction.open()
    auction.submit("Y", BID, at=10)
    auction.submit("X", {"bids": [{"lot": "A", "price": 5, "submitted": 1}]}, at=20)
    auction.close()
    assert auction.clear().bidders[0].bidder == "Y"


@pytest.mark.parametrize(
    "options",
    [
        "dutch",
        {"round": 3},
        {"rounds": 0},
        {"rounds": 2.5},
        {"rounds": True},
        {"bids": ["binding"]},
        {"feedback": ["rivals"]},
        {"feedback": 3},
        {"improvement": "prices"},
        {"improvement": "decrement"},
        {"payments": "free"},
        {"time_limit": float("nan")},
        {"end_when_quiet": "yes"},
        {"price_options": []},
        {"price_options": {"keep": []}},
    ],
)
def test_a_bad_format_is_refused(options):
    with pytest.raises(InputError):
        AuctionFormat.of(options)


def test_prices_that_cannot_be_had_hold_up_neither_a_round_nor_the_end(auction_of, play):
    auction = auction_of(
        {"A": 1},
        {
            "feedback": "prices",
            "price_options": {"delete": ["no such bid"]},
            "prices": "reduced",
            "payments": "vcg",
        },
    )
    assert "No reduced prices" in play(auction, X={"A": 5}, Y={"A": 7}).warnings[-1]
    assert auction.feedback("X")["prices"] == []
    assert auction.end().bidders[0].payment == 7
