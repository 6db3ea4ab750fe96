"""Published bid tabulations, unchanged, against their published results."""

import pytest

import lotwise

INDOT = {"columns": {"lot": "ProjectID+Pay Item+Description"}}


def test_indot_low_bids(shared_data):
    market = lotwise.read(shared_data / "sheets" / "indot-2026-05-07.csv", **INDOT)
    one_each = market.with_tables(rules=[{"measure": "winners", "per": "ProjectID", "max": 1}])
    assert lotwise.solve(market).total == 29_445_300.43
    assert lotwise.solve(one_each).total == 34_397_806.69


def test_indot_several_prices_for_one_lot(shared_data):
    with pytest.raises(lotwise.InputError) as caught:
        lotwise.read(shared_data / "sheets" / "indot-2025-11-19.xls", **INDOT)
    first = caught.value.faults[0].message
    assert "several prices for lot" in first and "rows 2-25" in first


@pytest.mark.parametrize(
    ("file", "sheet", "total", "winner"),
    [
        ("PDX_2024D045", "Bid Tabulation", 681_107.10, "C.R. Contracting, LLC"),
        ("PDX_2020D008", "Bid Tabulation", 2_749_983.50, "Northeast Electric, LLC"),
        ("PDX_2023D011", "Base Bid Tabulation", 8_991_000.00, "Tapani, Inc."),
    ],
)
def test_portland_low_bids(shared_data, file, sheet, total, winner):
    path = shared_data / "sheets" / f"{file}.xlsx"
    market = lotwise.read(path, sheet=sheet, exclude=["Engineer's Estimate"])
    award = lotwise.solve(market.with_tables(rules=[{"measure": "winners", "max": 1}]))
    assert (award.total, [each.bidder for each in award.bidders]) == (total, [winner])
    warned = any("'Not provided' is read as no bid" in each for each in award.warnings)
    assert warned == (file == "PDX_2024D045")


def test_portland_broken_references(shared_data):
    with pytest.raises(lotwise.InputError) as caught:
        lotwise.read(shared_data / "sheets" / "PDX_15D147BidTab.xlsx", sheet="Bid Tab A (FAA)")
    assert "cell A97 holds the error #REF!" in caught.value.faults[0].message


def test_the_xlsx_reader_agrees_with_openpyxl_on_every_cell(shared_data):
    import datetime as dt

    import openpyxl

    from lotwise.files import Limits, Upload
    from lotwise.files.sheets.grid import Shown, shown_text
    from lotwise.files.sheets.workbooks import open_workbook

    path = shared_data / "sheets" / "PDX_15D147BidTab.xlsx"
    theirs, compared = openpyxl.load_workbook(path, data_only=True), 0
    for sheet in open_workbook(Upload(path.name, path.read_bytes()), Limits()):
        grid = sheet.read()
        for cell in (cell for row in theirs[sheet.name] for cell in row if cell.value is not None):
            ours = grid.columns[cell.column - 1][cell.row - 1]
            if isinstance(cell.value, str):
                assert shown_text(ours) == cell.value.strip()
            elif isinstance(cell.value, dt.datetime):
                assert dt.datetime.fromisoformat(ours) == cell.value
            else:
                assert (ours.number if isinstance(ours, Shown) else ours) == pytest.approx(
                    cell.value
                )
            compared += 1
    assert compared > 2000
