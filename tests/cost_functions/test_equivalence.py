"""Proposition 2 of Beil, Cohn and Sinha: a cost function bids what listing every bundle would."""

import math
import os

import pytest

import lotwise
from lotwise.clearing import restore
from lotwise.clearing.kinds.carriers.quote import price_bundle
from tests.cost_functions import bundles

SEEDS = int(os.environ.get("LOTWISE_SEEDS", 120))


def batches(count, first=0):
    return [range(at, min(at + 20, first + count)) for at in range(first, first + count, 20)]


def solve(tables, **options):
    return lotwise.solve(lotwise.Market.from_tables(tables), **options)


@pytest.mark.parametrize("seeds", batches(SEEDS), ids=str)
def test_the_optimum_is_that_of_every_bundle_listed(seeds):
    for seed in seeds:
        tables = bundles.random_market(seed)
        award, expected = solve(tables), solve(bundles.listed(tables))
        assert award.status == expected.status, seed
        if not award.found:
            continue
        assert award.objective == pytest.approx(expected.objective, abs=0.0051), seed
        fixed = {row["bidder"]: row.get("fixed_cost", 0) for row in tables["bidders"]}
        for winner in award.bidders:
            won = {a.lot: a.quantity for a in award.awards if a.bidder == winner.bidder}
            cost = bundles.bundle_cost(tables, winner.bidder, won) + fixed[winner.bidder]
            assert winner.amount == pytest.approx(cost, abs=0.0101), seed


@pytest.mark.parametrize("seeds", batches(SEEDS // 4, 1000), ids=str)
def test_vcg_premiums_are_those_of_every_bundle_listed(seeds):
    def premiums(award):
        return {
            winner.bidder: math.inf if winner.payment is None else winner.payment - winner.amount
            for winner in award.bidders
        }

    for seed in seeds:
        tables = bundles.random_market(seed)
        ours, theirs = (
            premiums(solve(t, payments="vcg")) for t in (tables, bundles.listed(tables))
        )
        # Who wins in only one of two equally good awards has no premium.
        for bidder in ours | theirs:
            assert ours.get(bidder, 0) == pytest.approx(theirs.get(bidder, 0), abs=0.021), seed


@pytest.mark.parametrize("seeds", batches(SEEDS // 6, 2000), ids=str)
def test_any_bundle_is_priced_at_its_cheapest_tours(seeds):
    for seed in seeds:
        tables = bundles.random_market(seed)
        market = lotwise.Market.from_tables(tables)
        for bundle in bundles.all_bundles(tables):
            quote, cost = (
                price_bundle(market, "C0", bundle),
                bundles.tour_cost(tables, "C0", bundle),
            )
            assert quote.proven, seed
            assert quote.cost == (pytest.approx(cost, abs=0.0051) if cost < math.inf else None), (
                seed
            )


@pytest.mark.parametrize("seeds", batches(SEEDS // 6, 3000), ids=str)
def test_row_order_changes_nothing_and_an_award_can_be_restored(seeds):
    for seed in seeds:
        tables = bundles.random_market(seed)
        market = lotwise.Market.from_tables(bundles.shuffled(tables, seed))
        award = lotwise.solve(market, threads=1)
        assert award.to_dict() | {"warnings": []} == solve(tables).to_dict() | {"warnings": []}, (
            seed
        )
        if award.found:
            cleared = restore(market, lotwise.Award.from_dict(award.to_dict()))
            assert cleared.model.satisfied_by(cleared.solution.x), seed
            assert cleared.solution.objective == pytest.approx(award.objective, abs=0.0051), seed
