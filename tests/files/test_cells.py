"""Numbers, names and formats, cell by cell."""

import datetime as dt
import io
import shutil
import subprocess

import pytest

HEADER = ["bidder", "lot", "price"]


def column_of(kit, *cells, delimiter=";", **options):
    rows = [HEADER, *(["A", f"L{at}", cell] for at, cell in enumerate(cells))]
    return list(kit.prices(kit.read(kit.csv(rows, delimiter), **options)).values())


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[
            (text, 1250.5)
            for text in ("1,250.50", "1.250,50", "1 250,5", "1'250.50", "１２５０．５")
        ],
        *[
            (text, 1250.5)
            for text in ("$ 1,250.50", "1\u202f250,50 €", "USD 1250.5", "1250.5/load")
        ],
        *[(text, 1250) for text in ("$1,250", "1.250,-", "1 250", "1.25E+03", "1250.", "1250 kr")],
        *[
            ("(12.50)", -12.5),
            ("−12,5", -12.5),
            ("-$3", -3),
            ("0.250", 0.25),
            ("1234,567", 1234.567),
        ],
        *[("1.234.567", 1234567), ("1,25,000", 125000), (".5", 0.5)],
    ],
)
def test_a_number_that_has_one_reading_gets_it(kit, text, number):
    assert column_of(kit, text) == [number]


@pytest.mark.parametrize(
    "text",
    ["1.2.3", "1,2,3", "12 50", "5-7", "5%", "1.2k", "100*", "NaN", "inf", "1e999", "2.10/mile", "1$2",
     "=B2*3", "TRUE", "2026-01-02", "1,250.50.1", "--5"],
)  # fmt: skip
def test_what_is_no_price_is_refused(kit, text):
    assert "row 2, column 'price'" in kit.refusal(kit.csv([HEADER, ["A", "L", text]], ";"))


@pytest.mark.parametrize("text", ["No Bid", "no quote", "N/A", "n.a.", "-", "—", "$ -", "NB", ""])
def test_the_ways_to_say_no_bid(kit, text):
    assert column_of(kit, 5, text) == [5]


@pytest.mark.parametrize("delimiter", ";\t")
@pytest.mark.parametrize("text", ["1.250", "1,250"])
def test_1_250_with_nothing_to_settle_it_is_refused(kit, text, delimiter):
    refusal = kit.refusal(kit.csv([HEADER, ["A", "L", text], ["B", "L", 980]], delimiter))
    assert "row 2" in refusal and "1.25" in refusal and "1250" in refusal and "--decimal" in refusal


def test_1_250_is_settled_by_its_column_its_sheet_or_the_user(kit):
    assert column_of(kit, "1.250", "9,5") == [1250, 9.5]
    assert column_of(kit, "1.250", "9.5") == [1.25, 9.5]
    assert column_of(kit, "1.250", decimal="comma") == [1250]
    assert column_of(kit, "1.250", decimal="point") == [1.25]
    assert kit.quantities(kit.read("bidder;lot;quantity;price\nA;L;1.250;9,5")) == {"L": 1250}
    assert "nothing here settles" in kit.refusal("bidder;lot;price\nA;1.5;1.250")


def test_commas_between_cells_mean_a_decimal_point_unless_the_sizes_speak_against_it(kit):
    assert column_of(kit, "1.125", "980", delimiter=",") == [1.125, 980]
    assert "'1.250' is read as 1.25" in kit.read("bidder,lot,price\nA,L,1.250").warnings[0]
    assert "nothing here settles" in kit.refusal("bidder,lot,price\nA,L,1.250\nB,L,980")


def test_two_decimal_marks_in_one_column_are_refused(kit):
    refusal = kit.refusal("bidder;lot;price\nA;L;9.5\nB;L;12,50\nC;L;8.25")
    assert "row 3, column 'price': '12,50' cannot be read with a decimal point" in refusal


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("cp1252", "Müller & Søn"), ("cp1251", "ООО Ромашка"), ("cp1250", "Przesyłka Łódź"),
     ("utf-16-be", "运输"), ("utf-32", "运输")],
)  # fmt: skip
def test_names_survive_their_encoding(kit, encoding, name):
    market = kit.read(f"bidder,lot,price\n{name},L,5\n".encode(encoding))
    assert list(market.bidders.names) == [name]
    assert any(encoding in each for each in market.warnings) == encoding.startswith("cp")


def test_the_encoding_can_be_named(kit):
    market = kit.read("bidder,lot,price\nMüller,L,5\n".encode("mac_roman"), encoding="mac_roman")
    assert list(market.bidders.names) == ["Müller"]
    assert "unknown encoding" in kit.refusal("bidder,lot,price", encoding="klingon")


def test_identifiers_stay_text(kit):
    market = kit.read('bidder,lot,price\nA,00501,1\nA,501,2\nA,1E5,3\nA,1.10,4\nA,="007",5')
    assert set(market.lots.names) == {"00501", "501", "1E5", "1.10", "007"}


def test_a_dash_is_no_group(kit):
    assert not len(kit.read("bidder,lot,price,group\nA,x,1,-\nA,y,2,-").bids.groups)


def test_dates_are_read_only_if_the_day_shows(kit):
    text = "bidder,lot,price,submitted\nA,x,1,{}\nB,x,1,03/04/2026 2:30 PM"
    rows = kit.read(text.format("25/03/2026")).to_tables()["bids"]
    assert [row["submitted"] for row in rows] == ["2026-03-25T00:00:00", "2026-04-03T14:30:00"]
    assert "is not a time" in kit.refusal(text.format("01/02/2026"))


def formatted_workbook(kit):
    def change(book):
        book["bids"]["B2"].number_format = "00000"
        book["bids"]["C2"].number_format = '"$"#,##0.00'
        book["bids"].merge_cells("A2:A3")
        book["discounts"]["D2"].number_format = book["rules"]["B2"].number_format = "0.0%"

    sheets = {
        "bids": [[*HEADER, "submitted"], ["A", 501, 1.1 * 3, dt.datetime(2026, 3, 1, 14, 30)],
                 [None, 7, 2]],
        "discounts": [["bidder", "measure", "threshold", "percent"], ["A", "lots", 2, 0.035]],
        "rules": [["measure", "max"], ["spend_share", 0.3]],
    }  # fmt: skip
    return kit.xlsx(sheets, change)


def assert_formats_were_heeded(market):
    tables = market.to_tables()
    assert tables["bids"] == [
        {"bidder": "A", "lot": "00501", "price": 3.3, "submitted": "2026-03-01T14:30:00"},
        {"bidder": "A", "lot": "7", "price": 2},
    ]
    assert (tables["discounts"][0]["percent"], tables["rules"][0]["max"]) == (3.5, "30%")


def test_a_cells_format_is_part_of_its_meaning(kit):
    assert_formats_were_heeded(kit.read(formatted_workbook(kit), "t.xlsx"))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_what_libreoffice_saves(kit, tmp_path, kind):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    (tmp_path / "formats.xlsx").write_bytes(formatted_workbook(kit))
    sums = [HEADER, ["A", "x", "=2*3"], ["B", "x", '=IF(1>2,1,"")']]
    (tmp_path / "sums.xlsx").write_bytes(kit.xlsx({"bids": sums}))
    (tmp_path / "error.xlsx").write_bytes(kit.xlsx({"bids": [HEADER, ["A", "x", "=1/0"]]}))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", tmp_path / "out"]
    subprocess.run(
        [*command, *tmp_path.glob("*.xlsx")], check=True, capture_output=True, timeout=120
    )
    saved = {path.stem: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    assert_formats_were_heeded(kit.read(saved["formats"], f"t.{kind}"))
    assert kit.prices(kit.read(saved["sums"], f"t.{kind}")) == {("A", "x"): 6}
    assert "cell C2 holds the error" in kit.refusal(saved["error"], f"t.{kind}")


def test_a_formula_with_no_stored_value_is_neither_no_bid_nor_zero(kit):
    import xlsxwriter
    import xlwt

    rows = [HEADER, ["B", "x", 5], ["A", "x", "=2*3"]]
    zero = io.BytesIO()
    with xlsxwriter.Workbook(zero) as book:
        sheet = book.add_worksheet("bids")
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
    old = kit.xls({"bids": [*rows[:2], ["A", "x", xlwt.Formula("2*3")]]})
    for data in (kit.xlsx({"bids": rows}), zero.getvalue(), old):
        assert "cell C3 is a formula with no stored value" in kit.refusal(data, "t.xlsx")


def test_an_error_is_refused_in_a_price_and_not_in_a_total_beside_it(kit):
    header = ["Carrier", "Lane", "Rate", "Total"]
    assert "cell C2 holds the error #REF!" in kit.refusal(
        kit.xlsx({"S": [header, ["A", 1, "#REF!"]]})
    )
    assert kit.prices(kit.read(kit.xlsx({"S": [header, ["A", 1, 5, "#REF!"]]}))) == {("A", "1"): 5}


def test_a_price_merged_over_lots_is_refused(kit):
    rows = [HEADER, ["A", "x", 5], ["A", "y"]]
    data = kit.xlsx({"bids": rows}, lambda book: book["bids"].merge_cells("C2:C3"))
    assert "merged over several rows" in kit.refusal(data)


def test_hidden_rows_count_and_hidden_sheets_do_not_and_both_are_told(kit):
    def hide(book):
        book["bids"].row_dimensions[2].hidden = True
        book["rules"].sheet_state = "hidden"

    sheets = {"bids": [HEADER, ["A", "x", 5]], "rules": [["measure", "max"], ["winners", 1]]}
    market = kit.read(kit.xlsx(sheets, hide))
    assert len(market.bids) == 1 and not market.rules
    assert all("hidden" in each for each in market.warnings) and len(market.warnings) == 2


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"<html><table>", "web page"), (b"PK\x03\x04cut", "damaged"), (b"\x89PNG\0\0\1\2\3", "text"),
     (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"), (b"", "empty")],
)  # fmt: skip
def test_a_file_that_is_not_what_its_name_says(kit, data, cause):
    assert cause in kit.refusal(data, "t.xls")
