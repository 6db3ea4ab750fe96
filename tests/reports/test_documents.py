"""What a report says, on markets small enough to work out by hand."""

from dataclasses import replace

import pytest

import lotwise
from lotwise.market.tally import Savings, Tally
from lotwise.reports.content import Column, Document, Section, Table
from lotwise.reports.documents import award_document, notice_document
from lotwise.reports.render.page import to_html
from lotwise.reports.render.sheets import to_workbook
from lotwise.reports.render.text import to_text
from lotwise.reports.wording import Wording, percent
from tests.clearing.random_markets import random_market


def solved(**tables):
    market = lotwise.Market.from_tables(**tables)
    return market, lotwise.solve(market)


def bid(bidder, lot, price, **terms):
    return {"bidder": bidder, "lot": lot, "price": price, **terms}


def test_savings_leave_out_unawarded_units_and_lots_with_no_baseline():
    market, award = solved(
        lots=[
            {"lot": "part", "quantity": 10, "baseline": 10, "reserve": 20},
            {"lot": "new", "quantity": 1},
            {"lot": "unbid", "quantity": 5, "baseline": 1000},
        ],
        bids=[bid("A", "part", 8, max_quantity=6), bid("A", "new", 500)],
    )
    assert Tally(market, award).savings() == Savings(60, 48, 12)
    assert award_document(market, award).headline == (
        "2 of 3 lots go to 1 bidder for 548, 20.0% below the baseline where there is one. "
        "1 lot is awarded only in part."
    )


def test_a_fixed_cost_counts_against_savings_in_proportion():
    market, award = solved(
        lots=[{"lot": "old", "baseline": 100}, {"lot": "new"}],
        bidders=[{"bidder": "A", "fixed_cost": 40}],
        bids=[bid("A", "old", 75), bid("A", "new", 25)],
    )
    assert Tally(market, award).savings() == Savings(100, 105, -5)
    assert "5.0% above the baseline" in award_document(market, award).headline


def test_a_surplus_saves_nothing():
    market, award = solved(
        settings={"coverage": "at_least"},
        lots=[{"lot": "X", "quantity": 2, "baseline": 10}],
        packages=[{"bidder": "A", "lots": "X*5", "price": 18}],
    )
    assert Tally(market, award).savings() == Savings(20, 18, 2)


def test_in_a_sale_more_is_a_gain():
    market, award = solved(
        settings={"direction": "sell"},
        lots=[{"lot": "X", "baseline": 10}],
        bids=[bid("A", "X", 12)],
    )
    document = award_document(market, award)
    assert document.headline == "The lot goes to 1 bidder for 12, 20.0% above the baseline."
    assert (document.figures[1].label, document.figures[1].value) == ("Gain on baseline", 2)


@pytest.mark.parametrize(
    ("proof", "label"),
    [
        ({"bound": 90.0, "gap": 0.1}, "Within 10.0% of the best"),
        ({"bound": None, "gap": None}, "Not proven optimal"),
    ],
)
def test_an_unproven_award_says_so(proof, label):
    market, award = solved(bids=[bid("A", "X", 100)])
    verdict = award_document(
        market, replace(award, status="feasible", stopped="time_limit", **proof)
    ).verdicts[0]
    assert (verdict.label, verdict.tone) == (label, "caution")
    assert "time limit" in verdict.detail


def test_a_doctored_award_gets_no_report(freight):
    market, award = freight
    with pytest.raises(lotwise.InputError, match="The total is given as"):
        award_document(market, replace(award, total=award.total - 1))


def test_no_award_claims_no_audit():
    document = award_document(
        *solved(lots=[{"lot": "X", "quantity": 2}], bids=[bid("A", "X", 1, max_quantity=1)])
    )
    assert document.headline == "No award can exist."
    assert [verdict.label for verdict in document.verdicts] == ["Proven impossible"]


def test_random_markets_render_and_their_tables_add_up():
    added = 0
    for seed in range(40):
        market = lotwise.Market.from_tables(random_market(seed))
        award = lotwise.solve(market, backups=1, allow_shortfall=seed % 2 == 0)
        document = award_document(market, award)
        assert document.headline in to_html(document)
        assert (
            to_text(document)
            and to_workbook(document)
            and to_workbook(notice_document(market, award, "Ash"))
        )
        for table in (
            table for section in document.sections for table in section.tables if table.total
        ):
            for at, column in enumerate(table.columns):
                if column.kind == "money":
                    assert sum(row[at] or 0 for row in table.rows) == pytest.approx(
                        table.total[at], abs=1e-6
                    )
                    added += 1
    assert added > 30


def test_the_terminal_summary_is_short_aligned_and_harmless():
    rows = [["漢字", 1], ["\x1b[2Jevil\nname", 22], ["x" * 200, 333], *[["more", 1]] * 5000]
    table = Table("T", [Column("Name"), Column("Sum", "count")], rows, brief=3)
    text = to_text(Document("Test", "", "Short.", [Section("All", tables=[table])]), width=40)
    assert text.splitlines()[3:] == [
        "  Name                               Sum",
        "  漢字                                 1",
        "  \ufffd[2Jevil name                       22",
        "  xxxxxxxxxxxxxxxxxxxxxxxxxxxxxx...  333",
        "  ... and 5,000 more rows",
    ]


def test_numbers_read_well():
    assert [Wording("usd").money(-1234.5), Wording("CHF").money(20), Wording().money(-0.001)] == [
        "-$1,234.50",
        "20 CHF",
        "0",
    ]
    assert [percent(0.12345), percent(0.0000234), percent(0)] == ["12.3%", "0.0023%", "0.0%"]
    assert [Wording().cell(price, "price") for price in (1234.5678, 0.01234, 5)] == [
        "1,234.57",
        "0.01234",
        "5.00",
    ]


def test_a_narrow_terminal_loses_counts_but_no_amount():
    columns = [Column("Name"), Column("Amount", "money"), Column("Winners", "count")]
    table = Table("T", columns, [["Ash", 1234567.5, 3]], brief=1)
    text = to_text(Document("Test", "", "Short.", [Section("All", tables=[table])]), width=24)
    assert text.splitlines()[-2:] == [
        "  Ash   1,234,567.50",
        "  ... and 1 more column in a wider window",
    ]


def test_what_is_paid_stands_beside_what_was_bid():
    market = lotwise.Market.from_tables(bids=[bid("A", "X", 100), bid("B", "X", 130)])
    figures = award_document(market, lotwise.solve(market, payments="vcg")).figures
    assert [(each.label, each.value, each.note) for each in figures[:2]] == [
        ("Winning bids", 100, ""),
        ("Payments", 130, "by the VCG rule"),
    ]
