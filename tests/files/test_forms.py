"""Templates go out with nothing private, and read straight back."""

import io

import openpyxl
import pytest

import lotwise
from lotwise.files import Limits, Upload, bid_sheet, buyer_workbook, read_bid_sheet
from lotwise.market.schema import TABLES

LOT = {"quantity": 10, "miles": 400, "reserve": 7771, "baseline": 7772, "incumbent": "Secret Inc"}
LOT |= {"buyer": "Secret plant", "target": 7773, "description": "Paper", "group": "East"}


@pytest.fixture(scope="module")
def tender():
    return lotwise.Market.from_tables(
        settings={"name": "Spring", "currency": "USD"},
        lots=[{"lot": "00501", **LOT}, {"lot": "B", **LOT}],
        bids=[{"bidder": "Secret Inc", "lot": "B", "price": 7774}],
        rules=[{"rule": "Secret rule", "measure": "winners", "max": 7775}],
    )


def filled(form, **cells):
    book, file = openpyxl.load_workbook(io.BytesIO(form)), io.BytesIO()
    for name, rows in cells.items():
        sheet = book[name]
        top = next(r[0].row for r in sheet if r[0].value in ("lot", "lots", "bidder", "rule"))
        columns = {cell.value: cell.column for cell in sheet[top]}
        for row, record in enumerate(rows, top + 1):
            for column, value in record.items():
                sheet.cell(row, columns[column], value)
    book.save(file)
    return file.getvalue()


def test_a_bid_sheet_holds_nothing_private_anywhere_in_the_file(kit, tender):
    parts = kit.parts(bid_sheet(tender, "Acme", prefill=True))
    everything = b"".join(data for name, data in parts.items() if "theme" not in name)
    assert b"Paper" in everything and b"dataValidation" in everything
    for secret in (b"Secret", b">777", b"reserve", b"baseline", b"incumbent", b"target", b"East"):
        assert secret not in everything


def test_further_columns_can_be_shown_but_never_private_ones(kit, tender):
    assert b">7773<" in b"".join(kit.parts(bid_sheet(tender, show=["Target"])).values())
    with pytest.raises(lotwise.InputError, match="private"):
        bid_sheet(tender, show=["Reserve"])
    with pytest.raises(lotwise.InputError, match="Did you mean 'target'"):
        bid_sheet(tender, show=["targets"])


def test_returned_sheets_read_straight_back(kit, tender):
    form = bid_sheet(tender, show=["group"])
    acme = filled(
        form,
        bids=[{"rate_per_mile": 2.5}],
        tiers=[
            {"lot": "B", "max_quantity": 4, "price": 990},
            {"lot": "B", "min_quantity": 5, "price": 900},
        ],
        packages=[{"lots": "00501; B*4", "price": 14_000}],
    )
    beta = filled(bid_sheet(tender, "Beta"), bids=[{"price": 950, "max_quantity": 6}])
    files = [Upload("Acme.xlsx", acme), Upload("reply.xlsx", beta), Upload("Core.xlsx", form)]
    market = lotwise.read(files)
    assert kit.quantities(market) == {"00501": 10, "B": 10}
    assert market.bids.groups.names == ("tiers of B",)
    assert lotwise.solve(market).total == 6 * 950 + 4 * 1000 + 10 * 900
    assert "No prices came from 'Core'." in market.warnings


def test_a_prefilled_sheet_gives_back_the_bidders_own_bids(sample):
    market = lotwise.read(sample)
    bidder = market.bidders.names[1]
    sheet = read_bid_sheet(Upload("b.xlsx", bid_sheet(market, bidder, prefill=True)), bidder)

    def unordered(records):
        return sorted(sorted((k, str(v)) for k, v in r.items() if k != "bidder") for r in records)

    own = {
        name: unordered(record for record in records if record["bidder"] == bidder)
        for name, records in market.to_tables().items()
        if TABLES[name].by_bidder
    }
    back = {name: unordered(records) for name, records in sheet.records().items()}
    assert back == {name: records for name, records in own.items() if records}


def test_an_upload_can_only_be_its_senders_bids(kit, tender):
    forged = [
        bid_sheet(tender, "Secret Inc", prefill=True),
        b"bidder,lot,price\nAcme,B,5\nSecret Inc,B,99999",
        b"Lane,Acme,Secret Inc\nB,5,6",
        b'{"bids": [{"Bidder": "Secret Inc", "lot": "B", "price": 1}]}',
    ]
    for data in forged:
        with pytest.raises(lotwise.InputError, match="names the bidder 'Secret Inc'"):
            read_bid_sheet(Upload("upload", data), "Acme")
    sheets = {"bids": [["lot", "price", "reserve"], ["B", 5, 1]], "rules": [["measure"], ["lots"]]}
    sheet = read_bid_sheet(Upload("bids.xlsx", kit.xlsx(sheets)), "Acme")
    assert sheet.records() == {"bids": [{"lot": "B", "price": 5}]}


def test_an_uploads_faults_name_its_cells_and_its_limits_can_be_tight(tender):
    upload = Upload("mine.csv", b"Lane,Rate\nB,5\nZ,6")
    tables = {table.name: table for table in read_bid_sheet(upload, "Acme").tables}
    with pytest.raises(lotwise.InputError, match="row 3, column 'Lane': unknown lot 'Z'"):
        tender.with_tables(tables)
    with pytest.raises(lotwise.InputError, match="limit of 2 rows"):
        read_bid_sheet(upload, "Acme", limits=Limits(rows=2))


def test_the_buyers_workbook_has_every_table_and_reads_once_filled(kit):
    blank = buyer_workbook(all_tables=True)
    assert set(openpyxl.load_workbook(io.BytesIO(blank)).sheetnames) == {"help", *TABLES}
    assert "the market is empty" in kit.refusal(blank, "market.xlsx")
    data = filled(
        blank,
        lots=[{"lot": "x", "quantity": 3}],
        bids=[{"bidder": "A", "lot": "x", "price": 5}],
        rules=[{"measure": "winners", "max": 1}],
    )
    market = kit.read(data, "market.xlsx")
    assert lotwise.solve(market).total == 15 and len(market.rules) == 1 and not market.warnings
