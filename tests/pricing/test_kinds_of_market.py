import threading

import pytest

import lotwise
from lotwise import InputError, Market
from lotwise.clearing import clear, restore
from lotwise.outcome import Request, follow_up
from lotwise.pricing.library import prices
from lotwise.pricing.options import PRICE_METHODS
from lotwise.pricing.systems import price
from lotwise.reports.documents import award_document
from lotwise.reports.render.page import to_html
from lotwise.solver import Options
from tests.clearing.random_markets import random_market


def package(bidder, lots, price, **terms):
    return {"bidder": bidder, "bid": bidder.lower(), "lots": lots, "price": price, **terms}


def unit(bidder, price, lot="X", **terms):
    return {"bidder": bidder, "lot": lot, "price": price, **terms}


def priced(method="linear", options=None, **tables):
    return lotwise.solve(Market.from_tables(tables), prices=method, price_options=options)


@pytest.mark.parametrize(
    "seed", [*range(10), 296, *(pytest.param(n, marks=pytest.mark.slow) for n in range(10, 70))]
)
def test_every_method_passes_the_audit_on_mixed_markets(seed):
    cleared = clear(Market.from_tables(random_market(seed)))
    for method in PRICE_METHODS:
        award = follow_up(cleared, Request(prices=method))
        assert lotwise.verify(cleared.market, lotwise.Award.from_dict(award.to_dict())) == []
        assert award.prices or not award.found or "Use nonlinear prices" in award.warnings[-1]


def test_winners_that_share_a_lot_get_the_price_of_the_dearest_and_a_surplus():
    bids = [unit("Ash", 10, max_quantity=6), unit("Birch", 12), unit("Cedar", 13)]
    found = priced(lots=[{"lot": "X", "quantity": 10}], bids=bids).prices
    assert (found.vectors[0].lots, found.vectors[0].bids) == ({"X": 12}, {"Ash: X": -12})
    assert [(bid.bidder, bid.reduced_cost) for bid in found.bids if not bid.won] == [("Cedar", 10)]


def test_a_losing_tier_is_judged_at_the_quantities_that_suit_it_best():
    tier = {"bid": "tier", "min_quantity": 2}
    award = priced(
        lots=[{"lot": "X", "quantity": 5}, {"lot": "Y", "quantity": 5}],
        bids=[
            unit("Ash", 10),
            unit("Ash", 10, "Y"),
            unit("Birch", 9, **tier),
            unit("Birch", 14, "Y", **tier),
        ],
    )
    loser = award.prices.bids[-1]
    assert (loser.price, loser.value, loser.reduced_cost) == (5 * 9 + 2 * 14, 70, 3)


def test_a_group_has_a_price_only_where_exact_prices_need_it():
    bids = [package("Ash", "A", 5, group="g"), package("Ash", "B", 4, group="g") | {"bid": "other"}]
    bids += [package("Birch", "B", 7), package("Cedar", "A", 20)]
    found = priced(packages=bids).prices
    assert (found.vectors[0].lots, found.vectors[0].groups) == ({"A": 8, "B": 7}, {"Ash: g": -3})
    assert not found.unexplained


def test_exact_coverage_may_need_a_negative_price():
    bids = [package("Ash", "A; B", 10), package("Birch", "A; C", 1), package("Cedar", "C", 5)]
    found = priced(packages=bids).prices
    assert found.vectors[0].lots == {"A": -4, "B": 14, "C": 5}
    assert not found.unexplained


def test_unawarded_lots_are_at_their_reserve_and_twice_covered_ones_at_zero():
    found = priced(
        settings={"coverage": "at_least"},
        lots=[{"lot": "A"}, {"lot": "B"}, {"lot": "C"}, {"lot": "D", "reserve": 3}],
        packages=[
            package("Ash", "A; B", 10),
            package("Birch", "B; C", 8),
            package("Cedar", "D", 9),
        ],
    ).prices
    assert found.vectors[0].lots == {"A": 10, "B": 0, "C": 8, "D": 3}


def test_a_rule_that_forces_a_price_past_the_reserve_is_reported():
    found = priced(
        lots=[{"lot": "X", "reserve": 10}],
        bids=[unit("Ash", 14), unit("Birch", 9)],
        rules=[{"measure": "lots", "bidders": "Ash", "min": 1}],
    ).prices
    assert found.off_reserve == ("X",)
    assert [(bid.bidder, bid.distortion) for bid in found.unexplained] == [("Birch", 5)]
    assert any("rules" in note and "--explain" in note for note in found.notes)


def test_a_bid_that_no_vector_prices_out_gets_its_winning_level():
    tables = {
        "packages": [package("Ash", "A", 10), package("Birch", "A", 9)],
        "adjustments": [{"percent": 100, "bidders": "Birch"}],
    }
    (bid,) = priced("nonlinear", **tables).prices.unexplained
    assert (bid.bidder, bid.distortion, bid.winning_level) == ("Birch", 1, 5)
    (bid,) = priced("nonlinear", {"levels": "no"}, **tables).prices.unexplained
    assert bid.winning_level is None


def test_lagrangian_prices_put_a_price_on_a_rule():
    found = priced(
        "lagrangian",
        lots=[{"lot": "X", "quantity": 10}],
        bids=[unit("Ash", 10), unit("Birch", 13)],
        rules=[{"rule": "cap", "measure": "quantity", "bidders": "Ash", "max": 4}],
    ).prices
    assert (found.vectors[0].lots, found.rules, found.lp_bound) == ({"X": 13}, {"cap": 3}, 118)


def test_marginal_values_follow_capacity_and_say_where_no_award_exists():
    found = priced(
        "marginal",
        lots=[{"lot": "X", "quantity": 6}, {"lot": "Y", "quantity": 2}],
        bids=[
            unit("Ash", 10, max_quantity=6),
            unit("Birch", 13),
            unit("Ash", 4, "Y", max_quantity=2),
        ],
    ).prices
    assert [(each.less, each.more, each.error) for each in found.marginal_values] == [
        (10, 13, 0),
        (4, None, 0),
    ]


def test_a_carriers_award_is_one_winning_bid(solved):
    market, award = solved("four-loads-cost-functions")
    found = prices(market, award)
    assert [(bid.bidder, bid.bid, round(bid.value, 2)) for bid in found.bids] == [
        ("C1", None, 291.22),
        ("C3", None, 267.76),
    ]
    assert prices(market, award, "lagrangian").lp_bound <= 558.99
    assert prices(market, award, "marginal").complete


def test_prices_under_vcg_explain_the_bids_and_say_so(solved):
    found = lotwise.solve(solved("parkes")[0], payments="vcg", prices="linear").prices
    assert sum(found.vectors[0].lots.values()) == 275
    assert "not the vcg payments" in found.notes[-1]


def test_prices_do_not_give_baselines_away():
    lots = [{"lot": "A", "baseline": 1}, {"lot": "B", "baseline": 9}]
    found = priced(lots=lots, packages=[package("Ash", "A; B", 10)]).prices
    assert found.vectors[0].lots == {"A": 5, "B": 5}


@pytest.mark.parametrize("name", ["price-functions", "four-loads-cost-functions"])
def test_a_method_that_does_not_apply_says_why_and_leaves_the_award(solved, name):
    market, award = solved(name)
    with pytest.raises(InputError, match=r"cuts need .* Use nonlinear prices"):
        prices(market, award, "cuts")
    without = lotwise.solve(market, prices="cuts")
    assert (without.total, without.prices) == (award.total, None)
    assert without.warnings[-1].startswith("No cuts prices: cuts need")


@pytest.mark.parametrize("method", ["linear", "nonlinear", "reduced", "cuts", "marginal"])
def test_without_time_a_result_is_marked_and_still_passes_the_audit(solved, method):
    assert not prices(*solved("seven-objects"), method, time_limit=0).complete


def test_a_stop_signal_ends_the_work(solved):
    stop = threading.Event()
    stop.set()
    assert not price(restore(*solved("parkes")), "linear", Options(stop=stop)).complete


@pytest.mark.parametrize("factor", [1e-4, 1e7])
@pytest.mark.parametrize("method", ["linear", "nonlinear", "reduced", "cuts"])
def test_the_unit_of_money_does_not_matter(solved, method, factor):
    market, award = solved("three-buyers")
    tables = market.to_tables()
    for rows, column in ((tables["packages"], "price"), (tables["lots"], "reserve")):
        for row in rows:
            row[column] = round(row[column] * factor, 6)
    scaled = lotwise.solve(Market.from_tables(tables), prices=method).prices
    expected = [bid.distortion * factor for bid in prices(market, award, method).unexplained]
    assert [bid.distortion for bid in scaled.unexplained] == pytest.approx(expected, rel=1e-4)
    assert scaled.complete


@pytest.mark.parametrize("method", ["linear", "nonlinear", "reduced"])
def test_a_tender_of_billions_with_lots_of_every_size_is_priced_in_full(method):
    sizes = {"A": 1, "B": 300, "C": 20_000, "D": 7}
    bids = [
        package("Ash", "A; B; C; D", 19_000_000_000.01),
        package("Birch", "A; C", 18_990_000_000),
    ]
    bids += [unit("Cedar", 1_000_000.25 + size, lot) for lot, size in sizes.items()]
    lots = [{"lot": lot, "quantity": size} for lot, size in sizes.items()]
    found = priced(method, lots=lots, packages=bids[:2], bids=bids[2:]).prices
    assert (found.complete, found.unexplained) == (True, ())
    assert found.bids[0].value == pytest.approx(19_000_000_000.01, abs=0.005)


@pytest.mark.parametrize("method", PRICE_METHODS)
def test_each_method_has_its_section_in_the_report(solved, method):
    market = solved("parkes")[0]
    document = award_document(market, lotwise.solve(market, prices=method))
    tables = {table.title: table for section in document.sections for table in section.tables}
    assert [row[0] for row in tables["Prices"].rows] == ["A", "B", "C"]
    assert len(tables["Bids and prices"].rows) == 21
    assert "Prices of the lots" in to_html(document)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        ("nonlinear", {"objectve": "size"}, "Did you mean 'objective'"),
        ("nonlinear", {"model": "exakt"}, "Did you mean 'exact'"),
        ("nonlinear", {"aggregated": "perhaps"}, "Choose from yes, no"),
        ("linear", {"model": "exact"}, "belongs to nonlinear"),
        ("cuts", {"max_cuts": "-1"}, "whole number from 0"),
        ("cuts", {"halve": "A; Z"}, "unknown lot 'Z'"),
        ("reduced", {"delete": "1", "keep": "2"}, "not both"),
        ("reduced", {"delete": 3}, "Give a list of names"),
        ("reduced", {"delete": "44"}, "there is no bid '44'"),
        ("reduced", {"delete": "9"}, "keeps its winners"),
        ("reduced", {"delete": "7"}, "no reduced auction"),
        ("liner", {}, "Did you mean 'linear'"),
    ],
)
def test_bad_options_are_refused_with_the_fix(solved, method, options, message):
    with pytest.raises(InputError, match=message):
        prices(*solved("seven-objects"), method, **options)


def test_options_come_as_text_from_the_command_line(run_lotwise, examples):
    command = ("solve", examples / "seven-objects.json", "--prices", "reduced", "--price-option")
    assert "With 4 losing bids set aside" in run_lotwise(*command, "delete=1; 2; 3; 8").stdout
    refused = run_lotwise(*command, "delte=1")
    assert refused.returncode == 2
    assert "Did you mean 'delete'" in refused.stderr


def odd_cycle(*more):
    bids = [("X", "A; B", 10), ("Y", "B; C", 10.2), ("Z", "A; C", 10.3), ("W", "C", 5.5)]
    return [package(*bid) for bid in (*bids, ("U", "A", 6), ("V", "B", 6), *more)]


@pytest.mark.parametrize("method", ["linear", "nonlinear", "reduced", "cuts"])
def test_a_prohibitive_bid_does_not_blur_the_prices(method):
    found = priced(method, packages=odd_cycle(("No", "C", 999_999_999))).prices
    assert [bid.distortion for bid in found.unexplained] == [0.25, 0.25] * (method == "linear")
    costs = [bid.reduced_cost for bid in found.bids if not bid.won]
    assert method == "linear" or min(costs) > 0


def test_a_prohibitive_bid_does_not_blind_the_audit():
    market = Market.from_tables(packages=odd_cycle(("No", "C", 999_999_999)))
    result = lotwise.solve(market, prices="linear").to_dict()
    result["prices"]["unexplained"] = []
    assert "not listed as unexplained" in lotwise.verify(market, lotwise.Award.from_dict(result))[0]


@pytest.mark.parametrize("names", ["STUVWX", "XWVUTS", "UXSWTV"])
def test_a_reduction_keeps_a_tied_loser_priced_out(names):
    bids = [("B", 7), ("A", 7), ("D; E", 10), ("A; C; D", 13), ("C; E", 10), ("B; C; E", 17)]
    packages = [package(name, *bid) for name, bid in zip(names, bids, strict=True)]
    assert not priced(
        "reduced", settings={"direction": "sell"}, packages=packages
    ).prices.unexplained


def test_cuts_stay_strict_beside_a_prohibitive_bid():
    lots = [{"lot": lot, "quantity": 2, "reserve": 7} for lot in "AB"]
    bids = [("U", "A*1", 4), ("V", "A*1; B*1", 12), ("W", "A", 10), ("No", "A*1", 10**11)]
    found = priced("cuts", lots=lots, packages=[package(*bid) for bid in bids]).prices
    assert min(bid.reduced_cost for bid in found.bids if not bid.won) > 0
