"""report.html in a real browser."""

import math
import shutil
import subprocess

import pytest

from lotwise.reports.comparison import comparison_document
from lotwise.reports.content import (
    Bars,
    Column,
    Document,
    Lines,
    Map,
    Ranges,
    Route,
    Section,
    Series,
    Table,
)
from lotwise.reports.documents import award_document
from lotwise.reports.render.page import to_html
from lotwise.scenarios import compare


@pytest.fixture
def visit(chromium, tmp_path):
    """Opens a document, and fails the test on any console message, dialog or request."""
    page, path, trouble = chromium.new_page(), tmp_path / "report.html", []
    page.on("console", lambda message: trouble.append(message.text))
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda sent: sent.url == path.as_uri() or trouble.append(sent.url))

    def open_page(document):
        path.write_text(to_html(document), encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert trouble == []


def long_table(count):
    rows = [
        [f"Lot {at}", "Zoë" if at % 100 == 0 else "Al", at * 7.5 - 50 if at != 3 else None]
        for at in range(count)
    ]
    table = Table(
        "Rows",
        [Column("Lot"), Column("Who"), Column("Amount", "money")],
        rows,
        total=["Total", None, 1],
    )
    return Document("Test", "", "Rows.", [Section("All", tables=[table])])


def test_it_leads_with_the_answer_its_certainty_and_the_audit(visit, freight):
    market, award = freight
    page = visit(award_document(market, award))
    assert f"All 44 lots go to 6 bidders for ${award.total:,.2f}" in page.inner_text("h1")
    assert page.locator(".verdict b").all_inner_texts() == ["Proven optimal", "Audit passed"]
    assert page.locator(".route").count() == len(award.awards)
    assert page.locator(".land").count() == 1


def test_bars_are_in_proportion(visit, freight):
    bars = visit(award_document(*freight)).locator(".bars").first.locator("rect").all()
    widths = [bar.bounding_box()["width"] for bar in bars]
    amounts = sorted((winner.amount for winner in freight[1].bidders), reverse=True)
    assert [w / widths[0] for w in widths] == pytest.approx(
        [a / amounts[0] for a in amounts], abs=0.01
    )


def test_the_map_picks_out_one_winner(visit, freight):
    page = visit(award_document(*freight))
    page.get_by_role("button", name="Elkhollow Express").click()
    won = sum(line.bidder == "Elkhollow Express" for line in freight[1].awards)
    assert page.locator(".route:not(.faded)").count() == won


def test_names_stay_text(visit, hostile):
    page = visit(award_document(*hostile))
    cells = page.locator("td").all_inner_texts()
    assert {"<script>", "</script><script>alert(1)</script>", "=1+1", "@SUM(A1) {{ 7*7 }}"} <= set(
        cells
    )
    assert page.locator("img, [onload], script:not([type])").count() == 1
    assert page.title().endswith("</title><img src=x onerror=alert(1)>")


def test_a_long_table_is_searched_sorted_and_paged_as_a_whole(visit):
    page = visit(long_table(5000))
    first = page.locator("tbody td").first
    assert page.locator("*").count() < 200
    page.get_by_role("button", name="Next").click()
    assert first.inner_text() == "Lot 15"
    page.get_by_role("button", name="Amount").click()
    assert first.inner_text() == "Lot 4999"
    page.get_by_role("button", name="Amount").click()
    assert page.locator("tbody td.number").all_inner_texts()[:4] == [
        "-50.00",
        "-42.50",
        "-35.00",
        "-20.00",
    ]
    page.get_by_role("button", name="Lot").click()
    assert page.locator("tbody td:first-child").all_inner_texts()[9:11] == ["Lot 9", "Lot 10"]
    page.get_by_role("searchbox").fill("zoe 4900")
    assert page.locator("tbody td").all_inner_texts() == ["Lot 4900", "Zoë", "36,700.00"]
    assert page.locator("tfoot").is_hidden()
    page.get_by_role("searchbox").fill("nobody")
    assert page.get_by_role("status").inner_text() == "No row matches."


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext")
def test_print_has_every_row_and_a_header_on_each_page(visit):
    printed = visit(long_table(120)).pdf()
    text = subprocess.run(
        ["pdftotext", "-", "-"], input=printed, capture_output=True
    ).stdout.decode()
    assert "Lot 119" in text
    assert text.count("Amount") == text.count("\f") > 1


def test_nothing_overflows_a_phone(visit, freight):
    market, award = freight
    comparison = compare(market, scenarios=["No brokers"], winners=[1, 3, 9])
    for document in (award_document(market, award), comparison_document(market, comparison)):
        page = visit(document)
        page.set_viewport_size({"width": 360, "height": 700})
        assert page.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize(
    "values", [[0, 0], [None, math.nan], [-5, math.inf], [1e15, 1e15], [1e-7, 2e-7]]
)
def test_charts_draw_odd_values(visit, values):
    series, labels = [Series("s", values)], ["a", "b"]
    charts = [
        Bars("Bars", labels, series),
        Ranges("Ranges", labels, values, values[::-1], marks=series),
        Lines("Lines", "x", [1, 1], series),
        Map("Map", {"a": (1, 1), "b": (1, 1)}, [Route("a", "b", weight=0)], True),
        Bars("Empty", [], []),
    ]
    page = visit(Document("Test", "", "Charts.", [Section("All", charts=charts)]))
    assert page.locator("figure").count() == 4
