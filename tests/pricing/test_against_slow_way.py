import itertools

import numpy as np
import pytest
from scipy import sparse

import lotwise
from lotwise.pricing.clock import Clock
from lotwise.pricing.lexicographic import greatest, least
from lotwise.pricing.library import prices
from lotwise.pricing.region import Region
from tests.pricing.slow_way import Book, Polytope, package_market, renamed


def cleared(seed, **terms):
    book = Book(package_market(seed, **terms))
    award = lotwise.solve(book.market)
    return book, award, book.winners(award)


def lot_prices(book, found):
    return np.array([[vector.lots[lot] for lot in book.lots] for vector in found.vectors])


def degenerate_region(rng, width, blocks):
    rows = sparse.block_diag([rng.integers(0, 2, (width // 2, width)) for _ in range(blocks)])
    rows, size = rows.toarray().astype(float), width * blocks
    limits = rows @ rng.integers(0, 3, size)
    equal = rng.random(len(rows)) < 0.4
    box = Region.box(np.zeros(size), np.full(size, 4.0), 10.0)
    region = box.with_rows(sparse.csr_array(rows), np.where(equal, limits, -np.inf), limits)
    plain = Polytope(
        np.vstack([rows, -rows[equal]]), np.append(limits, -limits[equal]), [(0, 4)] * size
    )
    return region.inhabited(), plain


@pytest.mark.parametrize(
    ("seed", "width", "blocks"),
    [
        *((seed, 4, 2) for seed in range(6)),
        *(pytest.param(seed, 30, 2, marks=pytest.mark.slow) for seed in range(2)),
    ],
)
def test_lexicographic_minima_match_probing_each_row(seed, width, blocks):
    rng = np.random.default_rng(seed)
    region, plain = degenerate_region(rng, width, blocks)
    size = region.width
    goals = np.vstack([np.eye(size), rng.integers(-1, 2, (3, size))])
    offsets = rng.integers(0, 3, len(goals)) + rng.random(len(goals)) * (width > 10)
    found = least(region, sparse.csr_array(goals), offsets, Clock())
    assert found.point == pytest.approx(plain.least(goals, offsets).only_point(), abs=1e-4)
    most = greatest(region, sparse.csr_array(goals), Clock())
    assert most == pytest.approx([plain.most(goal) for goal in goals], abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_linear_prices_match_probing_each_row(seed):
    book, award, won = cleared(seed)
    even = (book.price / book.holds.sum(axis=1))[won] @ book.holds[won]
    expected = book.price_set(won).least(np.eye(len(book.lots)), even).only_point()
    assert lot_prices(book, prices(book.market, award))[0] == pytest.approx(expected, abs=1e-5)


def test_linear_prices_do_not_depend_on_order_or_names():
    compared = 0
    for seed in range(30):
        tables = package_market(seed, spread=2)
        if len(Book(tables).optimal_awards()) > 1:
            continue
        other, new = renamed(tables, seed)
        first, second = (
            lotwise.solve(lotwise.Market.from_tables(each), prices="linear").prices.vectors[0].lots
            for each in (tables, other)
        )
        assert {new[lot]: price for lot, price in first.items()} == pytest.approx(second, abs=1e-7)
        compared += 1
    assert compared >= 10


@pytest.mark.parametrize("seed", range(8))
def test_nonlinear_prices_miss_only_bids_that_no_vector_prices_out(seed):
    book, award, won = cleared(seed, bids=18, spread=7)
    region = book.supporting(won)
    hopeless = {
        name
        for name, holds, price in zip(book.bids, book.holds, book.price, strict=True)
        if region.most(-book.sign * holds) + book.sign * price < -1e-6
    }
    assert {bid.bid for bid in prices(book.market, award, "nonlinear").unexplained} == hopeless
    assert book.sign > 0 or not hopeless


@pytest.mark.parametrize(
    ("seed", "objective"), [(3, "count"), (5, "count"), (5, "value"), (8, "size")]
)
def test_the_first_exact_vector_prices_out_as_much_as_any(seed, objective):
    book, award, won = cleared(seed, bids=20, direction="sell")
    worth = {"count": np.ones(20), "value": book.price, "size": book.holds.sum(axis=1)}[objective]
    found = prices(book.market, award, "nonlinear", model="exact", objective=objective)
    missed = worth[book.holds @ lot_prices(book, found)[0] < book.price - 1e-6].sum()
    region, losers = book.supporting(won), np.flatnonzero(~won)
    for count in range(4):
        for dropped in itertools.combinations(losers, count):
            kept = np.setdiff1d(losers, dropped)
            if worth[list(dropped)].sum() < missed:
                assert region.within(-book.holds[kept], -book.price[kept]).most(np.zeros(6)) < 0


@pytest.mark.parametrize("seed", range(5))
def test_a_reduction_has_the_true_reduced_costs_and_no_bid_to_spare(seed):
    book, award, won = cleared(seed, bids=16)
    found = {bid.bid: bid for bid in prices(book.market, award, "reduced").bids}
    deleted = np.array([found[name].deleted for name in book.bids])
    goals, offsets = book.sign * book.holds, book.sign * book.price

    def best(kept):
        region = book.supporting(won).within(goals[kept], offsets[kept])
        return offsets + np.array([region.most(-goal) for goal in goals])

    costs = best(~deleted)
    stated = [found[name].greatest_reduced_cost for name in book.bids]
    assert stated == pytest.approx(costs, abs=1e-5)
    assert list(costs > 1e-6) == list(best(won) > 1e-6)
    for bid in np.flatnonzero(deleted):
        assert (best(~deleted | (np.arange(16) == bid)) > 1e-6).sum() < (costs > 1e-6).sum() or (
            costs[bid] < 0
        )


@pytest.mark.parametrize("seed", range(16))
def test_cuts_strictly_price_out_each_bid_that_is_in_no_optimal_award(seed):
    book, award, _ = cleared(seed, bids=15)
    found = prices(book.market, award, "cuts")
    costs = {bid.bid: bid.reduced_cost for bid in found.bids}
    assert [costs[name] > 0 for name in book.bids] == list(~book.optimal_awards().any(axis=0))
    assert found.lp_bound == pytest.approx(award.objective)


@pytest.mark.slow
def test_cuts_explain_a_dense_auction_without_claiming_a_proof(shared_data):
    market = lotwise.read(shared_data / "cats" / "arbitrary_120_40_seed1.txt")
    award = lotwise.solve(market, prices="cuts", time_limit=200)
    assert all(bid.reduced_cost > 0 for bid in award.prices.bids if not bid.won)
    assert award.prices.lp_bound > award.objective
    assert "does not prove it optimal" in award.prices.notes[-1]
