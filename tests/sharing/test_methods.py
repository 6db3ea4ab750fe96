"""The three procedures against reference values and against one LP for every question."""

import itertools
import math

import numpy as np
import pytest

import lotwise
from lotwise import Market, samples
from lotwise.pricing.options import SHARE_METHODS
from lotwise.sharing.library import shares
from tests.pricing.slow_way import Book, package_market, renamed

THREE_BUYERS = {
    "lowest": [117.590, 89.270, 115.315, 42.450, 28.050, 124.68],
    "highest": [138.860, 120.795, 146.840, 84.610, 59.575, 124.68],
    "max-gain": [120.344, 105.033, 131.077, 66.094, 43.813, 124.68],
    "min-loss": [130.789, 105.033, 131.077, 55.649, 43.813, 124.68],
    "shapley": [126.452, 103.260, 131.077, 61.758, 43.813, 124.68],
}


def column(found, field="unit_price"):
    return [getattr(lot, field) or 0 for lot in found.lot_ranges]


@pytest.mark.parametrize("method", SHARE_METHODS)
def test_three_buyers(examples, method):
    found = lotwise.solve(lotwise.read(examples / "three-buyers.json"), share=method).shares
    assert column(found) == pytest.approx(THREE_BUYERS[method], abs=6e-4)
    assert list(found.lots.values()) == pytest.approx(THREE_BUYERS[method], abs=0.01)
    for end in ("lowest", "highest"):
        assert column(found, end) == pytest.approx(THREE_BUYERS[end])
    assert math.fsum(found.buyers.values()) == pytest.approx(591.04, abs=1e-9)
    assert (found.greatest_distortion, found.in_price_set) == (19.39, method != "shapley")


def shapley_by_orders(region, players, size):
    worth = {
        frozenset(coalition): region.most(np.isin(np.arange(size), coalition))
        for count in range(len(players) + 1)
        for coalition in itertools.combinations(players, count)
    }
    values = np.zeros(size)
    for order in itertools.permutations(players):
        for at, player in enumerate(order):
            values[player] += worth[frozenset(order[: at + 1])] - worth[frozenset(order[:at])]
    return values / math.factorial(len(players))


@pytest.mark.parametrize(
    "seed", [*range(5), *(pytest.param(n, marks=pytest.mark.slow) for n in range(5, 25))]
)
def test_shares_match_probing_each_row(seed):
    tables = package_market(seed)
    book = Book(tables)
    award = lotwise.solve(book.market)
    won, each = book.winners(award), np.eye(6)
    region, awarded = book.price_set(won), won @ book.holds > 0
    best, worst = (
        side * np.array([region.most(side * book.sign * lot) for lot in each]) for side in (-1, 1)
    )
    expected = {
        "max-gain": region.least(book.sign * each, worst).only_point(),
        "min-loss": region.least(book.sign * each, best).only_point(),
        "shapley": sum(
            shapley_by_orders(region, np.flatnonzero(bid), 6) for bid in book.holds[won]
        ),
    }
    owned = np.array([[lot["buyer"] == buyer for lot in tables["lots"]] for buyer in "PQR"])
    owned = owned[owned.any(axis=1)] * awarded
    low, high = (
        side * np.array([region.most(side * 1.0 * lots) for lots in owned]) for side in (-1, 1)
    )
    for method, prices in expected.items():
        found = shares(book.market, award, method)
        assert column(found) == pytest.approx(prices * awarded, abs=1e-5)
        assert [bill.lowest for bill in found.buyer_ranges] == pytest.approx(low, abs=1e-4)
        assert [bill.highest for bill in found.buyer_ranges] == pytest.approx(high, abs=1e-4)
        paying = high > 1e-6
        gaps = 1 - (owned @ prices)[paying] / ((low + high) / 2)[paying]
        measures = (gaps.mean(), gaps.std(), (high - low).mean() / award.total)
        assert tuple(vars(found.fairness).values()) == pytest.approx(measures, abs=1e-5)


def test_shares_do_not_depend_on_order_names_or_owners():
    compared = 0
    for seed in range(24):
        tables = package_market(seed, spread=2)
        if len(Book(tables).optimal_awards()) > 1:
            continue
        other, new = renamed(tables, seed)
        alone = {**tables, "lots": [{**lot, "buyer": "One"} for lot in tables["lots"]]}
        shuffled = {**tables, "lots": tables["lots"][::-1], "packages": tables["packages"][::-1]}
        method = SHARE_METHODS[seed % 3]
        first, second, third, fourth = (
            lotwise.solve(Market.from_tables(each), share=method).shares
            for each in (tables, other, alone, shuffled)
        )
        moved = {lot.lot: lot.unit_price for lot in second.lot_ranges}
        assert [moved[new[lot]] or 0 for lot in first.lots] == pytest.approx(
            column(first), abs=1e-7
        )
        assert (third.lots, fourth) == (first.lots, first)
        compared += 1
    assert compared >= 9


def one_large_package(size):
    lots = [f"L{number}" for number in range(size)]
    bids = [("; ".join(lots), 10 * size)] + [(lot, 12 + at % 4) for at, lot in enumerate(lots)]
    bids += [("; ".join(lots[at : at + 3]), 33 + at % 3) for at in range(size - 2)]
    market = Market.from_tables(
        lots=[{"lot": lot, "buyer": "PQ"[at % 2]} for at, lot in enumerate(lots)],
        packages=[
            {"bidder": f"S{at}", "lots": held, "price": price}
            for at, (held, price) in enumerate(bids)
        ],
    )
    return market, lotwise.solve(market)


def test_shapley_is_exact_for_twelve_lots_and_sampling_agrees_within_its_error():
    market, award = one_large_package(12)
    exact = shares(market, award, "shapley", time_limit=300)
    sampled = shares(market, award, "shapley", exact_lots=11, samples=120, seed=5, time_limit=300)
    assert (exact.seed, any(column(exact, "error")), sampled.seed) == (None, False, 5)
    misses = np.abs(np.subtract(column(exact), column(sampled))) / column(sampled, "error")
    assert 0.2 < misses.mean() < 1.5
    assert misses.max() < 4
    assert all(bill.error for bill in sampled.buyer_ranges)


def test_sampling_follows_its_seed():
    market, award = one_large_package(14)
    first, again, other = (
        shares(market, award, "shapley", samples=4, seed=seed) for seed in (1, 1, 2)
    )
    assert first == again
    assert first.lots != other.lots


@pytest.mark.parametrize("method", SHARE_METHODS)
def test_without_time_the_bills_still_add_up_and_say_that_they_are_unfinished(method):
    market = samples.generate("pooled", seed=1, lots=20, bids=60)
    award = lotwise.solve(market)
    found = shares(market, award, method, time_limit=0)
    assert not found.complete
    assert "Time ran out" in found.notes[0]
    assert math.fsum(found.buyers.values()) == pytest.approx(award.total)
