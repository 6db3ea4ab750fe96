"""The values of Bjørndal and Jørnsten, Drexl et al., Crainic et al. and Mansouri."""

from dataclasses import replace

import numpy as np
import pytest

import lotwise
from lotwise.clearing import restore
from lotwise.market.results.prices import Cut, PriceVector, Unexplained
from lotwise.pricing.describe import describe
from lotwise.pricing.library import prices
from lotwise.pricing.offers import offers_of


def by_bid(found, field):
    return [getattr(bid, field) for bid in sorted(found.bids, key=lambda bid: int(bid.bid))]


def raised(market, found):
    tables = market.to_tables()
    for bid, rise in zip(tables["packages"], by_bid(found, "greatest_reduced_cost"), strict=True):
        bid["price"] += rise
    return lotwise.Market.from_tables(tables)


def test_reduced_auctions_follow_the_paper_through_its_three_rounds(solved):
    market, award = solved("seven-objects")
    first = prices(market, award, "reduced", delete="1; 2; 3; 8")
    assert by_bid(first, "greatest_reduced_cost") == [5, 7, 7, 1, 2, 1, 1, 7, 0]

    market = raised(market, first)
    award = lotwise.solve(market, prices="lagrangian")
    assert (award.total, award.prices.lp_bound) == (28, 33.5)
    assert {line.bid for line in award.awards} == {"4", "6", "7"}
    second = prices(market, award, "reduced", keep=[("B4", "4"), "B6: 6", "7"])
    assert by_bid(second, "greatest_reduced_cost") == [6, 1, 1, 0, 6, 0, 0, 6, 2]

    market = raised(market, second)
    award = lotwise.solve(market, prices="lagrangian")
    assert (award.total, award.prices.lp_bound) == (28, 37)
    # Every bid is now in some optimal award, so a function that proves it leaves no margin.
    function = prices(market, award, "cuts")
    assert function.lp_bound == 28
    assert by_bid(function, "reduced_cost") == [0] * 9


@pytest.mark.parametrize("bid", ["1", "2"])
def test_deleting_one_bid_gives_duals_that_do_not_price_it_out(solved, bid):
    found = prices(*solved("seven-objects"), "reduced", delete=[bid])
    assert [each.bid for each in found.unexplained] == [bid]


def test_our_reduction_is_smaller_than_the_papers(solved):
    found = prices(*solved("seven-objects"), "reduced")
    assert sum(bid.deleted for bid in found.bids) == 3
    assert min(by_bid(found, "greatest_reduced_cost")[:8]) > 0


def test_marginal_values_and_lp_levels(solved):
    found = prices(*solved("seven-objects"), "marginal")
    less, more = (list(vector.lots.values()) for vector in found.vectors)
    assert less == [0, 0, 7, 0, 7, 5, 10]
    assert more == [1, 0, 5, 0, 5, 4, 9]
    assert by_bid(found, "lp_level") == [36, 25, 23, 10.5, 30, 13.5, 6, 36, 27]
    assert found.complete


def test_the_papers_cut_is_enough_to_price_out_every_loser(solved):
    found = prices(*solved("seven-objects"), "cuts", halve="A; C; E")
    assert [(cut.lots, cut.divisor) for cut in found.cuts] == [({"A": 1, "C": 1, "E": 1}, 2)]
    assert min(by_bid(found, "reduced_cost")[:8]) > 0
    assert found.lp_bound == 26


def test_the_papers_price_function_has_the_printed_reduced_costs(solved):
    market, award = solved("seven-objects")
    found = prices(market, award, "cuts", halve="A; C; E")
    lots = dict(zip("ABCDEFG", [0, 0, 4.9, 0, 6.86, 4.01, 9.01], strict=True))
    printed = [0.09, 0.13, 2.09, 0.01, 1.99, 0.98, 0.01, 0.13, 0]

    def audited(costs):
        bids = tuple(
            replace(bid, reduced_cost=cost, value=bid.price + cost)
            for bid in found.bids
            for cost in [costs[int(bid.bid) - 1]]
        )
        cut = Cut({"A": 1, "C": 1, "E": 1}, {}, {}, {}, 2, 1.22)
        stated = replace(found, vectors=(PriceVector(lots, {}),), cuts=(cut,), bids=bids)
        return lotwise.verify(market, replace(award, prices=stated))

    assert audited(printed) == []
    assert audited([0.1, *printed[1:]])


@pytest.mark.parametrize(
    ("name", "bound"), [("seven-objects", 26.5), ("parkes", 300), ("price-functions", 7053.09)]
)
def test_lp_bounds(solved, name, bound):
    assert prices(*solved(name), "lagrangian").lp_bound == pytest.approx(bound, abs=0.005)


def test_the_duals_of_price_functions_are_the_printed_ones(solved):
    lots = prices(*solved("price-functions"), "lagrangian").vectors[0].lots
    assert list(lots.values()) == pytest.approx([0, 96.03, 71.28, 170.94, 55.44])


@pytest.mark.parametrize("model", ["heuristic", "exact"])
@pytest.mark.parametrize("objective", ["count", "value", "size", "distance"])
def test_two_vectors_explain_parkes_and_one_does_not(solved, model, objective):
    found = prices(*solved("parkes"), "nonlinear", model=model, objective=objective)
    assert (len(found.vectors), found.unexplained, found.complete) == (2, (), True)
    assert {bid.bid for bid in prices(*solved("parkes")).unexplained} == {"12", "20"}


@pytest.mark.parametrize(
    ("vector", "left"),
    [
        ((125, 75, 75), Unexplained("B2", "12", 200, 50)),
        ((60, 140, 75), Unexplained("B3", "20", 200, 65)),
    ],
)
def test_each_printed_vector_of_parkes_leaves_one_bid(solved, vector, left):
    offers = offers_of(restore(*solved("parkes")))
    whole = np.append(vector, np.zeros(offers.goods - 3))
    assert describe("nonlinear", offers, [whole]).unexplained == (left,)


def test_the_aggregated_form_matches_only_the_total(solved):
    found = prices(*solved("parkes"), "nonlinear", aggregated=True)
    assert found.aggregated
    assert not found.unexplained
    for vector in found.vectors:
        assert sum(vector.lots.values()) + sum(vector.groups.values()) == pytest.approx(275)


def test_three_buyers_has_the_greatest_distortion_of_the_reference(solved):
    found = prices(*solved("three-buyers"))
    assert found.unexplained[0].distortion == pytest.approx(19.39)
    assert sum(found.vectors[0].lots.values()) == pytest.approx(591.04)
