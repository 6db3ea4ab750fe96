"""Linear models, synergies and resources, buying and selling."""

import random
from dataclasses import replace
from itertools import combinations, product

import pytest

import lotwise
from lotwise import samples


def market_of(bid, lots, prices, **tables):
    rival = [{"bidder": "Rival", "lot": lot, "price": price} for lot, price in prices.items()]
    return lotwise.Market.from_tables(bid.to_tables(), lots=lots, bids=rival, **tables)


def amounts(market):
    award = lotwise.solve(market)
    assert award.status == "optimal"
    return {winner.bidder: winner.amount for winner in award.bidders}


def test_a_loser_neither_pays_its_fixed_cost_nor_earns_its_rebate():
    for cost in (50, -50):
        bid = lotwise.LinearBid("M")
        bid.require(bid.supply("A", cost=100) >= 1)
        bid.variable("always", cost=cost, min=1, max=1)
        assert amounts(market_of(bid, [{"lot": "A"}], {"A": 10})) == {"Rival": 10}


def test_a_model_that_needs_more_than_the_lot_has_just_loses():
    bid = lotwise.LinearBid("M")
    bid.supply("A", cost=1, min=5)
    assert amounts(market_of(bid, [{"lot": "A", "quantity": 3}], {"A": 10})) == {"Rival": 30}


def test_a_model_takes_all_of_a_lot_that_may_not_be_split_or_none():
    for capacity, winners in ((3, {"Rival": 40}), (4, {"M": 5})):
        bid = lotwise.LinearBid("M")
        bid.require(
            bid.supply("A", cost=1, max=3) + bid.supply("A", cost=2, name="more") <= capacity
        )
        lots = [{"lot": "A", "quantity": 4, "split": "no"}]
        assert amounts(market_of(bid, lots, {"A": 10})) == winners


def test_a_models_amount_is_its_true_bid_under_a_rule_on_spend():
    """Idle overtime would meet the minimum for 5 more, and a second lot costs 20 more."""

    def market(**overtime):
        bid = lotwise.LinearBid("M")
        bid.require(
            bid.supply("A", cost=10) + bid.supply("B", cost=30)
            <= 2 + bid.variable("overtime", cost=1, **overtime)
        )
        rules = [{"measure": "spend", "bidders": "M", "min": 15}]
        return market_of(bid, [{"lot": "A"}, {"lot": "B"}], {"A": 12, "B": 10}, rules=rules)

    assert amounts(market(max=50)) == {"M": 40}
    with pytest.raises(lotwise.InputError, match=r"'overtime' of M .* Give it a max"):
        lotwise.solve(market())


def test_a_buyer_cannot_shade_its_model_to_fit_a_cap_on_spend():
    bid = lotwise.LinearBid("M")
    bid.require(bid.variable("resale", cost=5, max=4) <= 4 * bid.supply("A", cost=10))
    terms = {"lots": [{"lot": "A"}], "prices": {"A": 20}, "settings": {"direction": "sell"}}
    assert amounts(market_of(bid, **terms)) == {"M": 30}
    cap = [{"measure": "spend", "bidders": "M", "max": 25}]
    assert amounts(market_of(bid, **terms, rules=cap)) == {"Rival": 20}


def test_a_model_supplies_fractions_of_a_divisible_lot():
    bid = lotwise.LinearBid("M")
    bid.require(3 * bid.supply("A", cost=3) - bid.variable("extra", cost=10) <= 1)
    market = market_of(bid, [{"lot": "A", "divisible": True}], {"A": 30})
    assert amounts(market) == {"M": 1, "Rival": 20}


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        ({"overtime hours": 39}, "constraint 'machine hours'"),
        ({"overtime hours": 41}, "must be at most 40"),
        ({"set up for Kraft": 0.9}, "must be whole"),
        ({"set up for Tissue": 1}, "The amount of Millbrack Paper"),
        ({"Kraft": 99}, "its model supplies 99"),
        ({"Kraft": "100"}, "is not a number"),
        ({"other": 1}, "has no variable 'other'"),
    ],
)
def test_the_audit_checks_a_models_values(changed, fault):
    market = samples.demo("linear-model")
    award = lotwise.solve(market)
    values = award.details["models"]["Millbrack Paper"] | changed
    award = replace(award, details={"models": {"Millbrack Paper": values}})
    assert fault in " ".join(lotwise.verify(market, award))


@pytest.mark.parametrize("direction", ["buy", "sell"])
def test_synergies_of_either_sign_agree_with_trying_every_award(direction):
    lots, bidders = "ABCD", "XYZ"
    for seed in range(30):
        rng = random.Random(seed)
        price = {pair: rng.randint(5, 30) for pair in product(bidders, lots)}
        pairs = [(bidder, *pair) for bidder in bidders for pair in combinations(lots, 2)]
        value = {each: rng.randint(-15, 15) for each in rng.sample(pairs, 8)}
        side, limit = rng.choice(["min", "max"]), rng.randint(15, 50)
        totals = []
        for owners in product([*bidders, None] if direction == "sell" else bidders, repeat=4):
            won = dict(zip(lots, owners, strict=True))
            spend = dict.fromkeys(bidders, 0)
            for bidder, *named in [*price, *value]:
                if all(won[lot] == bidder for lot in named):
                    spend[bidder] += (price | value)[bidder, *named]
            if spend["X"] >= limit if side == "min" else spend["X"] <= limit:
                totals.append(sum(spend.values()))
        market = lotwise.Market.from_tables(
            settings={"direction": direction},
            bids=[{"bidder": b, "lot": lot, "price": p} for (b, lot), p in price.items()],
            synergies=[
                {"bidder": b, "lot": lot, "other_lot": other, "value": v}
                for (b, lot, other), v in value.items()
            ],
            rules=[{"measure": "spend", "bidders": "X", side: limit}],
        )
        best = (max if direction == "sell" else min)(totals, default=None)
        assert lotwise.solve(market).total == best, seed


def test_the_audit_counts_synergies_and_resources():
    for name, table, column, fault in (
        ("spectrum", "synergies", "value", "The total is given as"),
        ("resources", "resources", "available", "of its resource 'mill hours', but has 449"),
    ):
        market = samples.demo(name)
        award, tables = lotwise.solve(market), market.to_tables()
        tables[table] = [row | {column: row[column] - 1} for row in tables[table]]
        assert fault in " ".join(lotwise.verify(lotwise.Market.from_tables(tables), award))


def test_a_synergy_on_a_lot_not_bid_on_is_warned_of():
    market = lotwise.Market.from_tables(
        bids=[{"bidder": "X", "lot": "A", "price": 5}, {"bidder": "Y", "lot": "B", "price": 5}],
        synergies=[{"bidder": "X", "lot": "A", "other_lot": "B", "value": -3}],
    )
    award = lotwise.solve(market)
    assert award.total == 10
    assert "A with B of X" in award.warnings[0]
