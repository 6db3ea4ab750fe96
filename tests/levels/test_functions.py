"""A cost function's level, against the market with all its figures cut a little more and less."""

import copy
import os

import pytest

import lotwise
from tests.cost_functions import bundles

SEEDS = int(os.environ.get("LOTWISE_SEEDS", 8))


def solve(tables, **options):
    return lotwise.solve(lotwise.Market.from_tables(tables), **options)


def cut(tables, bidder, share):
    tables = copy.deepcopy(tables)
    for table in ("carriers", "carrier_loads", "carrier_moves", "model_variables"):
        for row in bundles.rows_of(tables, table, bidder) if table in tables else ():
            for column in {"loaded_rate", "empty_rate", "cost"} & set(row):
                row[column] -= share * abs(row[column])
    return tables


def wins(tables, bidder, award):
    other = solve(tables)
    return bidder in [each.bidder for each in other.bidders] and other.objective < award.objective


def test_a_losing_carrier_is_told_its_nearest_bundle(examples):
    market = lotwise.read(examples / "four-loads-cost-functions.json")
    (loser,) = lotwise.solve(market, explain=True).losers
    assert (loser.bidder, loser.lots, loser.price) == ("C2", ("L1", "L4"), 335.20)
    assert loser.winning_level == pytest.approx(291.22, abs=0.011)


def test_levels_of_carriers_and_models():
    exact = 0
    for seed in range(SEEDS):
        tables = bundles.random_market(seed)
        for row in tables["carrier_moves"] + tables.get("model_variables", []):
            row["cost"] = abs(row["cost"])  # so that the level gives the share of the cut
        award = solve(tables, explain=True)
        for loser in award.losers or ():
            if loser.proof == "never":
                assert not wins(cut(tables, loser.bidder, 0.999), loser.bidder, award), seed
            elif loser.winning_level is not None and loser.price:
                exact += 1
                share = 1 - loser.winning_level / loser.price
                assert wins(cut(tables, loser.bidder, share + 0.001), loser.bidder, award), seed
                assert not wins(cut(tables, loser.bidder, share - 0.001), loser.bidder, award), seed
    assert exact > SEEDS / 2
