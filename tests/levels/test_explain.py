"""An explanation names the rival, the rule and the price; the bidder's version keeps secrets."""

import json
from dataclasses import replace

import pytest

import lotwise
from lotwise.pricing.levels import explain
from lotwise.reports.documents import notice_document
from lotwise.reports.render.text import to_text

LOTS = [
    {"lot": "North", "quantity": 10, "reserve": 777.77, "baseline": 555.55},
    {"lot": "South", "quantity": 10, "reserve": 777.77, "baseline": 555.55},
    {"lot": "Spare", "quantity": 1, "reserve": 61.23},
]
BIDS = [
    {"bidder": "Rivalco", "lot": "North", "price": 100},
    {"bidder": "Rivalco", "lot": "South", "price": 123.45},
    {"bidder": "Acme", "lot": "North", "price": 95},
    {"bidder": "Acme", "lot": "Spare", "price": 90},
]
RULES = [{"rule": "secret policy", "measure": "winners", "max": 1}]


@pytest.fixture(scope="module")
def market():
    return lotwise.Market.from_tables(lots=LOTS, bids=BIDS, rules=RULES)


def test_the_rival_the_rule_and_the_price_are_named(market):
    (bid,) = explain(market, lotwise.solve(market), "acme", "north").bids
    assert [line.bidder for line in bid.beaten_by] == ["Rivalco"]
    assert bid.loser.rules == ("secret policy",)
    assert bid.loser.winning_level == pytest.approx(100 - (777.77 - 123.45))
    assert "Without the rule 'secret policy' it would have won" in bid.text


def test_the_bidders_version_keeps_the_secrets(market):
    award = lotwise.solve(market, explain=True)
    told = explain(market, award, "Acme", for_bidder=True)
    notice = to_text(notice_document(market, award, "Acme"))
    for text in (str(told), told.to_json(), notice):
        assert "554.32" in text
        for secret in (
            "Rivalco",
            "123.45",
            "777.77",
            "555.55",
            "61.23",
            "secret policy",
            "reserve",
        ):
            assert secret not in text


def test_a_level_that_is_the_reserve_is_withheld_from_the_bidder():
    market = lotwise.Market.from_tables(lots=LOTS, bids=BIDS)
    award = lotwise.solve(market)
    (bid,) = explain(market, award, bid="Spare").bids
    assert (bid.loser.winning_level, bid.loser.causes) == (61.23, ("reserve",))
    assert "61.2" not in explain(market, award, "Acme", for_bidder=True).to_json()


def test_a_level_that_is_a_rivals_price_is_told_only_to_the_whole_percent():
    bids = [*BIDS[:2], {"bidder": "Acme", "lot": "South", "price": 150}]
    market = lotwise.Market.from_tables(lots=LOTS[:2], bids=bids)
    told = explain(market, lotwise.solve(market), "Acme", for_bidder=True)
    loser = told.bids[0].loser
    assert (loser.winning_level, loser.level_low, loser.level_high) == (None, 123, 124.5)
    assert "123.45" not in told.to_json()


@pytest.mark.parametrize(
    ("terms", "cause", "level"),
    [
        ({"price": 12}, "price", 10),
        ({"price": 9, "fixed_cost": 4}, "fixed_cost", 6),
        ({"price": 9, "group": "g"}, "own_terms", 5),
    ],
)
def test_causes(terms, cause, level):
    bids = [
        *({"bidder": "Rival", "lot": lot, "price": 10} for lot in "AB"),
        {"bidder": "Acme", "lot": "A", **terms},
        {"bidder": "Acme", "lot": "B", "price": 5, "group": "g"},
    ]
    loser = lotwise.solve(lotwise.Market.from_tables(bids=bids), explain=True).losers[0]
    assert (loser.bidder, loser.causes, loser.winning_level) == ("Acme", (cause,), level)


@pytest.mark.parametrize(
    ("bidder", "bid", "words"),
    [
        ("Acne", None, "Did you mean 'Acme'"),
        ("Acme", "Nort", "Did you mean 'North'"),
        (None, "North", "Name the bidder"),
    ],
)
def test_unknown_or_shared_names_are_refused(market, bidder, bid, words):
    with pytest.raises(lotwise.InputError, match=words):
        explain(market, lotwise.solve(market), bidder, bid)


def test_the_audit_finds_wrong_losers(market):
    award = lotwise.solve(market, explain=True)
    first, *rest = award.losers
    for forged in ([replace(first, winning_level=96.0)], [replace(first, price=94.0)], []):
        assert lotwise.verify(market, replace(award, losers=(*forged, *rest)))


def test_the_command(examples, run_lotwise):
    done = run_lotwise("explain", examples / "seven-objects.json", "--bidder", "B6", "--json")
    assert json.loads(done.stdout)["bids"][0]["winning_level"] == 13
    assert (
        run_lotwise("explain", examples / "hsieh-infeasible.json", "--bidder", "S1").returncode == 3
    )
