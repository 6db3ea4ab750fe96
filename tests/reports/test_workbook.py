import io

import openpyxl
import pytest

import lotwise
from lotwise.reports.content import Column, Document, Section, Table
from lotwise.reports.render import sheets


def records(sheet):
    header, *rows = sheet.iter_rows(values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows if row[0] not in (None, "Total")]


def test_the_sheets_add_up_to_the_award(freight, book_of):
    market, award = freight
    book = book_of(market, award)
    assert book.sheetnames == [
        "Summary",
        "Awards by bidder",
        "Savings by lot",
        "Awards by lot",
        "Unawarded lots",
        "Rules",
        "Backups",
    ]
    for name in ("Awards by bidder", "Awards by lot"):
        assert sum(row["Amount"] for row in records(book[name])) == pytest.approx(
            award.total, abs=0.001
        )
    today = sum(lot["baseline"] * lot["quantity"] for lot in market.to_tables()["lots"])
    saved = sum(row["Savings"] for row in records(book["Savings by lot"]))
    assert saved == pytest.approx(today - award.total, abs=0.001)
    assert {row["Rule"]: row["Slack"] for row in records(book["Rules"])} == {
        rule.rule: rule.slack for rule in award.rules
    }
    assert len(records(book["Backups"])) == len(award.backups)


def test_tables_have_formats_frozen_headers_filters_and_widths(freight, book_of):
    book = book_of(*freight)
    for sheet in book.worksheets[1:]:
        assert sheet.freeze_panes == "B2"
        assert sheet.auto_filter.ref.endswith(str(len(records(sheet)) + 1))
    sheet = book["Awards by bidder"]
    assert [cell.number_format for cell in sheet[2][1:]] == [
        "#,##0",
        "#,##0",
        '"$"#,##0.00',
        "0.0%",
    ]
    assert sheet.column_dimensions["A"].width > len("Hollowmere Logistics")


def test_names_stay_text(hostile, book_of):
    cells = [cell for sheet in book_of(*hostile) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {"=1+1", "{=A1}", "<script>", "00501"} <= {cell.value for cell in cells}


def test_any_title_makes_a_sheet_and_a_long_table_goes_on(monkeypatch):
    monkeypatch.setattr(sheets, "SHEET_ROWS", 4)
    titles = ["Summary", "a/b: [c]'", "x" * 40, "X" * 41]
    tables = [Table(title, [Column("n", "count")], [[1], [2], [3]]) for title in titles]
    document = Document("Test", "", "Sheets.", [Section("All", tables=tables)])
    book = openpyxl.load_workbook(io.BytesIO(sheets.to_workbook(document)))
    assert [row["n"] for sheet in book.worksheets[1:] for row in records(sheet)] == [1, 2, 3] * 4


def test_a_row_with_a_long_name_is_tall_enough_for_it(tmp_path):
    market = lotwise.Market.from_tables(bids=[{"bidder": "Long " * 24, "lot": "A", "price": 1}])
    lotwise.write_reports(market, lotwise.solve(market), tmp_path)
    sheet = openpyxl.load_workbook(tmp_path / "award.xlsx")["Awards by bidder"]
    assert sheet.row_dimensions[2].height == 45
