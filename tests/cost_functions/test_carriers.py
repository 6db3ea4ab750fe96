"""Carriers on the paper's market of four loads."""

import json
import random
import subprocess
import sys
from dataclasses import replace

import pytest

import lotwise
from lotwise.reports.documents import award_document, notice_document
from lotwise.reports.render.page import to_html
from tests.cost_functions import bundles


def solve(tables, **options):
    return lotwise.solve(lotwise.Market.from_tables(tables), **options)


def test_the_papers_award_and_vcg_payments(four_loads):
    award = solve(four_loads, payments="vcg")
    assert (award.status, award.total) == ("optimal", 558.98)
    assert [(w.bidder, w.amount, w.payment) for w in award.bidders] == [
        ("C1", 291.22, 320.78),
        ("C3", 267.76, 300.42),
    ]
    assert [(t.lots, t.trips, t.loaded_miles, t.empty_miles) for t in award.tours] == [
        (("L1", "L4"), 1, 182.46, 113.14),
        (("L2", "L3"), 1, 213.14, 82.46),
    ]


def test_bundles_cost_what_the_papers_table_says(four_loads, examples):
    market = lotwise.Market.from_tables(four_loads)
    for package in json.loads((examples / "four-loads-packages.json").read_text())["packages"]:
        lots = [lot.strip() for lot in package["lots"].split(";")]
        misprinted = (package["bidder"], lots) == ("C2", ["L1", "L3", "L4"])
        cost = lotwise.price_bundle(market, package["bidder"], lots).cost
        assert cost == pytest.approx(449.66 if misprinted else package["price"], abs=0.0101)


def test_a_truck_cannot_chain_two_cheap_backhauls(four_loads):
    """L1 runs from A to D. The way back by C would be free, but takes two moves."""
    four_loads["lots"].append({"lot": "L5", "origin": "C", "destination": "B"})
    four_loads["carrier_moves"] += [
        {"bidder": "C1", "from": "D", "to": "C", "cost": 0},
        {"bidder": "C1", "from": "C", "to": "A", "cost": 0},
    ]
    market = lotwise.Market.from_tables(four_loads)
    assert lotwise.price_bundle(market, "C1", ["L1"]).cost == 110 + 80


def test_a_tour_of_exactly_the_limit_is_allowed(four_loads):
    four_loads["lots"] = four_loads["lots"][:1]
    for limit, status in ((200, "optimal"), (199.999, "infeasible")):
        four_loads["carriers"] = [c | {"max_tour_miles": limit} for c in four_loads["carriers"]]
        assert solve(four_loads).status == status


@pytest.mark.parametrize("limits", [{}, {"max_miles": 700}, {"max_tour_miles": 290}], ids=str)
def test_divisible_lanes_are_averages(four_loads, limits):
    """Twice the volumes in whole loads can do no better than twice the cost."""

    def total(scale, **terms):
        lots = [lot | {"quantity": 1.5 * scale, **terms} for lot in four_loads["lots"]]
        scaled = {name: v * (scale if name == "max_miles" else 1) for name, v in limits.items()}
        carriers = [carrier | scaled for carrier in four_loads["carriers"]]
        award = solve(four_loads | {"lots": lots, "carriers": carriers})
        assert award.status == "optimal"
        return award.total

    assert total(2, divisible=True) == pytest.approx(2 * total(1), abs=0.02)
    assert total(2, divisible=True) <= total(2)


def test_carriers_mix_with_packages_unit_bids_and_discounts(four_loads):
    four_loads["lots"].append({"lot": "Pallets", "quantity": 10})
    four_loads["packages"] = [{"bidder": "P", "lots": "L2; L3", "price": 260}]
    four_loads["bids"] = [
        {"bidder": "C1", "lot": "Pallets", "price": 10},
        {"bidder": "P", "lot": "Pallets", "price": 9},
    ]
    four_loads["discounts"] = [{"bidder": "C1", "measure": "lots", "threshold": 3, "percent": 20}]
    award = solve(four_loads)
    assert [(w.bidder, w.amount) for w in award.bidders] == [("C1", 291.22 + 80), ("P", 260)]
    four_loads["bidders"] = [{"bidder": "C1", "max_bids": 1}]
    assert solve(four_loads).total == 291.22 + 260 + 90


def test_a_minimum_spend_is_not_met_with_needless_miles(four_loads):
    """For L1 and L4, C1 could charge 346.68 by driving each out and back."""
    four_loads["rules"] = [{"measure": "spend", "bidders": "C1", "min": 305}]
    market = lotwise.Market.from_tables(four_loads)
    award = lotwise.solve(market)
    won = [line.lot for line in award.awards if line.bidder == "C1"]
    assert award.status == "optimal"
    assert 305 <= award.bidders[0].amount == lotwise.price_bundle(market, "C1", won).cost


@pytest.mark.parametrize(
    ("limit", "status"), [({}, "infeasible"), ({"max_miles": 5000}, "no_solution")], ids=str
)
def test_a_spend_that_only_padding_reaches_is_never_awarded(four_loads, limit, status):
    """On divisible lanes that can be proven only of a carrier without limits."""
    four_loads["lots"] = [lot | {"divisible": True} for lot in four_loads["lots"]]
    four_loads["carriers"][0] |= limit
    market = lotwise.Market.from_tables(four_loads)
    most = lotwise.price_bundle(market, "C1", ["L1", "L2", "L3", "L4"]).cost
    four_loads["rules"] = [{"measure": "spend", "bidders": "C1", "min": most + 60}]
    assert solve(four_loads).status == status


@pytest.mark.parametrize("seed", [6263, 6376])
def test_divisible_lanes_keep_a_minimum_spend(seed):
    tables, rng = bundles.random_market(seed, limits=False), random.Random(seed)
    in_whole_loads = solve(tables)
    for lot in tables["lots"]:
        lot["divisible"] = rng.random() < 0.6
    award = solve(tables)
    assert award.status == "optimal"
    assert award.objective <= in_whole_loads.objective


def changed_tour(award, **changes):
    return replace(award, tours=(replace(award.tours[0], **changes), *award.tours[1:]))


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"cost": 291.0}, "The cost of the tour"),
        ({"empty_miles": 100.0}, "The empty length"),
        ({"trips": 2}, "its tours haul 2"),
        ({"trips": 0.5}, "cannot be driven"),
        ({"lots": ("L1",)}, "its tours haul 0"),
        ({"lots": ("L1", "L9")}, "not a lane"),
        ({"bidder": "Nobody"}, "not a carrier"),
    ],
)
def test_the_audit_recosts_tours(four_loads, changes, fault):
    market = lotwise.Market.from_tables(four_loads)
    assert fault in " ".join(lotwise.verify(market, changed_tour(lotwise.solve(market), **changes)))


@pytest.mark.parametrize("limit", [{"max_miles": 295}, {"min_miles": 296}, {"max_tour_miles": 295}])
def test_the_audit_checks_limits(four_loads, limit):
    award = solve(four_loads)
    four_loads["carriers"][0] |= limit
    (fault,) = lotwise.verify(lotwise.Market.from_tables(four_loads), award)
    assert next(iter(limit)) in fault


def test_the_audit_refuses_tours_that_are_not_the_cheapest(four_loads):
    four_loads["lots"] = [four_loads["lots"][0], four_loads["lots"][3]]
    four_loads |= {"carriers": four_loads["carriers"][:1], "carrier_moves": []}
    apart = solve(four_loads | {"carriers": [four_loads["carriers"][0] | {"max_tour_miles": 250}]})
    assert lotwise.verify(lotwise.Market.from_tables(four_loads), apart) == [
        "The tours of C1 are not the cheapest for the loads it wins."
    ]


def test_the_report_draws_tours_and_a_notice_shows_only_ones_own(four_loads):
    market = lotwise.Market.from_tables(four_loads)
    award = lotwise.solve(market)
    report = to_html(award_document(market, award))
    assert "A → D → C ⇢ A" in report
    assert "C3, C to B: 1 empty" in report
    notice = to_html(notice_document(market, award, "C1"))
    assert "A → D → C ⇢ A" in notice
    assert "C3" not in notice


def test_a_small_market_does_not_load_numba():
    script = "import lotwise.samples as s, lotwise, sys; lotwise.solve(s.generate('truckload', lots=12, bidders=3, max_tour_miles=3000)); sys.exit('numba' in sys.modules)"  # noqa: E501
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 0
