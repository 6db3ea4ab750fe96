"""The audit accepts exactly the awards that brute force allows, and rejects each kind of lie."""

import random
from dataclasses import replace

import pytest

import lotwise
from tests.clearing import brute_force
from tests.clearing.random_markets import random_market


@pytest.fixture(scope="module")
def market():
    return lotwise.Market.from_tables(
        lots=[
            {"lot": "A", "quantity": 10},
            {"lot": "B", "quantity": 4, "split": "no"},
            {"lot": "C", "reserve": 5},
        ],
        bidders=[{"bidder": "x", "fixed_cost": 3}, {"bidder": "z", "max_bids": 1}],
        bids=[
            {
                "bidder": "x",
                "bid": "a",
                "lot": "A",
                "price": 1,
                "min_quantity": 2,
                "max_quantity": 8,
            },
            {"bidder": "y", "bid": "a", "lot": "A", "price": 2, "group": "g", "plan": "p"},
            {"bidder": "y", "bid": "b", "lot": "B", "price": 9, "group": "g"},
            {"bidder": "y", "bid": "c", "lot": "C", "price": 9, "plan": "q"},
            {"bidder": "z", "bid": "c", "lot": "C", "price": 9},
        ],
        packages=[{"bidder": "z", "bid": "p", "lots": "A*1; B", "price": 8}],
        discounts=[{"bidder": "x", "measure": "quantity", "threshold": 6, "percent": 10}],
        rules=[{"rule": "cap", "measure": "quantity", "bidders": "x", "max": 7}],
    )


@pytest.fixture(scope="module")
def award(market):
    award = lotwise.solve(market)
    assert (award.total, award.objective) == (21.3, 26.3)
    return award


def with_lines(award, text):
    lines = [line.split() for line in text.split(",")]
    kind = type(award.awards[0])
    return replace(award, awards=tuple(kind(*line[:3], float(line[3])) for line in lines))


@pytest.mark.parametrize(
    ("lines", "fault"),
    [
        ("x a A 7, y a A 1, z p A 1, z p B 4", "needs 10 units, but 9"),
        ("x a A 7, y a A 3, z p A 1, z p B 4", "has 10 units, but 11"),
        ("x a A 8, y a A 1, z p A 1, z p B 4", "Rule 'cap' is broken"),
        ("x a A 1, y a A 8, z p A 1, z p B 4", "is for 2 to 8"),
        ("x a A 6.5, y a A 2.5, z p A 1, z p B 4", "whole units"),
        ("x a A 7, y a A 3, z p B 4", "gets 0 of lot A, but it is for 1"),
        ("x a A 7, y a A 3, y b B 4", "group 'g'"),
        ("x a A 7, y b B 2", "may not be split"),
        ("x a A 7, y a A 2, z p A 1, z p B 4, y c C 1", "more than one of its plans"),
        ("x a A 7, y a A 2, z p A 1, z p B 4, z c C 1", "max_bids"),
        ("x a A 7, y a A 2, z p A 1, z p B 4, x a C 1", "made no bid 'a' on lot C"),
        ("x a A 7, y q A 2, z p A 1, z p B 4", "made no bid 'q'"),
        ("x a A 7, w a A 2, z p A 1, z p B 4", "bidder 'w'"),
        ("x a A 7, y a D 2, z p A 1, z p B 4", "lot 'D'"),
        ("x a A 7, y a A 1, y a A 1, z p A 1, z p B 4", "listed twice"),
        ("x a A 7, y a A 2, z p A 1, z p B 4, z c C -1", "gets -1.0 units"),
        ("x a A 5, y a A 4, z p A 1, z p B 4", "The amount of x is given as 9.3, but it is 8"),
    ],
)
def test_doctored_lines(market, award, lines, fault):
    assert any(fault in each for each in lotwise.verify(market, with_lines(award, lines)))


def first(rows, **changes):
    return (replace(rows[0], **changes), *rows[1:])


@pytest.mark.parametrize(
    ("doctor", "fault"),
    [
        (lambda a: {"total": 21.31}, "The total"),
        (lambda a: {"total": None}, "The total is missing"),
        (lambda a: {"objective": 21.3, "bound": 21.3}, "The objective"),
        (lambda a: {"bound": 27}, "is beaten"),
        (lambda a: {"bound": 20}, "The gap is given"),
        (lambda a: {"bound": 13.15, "gap": 0.5}, "status is optimal, but the gap"),
        (lambda a: {"bound": None}, "no bound"),
        (lambda a: {"status": "infeasible"}, "holds an award"),
        (lambda a: {"unawarded": ()}, "unawarded quantity of lot C"),
        (lambda a: {"bidders": a.bidders[1:]}, "not listed among the winners"),
        (lambda a: {"bidders": a.bidders + a.bidders[:1]}, "twice"),
        (lambda a: {"bidders": first(a.bidders, amount=9.31, payment=9.31)}, "amount"),
        (lambda a: {"bidders": first(a.bidders, payment=9.31)}, "The payment of x"),
        (lambda a: {"awards": first(a.awards, amount=7)}, "The amount of x on lot A"),
        (lambda a: {"rules": first(a.rules, slack=1)}, "slack of rule 'cap'"),
        (lambda a: {"rules": first(a.rules, value=6)}, "rule 'cap'"),
    ],
)
def test_doctored_figures(market, award, doctor, fault):
    assert any(fault in each for each in lotwise.verify(market, replace(award, **doctor(award))))


def test_a_saved_award_comes_back_whole_and_passes(market, award):
    assert lotwise.Award.from_dict(award.to_dict()) == award
    assert lotwise.verify(market, with_lines(award, "x a A 7, y a A 2, z p A 1, z p B 4")) == []


def test_changed_quantities_break_the_terms_just_when_brute_force_says_so():
    """Only faults in the terms count here: the figures of a changed award are stale anyway."""
    verdicts = set()
    for seed in range(150):
        tables, rng = random_market(seed), random.Random(seed)
        market = lotwise.Market.from_tables(tables)
        award = lotwise.solve(market)
        allowed = {
            frozenset(line[:4] for line in each.lines) for each in brute_force.all_awards(tables)
        }
        for _ in range(4 * bool(award.awards)):
            lines = [
                replace(line, quantity=line.quantity + rng.choice([-1, 0, 1]))
                for line in award.awards
            ]
            lines = tuple(line for line in lines if line.quantity)
            faults = lotwise.verify(market, replace(award, awards=lines))
            broken = any(
                not fault.startswith("The ") and "winners twice" not in fault for fault in faults
            )
            verdicts.add(broken)
            listed = frozenset((line.bidder, line.bid, line.lot, line.quantity) for line in lines)
            assert broken == (listed not in allowed), seed
    assert verdicts == {True, False}


def test_an_award_that_fails_is_withheld(market, monkeypatch):
    monkeypatch.setattr("lotwise.clearing.logic.charge_fixed_costs", lambda draft: None)
    with pytest.raises(lotwise.AuditError, match="amount of x"):
        lotwise.solve(market)
