"""One small tender, laid out in many ways."""

import pytest

import lotwise
from lotwise.files import Upload

PRICES = {("Acme", "1"): 1250.5, ("Acme", "2"): 40, ("Beta", "1"): 1300, ("Beta", "2"): 38.25}
QUANTITIES = {"1": 2, "2": 30}

SAME_TENDER = {
    "usual headers": """
        Vendor Name,Item No.,Est. Qty,Unit Price ($)
        Acme,1,2,1250.50
        Acme,2,30,40
        Beta,1,2,1300
        Beta,2,30,38.25
    """,
    "a unit price beside a bare price": """
        SUPPLIER , lane_id ,Annual Loads,UnitPrice,Price
        Acme,1,2,1250.50,2501
        Acme,2,30,40,1200
        Beta,1,2,1300,2600
        Beta,2,30,38.25,1147.5
    """,
    "a price headed Bid": """
        Carrier,Lane,Volume,Bid
        Acme,1,2,1250.50
        Acme,2,30,40
        Beta,1,2,1300
        Beta,2,30,38.25
    """,
    "titles, subtotals, a repeated header and footnotes": """
        Spring tender
        Buyer:,Example Mills,Currency:,USD

        Carrier,Lane,Loads,Rate
        ,,(loads),USD
        Acme,1,2,1250.50
        Acme,2,30,40
        Acme Total,,32,1290.50

        Carrier,Lane,Loads,Rate
        Beta,1,2,1300
        Beta,2,30,38.25
        Beta,Total,,1338.25
        Grand Total,,64,2628.75

        * Rates exclude fuel, tolls and detention
        Prepared by the logistics office
    """,
    "rows that a number only counts": """
        No.,Supplier,Description,Qty,Price
        7,Acme,1,2,1250.50
        8,Acme,2,30,40
        9,Beta,1,2,1300
        10,Beta,2,30,38.25
    """,
    "a column for each bidder": """
        Lane,Weight (lbs),Volume,Current Rate,Acme,Beta,Lowest,Average,Savings %,Winner
        1,42000,2,1400,1250.50,1300,1250.50,1275,10%,Acme
        2,38000,30,45,40,38.25,38.25,39,15%,Beta
        Total,,32,,3701,3747.5
        Rank,,,,1,2
    """,
    "a total with no label": """
        Lane,Volume,Acme,Beta
        1,2,1250.50,1300
        2,30,40,38.25
        ,32,1290.50,1338.25
    """,
    "the buyer's own figure beside the bidders": """
        Lane,Volume,DAT Rate,Acme,Beta
        1,2,1200,1250.50,1300
        2,30,35,40,38.25
    """,
    "names joined to the headers": """
        Lane,Volume,Target Rate,Acme Rate,Acme Total,Rate - Beta,Total - Beta
        1,2,1000,1250.50,2501,1300,2600
        2,30,30,40,1200,38.25,1147.5
    """,
    "names under one Rate": """
        Lane,Volume,Rate,
        ,,Acme,Beta
        1,2,1250.50,1300
        2,30,40,38.25
    """,
    "a tabulation with ranks, addresses, sections and tax": """
        CITY OF EXAMPLE,,,,Bidder 1,,Bidder 2,
        Main Street,,,,Acme,,Beta,
        ,,,,12 Oak St,,9 Elm Ave,
        ,,,,"Dayton, OH",,"Tulsa, OK",
        ITEM NO,DESCRIPTION,UNIT,QTY,UNIT COST,AMOUNT,UNIT COST,AMOUNT
        A,EARTHWORK,,,,,,
        1,Total station survey,EA,2,"$1,250.50","$2,501.00","$1,300.00","$2,600.00"
        ,Subtotal Schedule A,,,,"$2,501.00",,"$2,600.00"
        SCHEDULE B - PAVING,,,,,,,
        2,Curb,LF,30,$40.00,"$1,200.00",$38.25,"$1,147.50"
        TOTAL BASE BID,,,,,"$3,701.00",,"$3,747.50"
        Sales tax,,,,,$296.08,,$299.80
        Bid bond,,,,Yes,,Yes,
    """,
    "a tabulation whose header is split over rows": """
        ,,,Acme,,Beta,
        Item,,Estimated,Unit,Total,Unit,Total
        No.,Description,Quantity,Price,Price,Price,Price
        1,Survey,2,1250.50,2501,1300,2600
        2,Curb,30,40,1200,38.25,1147.5
    """,
    "a tabulation with the names in the row of the item headers": """
        Item,Description,Quantity,Acme,,Beta,
        ,,,Unit Price,Extension,Unit Price,Extension
        1,Survey,2,1250.50,2501,1300,2600
        2,Curb,30,40,1200,38.25,1147.5
    """,
    "a tabulation with Unit and Total": """
        ,,,Acme,,Beta,
        Item,Qty,Unit,Unit,Total,Unit,Total
        1,2,EA,1250.50,2501,1300,2600
        2,30,LF,40,1200,38.25,1147.5
    """,
    "a tabulation with a quantity in each block and an unused block": """
        Contractor:,Acme,,,Beta,,,,,
        Item,Qty,Unit Price,Total,Qty,Unit Price,Total,Qty,Unit Price,Total
        1,2,1250.50,2501,2,1300,2600,2,,0
        2,30,40,1200,30,38.25,1147.5,30,,0
    """,
    "a tabulation with spacer columns and names over the totals": """
        ,,,,Acme,,,Beta
        Item #,Qty,,Unit Price,Total,,Unit Price,Total
        1,2,,1250.50,2501,,1300,2600
        2,30,,40,1200,,38.25,1147.5
    """,
    "a tabulation that pandas saved, with labelled names": """
        ,,Bidder: Acme,,Bidder: Beta,
        Item,Annual Usage,Unit Price,Total,Unit Price.1,Total.1
        1,2,1250.50,2501,1300,2600
        2,30,40,1200,38.25,1147.5
    """,
    "a currency after each name": """
        Lane,Loads/Week,Acme (USD),Beta ($)
        1,2,1250.50,1300
        2,30,40,38.25
    """,
    "a tabulation of two pages": """
        ,,Acme,,Beta,
        Item,Qty,Unit Price,Total,Unit Price,Total
        1,2,1250.50,2501,1300,2600
        Page 1 of 2
        ,,Acme,,Beta,
        Item,Qty,Unit Price,Total,Unit Price,Total
        2,30,40,1200,38.25,1147.5
    """,
}


@pytest.mark.parametrize("name", SAME_TENDER)
def test_each_layout_gives_the_same_bids(kit, name):
    market = kit.read(SAME_TENDER[name])
    assert (kit.prices(market), kit.quantities(market)) == (PRICES, QUANTITIES)


REFUSED = {
    "Carier,Lane,Rate\nAcme,1,5": "Did you mean 'Carier'?",
    "Carrier,Lane,Unit Prise\nAcme,1,5": "Did you mean 'Unit Prise'?",
    "Carrier,Lane,Linehaul Rate,All-in Rate\nAcme,1,5,6": "could each be the price",
    "Carrier,Lane,Annual Volume,Weekly Volume,Rate\nAcme,1,52,1,6": "could each be the quantity",
    "Carrier,Lane,Rate\nAcme,1,5\nBeta,1,5\nACME,1,6": "several prices for lot '1', on rows 2 and 4",
    "bidder,lot,price\nAcme,1,5\nAcme,1,6": "several prices for lot '1'",
    "Lane,Acme,Beta\n1,5,\n1,,6": "several prices for lot '1', on rows 2 and 3",
    "Firma,Lane,Rate\nAcme,1,5\nBeta,1,6": '--column "bidder=HEADER"',
    "Carrier,Lane,Rate\nTotal Quality Logistics,,5\nAcme,1,6": "row 2, column 'Lane': lot is blank",
    "Carrier,Lane,Rate\nAcme,1,1,250.50": "lies past the last header",
    "Carrier,Lane,Rate\nAcme,1,call us": "'call us' is not a finite number",
    "Carrier,Lane,Rate\nAcme,1,#N/A": "cell C2 holds the error #N/A",
    "Carrier,Lane,Rate\nAcme,1,$5\nBeta,1,5 €": "several currencies",
    "Carrier,Lane,Rate,Currency\nAcme,1,5,USD\nBeta,1,5,CAD": "several currencies",
    "Carrier,Lane,Qty,Rate\nAcme,1,N/A,5": "'N/A' is not a finite number",
    "Carrier,Lane,Qty,Total Price\nAcme,1,4,500": "a total for several units",
    "Carrier,Lane,Qty,Rate,Total\nAcme,1,4,,500": "a total with no unit price",
    "Carrier,Lane,Rate,Rate Type\nAcme,1,5,flat\nBeta,1,5,per cwt": "'per cwt' is a basis",
    "Carrier,Lane,Rate per cwt\nAcme,1,5": "the column 'price' is missing",
    "Lane,Turns,Acme,Beta\n1,2,900,950\n2,3,700,720": "column 'Turns': this column holds numbers",
    "Lane,Price,Acme,Beta\n1,910,900,950\n2,710,700,720": "or in a column for each bidder",
    "Lane,A,B,Pick\n1,5,6,5\n2,7,6,6\n3,5,8,5\n4,9,8,8": "repeats the lowest",
    "Lane,Acme (USD),Beta (EUR)\n1,5,6": "several currencies",
    "Carrier: Acme\nLane,Standard,Express\n1,5,6": "marked as 'Acme'",
    "Lane,Van Rate,Reefer Rate\n1,5,6": "missing",
    "Carrier,Lane,Rate,Notes\nA,1,1,250.50,\nB,1,900,ok": "that a comma has split",
    "Origin,Dayton,Tulsa\nReno,900,950\nWaco,700,720": "missing",
    "Carrier,L1,L2\nAcme,900,950": "missing",
    ",Acme,\nItem,Unit Price,Unit Price\n1,5,6": "no bidder's name stands above column C",
    ",Acme,Beta\nItem,Rate,Rate\n1,5,6\n,Core,Dart\nItem,Rate,Rate\n2,5,6": "another table starts",
    'Carrier,Lane,Rate\nAcme,"1,5\nBeta,1,6': "row 2: a quote",
    'Carrier,Lane,Rate\nAcme,"1,5\nBeta,1",6': "runs on over",
}


@pytest.mark.parametrize("text", REFUSED)
def test_what_is_in_doubt_is_refused_with_the_cause(kit, text):
    assert REFUSED[text] in kit.refusal(text)


WARNED = {
    "Carrier,Lane,Rate\nAcme,1,5\nBeta,1,No Bid": "'No Bid' is read as no bid on row 3",
    "Carrier,Lane,Rate\nAcme,1,5\nAcme,2,": "Nobody bid on 2",
    "Lane,Acme,Beta\n1,5,6\n2,,": "Nobody bid on 2",
    "Supplier,Item,Price,Antal\nA,1,5,200": "each lot is one unit. If one of 'Antal' does",
    "Lane,Loads,A,B\n1,2,4,5\n2,,1,7": "a blank quantity is read as 1 on row 3",
    "Lane,Volume,Acme\n1,3,5": "No bids were found",
    "Carrier,Package,Lane,Rate\nA,P1,x,5\nA,P1,y,6": "does not tie bids together",
    "Lane,Acme,Beta\n1,5,0": "a price of 0 on row 2",
    "Lane,Acme,Beta,Engineer's Estimate\n1,5,6,4": "is read as a bidder, and can win",
    "Lane,Acme,Beta,Market\n1,5,6,4": "'Market': this looks like prices",
    "Carrier,Lane,Rate,Fuel Surcharge\nAcme,1,5,12%": "not counted in the price",
    "Carrier,Lane,Group,Rate\nAcme,1,East,5": "makes bids alternatives",
    "Carrier,Lane,Qty,Rate,Total\nAcme,1,10,5,500": "not the unit price times the quantity",
}


@pytest.mark.parametrize("text", WARNED)
def test_what_may_surprise_is_warned_of(kit, text):
    assert WARNED[text] in "\n".join(kit.read(text).warnings)


def test_the_notes_say_what_was_understood(kit):
    notes = kit.read(SAME_TENDER["a column for each bidder"]).notes
    assert notes[0] == "quotes.csv: bids, with the bidders side by side; 2 rows; header on row 1"
    assert "  columns: lot = 'Lane', quantity = 'Volume', baseline = 'Current Rate'" in notes
    assert "  bidders: 'Acme' (E) and 'Beta' (F)" in notes
    assert "  passed over: rows 4 and 5 (a total)" in notes


@pytest.mark.parametrize(
    "names",
    [
        ("X", "Y"),
        ("Carrier A", "Carrier B"),
        ("Total Quality", "Day & Ross"),
        ("=1+1", "S2"),
        ("LAST", "Best Freight"),
    ],
)
def test_bidders_with_awkward_names_get_their_columns(kit, names):
    for text in ("Lane,{},{}\n1,5,6", ",{},{}\nLane,Rate,Rate\n1,5,6"):
        prices = kit.prices(kit.read(text.format(*names)))
        assert prices == {(names[0], "1"): 5, (names[1], "1"): 6}


def test_a_firm_or_lot_called_total_is_kept(kit):
    assert ("Total", "1") in kit.prices(kit.read("Supplier,Item,Rate\nAcme,1,5\nTotal,1,5"))
    assert ("B", "Total") in kit.prices(kit.read("bidder,lot,price\nA,x,5\nB,Total,6"))


def test_lanes_are_named_by_their_ends_and_priced_by_the_mile(kit):
    market = kit.read("""
        Carrier,Origin City,Origin State,Dest City,Dest State,Miles,Rate ($/mile),Minimum Charge
        Acme,Portland,OR,Reno,NV,500,2.10,600
        Acme,Portland,ME,Reno,NV,100,2.10,600
    """)
    assert kit.prices(market) == {
        ("Acme", "Portland, OR to Reno, NV"): 1050,
        ("Acme", "Portland, ME to Reno, NV"): 600,
    }


def test_a_bare_minimum_beside_a_rate_per_mile_is_the_minimum_charge(kit):
    market = kit.read("Lane,Miles,Acme RPM,Acme Min,Beta RPM,Beta Min\n1,100,2.5,500,2.6,200")
    assert kit.prices(market) == {("Acme", "1"): 500, ("Beta", "1"): 260}
    assert kit.prices(kit.read("Carrier,Lane,Miles,RPM,Minimum\nA,1,100,2.5,500")) == {
        ("A", "1"): 500
    }


def test_equipment_tells_lanes_between_the_same_places_apart(kit):
    market = kit.read("Carrier,From,To,Equipment,Rate\nAcme,A,B,Van,5\nBeta,A,B,Reefer,6")
    assert list(market.lots.names) == ["A to B / Reefer", "A to B / Van"]


def test_a_rate_type_says_row_by_row_what_the_rate_is_for(kit):
    market = kit.read("Carrier,Lane,Miles,Rate,Rate Type\nA,1,400,2.5,Per Mile\nB,1,400,950,Flat")
    assert kit.prices(market) == {("A", "1"): 1000, ("B", "1"): 950}


def test_a_title_can_make_all_columns_rates_per_mile(kit):
    market = kit.read("Rates per mile\nLane,Miles,Acme,Beta\n1,400,2.5,2.25")
    assert kit.prices(market) == {("Acme", "1"): 1000, ("Beta", "1"): 900}


def test_a_lump_sum_may_stand_in_the_total_alone(kit):
    market = kit.read("Bidder,Item,Qty,Unit Price,Amount\nA,1,LS,,900\nB,1,1,Lump Sum,950")
    assert kit.prices(market) == {("A", "1"): 900, ("B", "1"): 950}


def test_columns_can_be_named_joined_and_added(kit):
    columns = {"bidder": "firma", "lot": "Werk+Teil", "price": "Preis+Zuschlag"}
    market = kit.read("Firma;Werk;Teil;Preis;Zuschlag\nAcme;Ulm;007;1,1;2,2", columns=columns)
    assert kit.prices(market) == {("Acme", "Ulm / 007"): 3.3}
    assert list(market.lots.attribute("Werk")) == ["Ulm"]


def test_the_bidders_columns_can_be_named(kit):
    market = kit.read("Lane,Turns,Acme,Beta\n1,2,900,950", columns={"bidder": "Acme+Beta"})
    assert list(market.bidders.names) == ["Acme", "Beta"]


def test_a_named_column_that_is_absent_gets_a_suggestion(kit):
    text = "Carrier,Lane,Rate,Tarif\nAcme,1,5,6"
    assert "Did you mean 'Tarif'?" in kit.refusal(text, columns={"price": "Tariff"})
    assert "Did you mean 'price'?" in kit.refusal(text, columns={"prize": "Tarif"})


def test_an_excluded_bidders_cells_are_not_held_against_the_sheet(kit):
    market = kit.read("Lane,Acme,Beta,Core\n1,5,#REF!,6", exclude=["beta"])
    assert kit.prices(market) == {("Acme", "1"): 5, ("Core", "1"): 6}


def test_a_file_for_each_bidder_is_named_by_its_label_or_else_its_name(kit):
    acme = [["Carrier name:", "Acme"], [], ["Lane", "Loads", "Rate"], [1, 2, 1250.5], [2, 30, 40]]
    rules = [["measure", "max"], ["winners", 1]]
    market = lotwise.read(
        Upload("reply.xlsx", kit.xlsx({"Rates": acme, "rules": rules})),
        Upload("Beta.csv", b"Lane;Loads;Price\n1;2;1.300,00\n2;30;38,25"),
    )
    assert (kit.prices(market), kit.quantities(market)) == (PRICES, QUANTITIES)
    assert not market.rules and "cannot set rules" in market.warnings[0]


def test_sheets_are_bidders_if_they_price_the_same_lots_and_else_one_bidders(kit):
    header = ["Lane", "Rate"]
    same = kit.xlsx({"Acme": [header, [1, 5]], "Beta": [header, [1, 6]]})
    apart = kit.xlsx({"East": [header, [1, 5]], "West": [header, [2, 6]]})
    assert set(kit.prices(kit.read(same, "all.xlsx"))) == {("Acme", "1"), ("Beta", "1")}
    assert set(kit.prices(kit.read(apart, "Core.xlsx"))) == {("Core", "1"), ("Core", "2")}


def test_several_sheets_of_bids_need_a_choice(kit):
    header = ["Carrier", "Lane", "Rate"]
    data = kit.xlsx({"Round 1": [header, ["A", 1, 5]], "Round 2": [header, ["A", 1, 4]]})
    assert "'Round 1' and 'Round 2'. Choose with --sheet" in kit.refusal(data, "t.xlsx")
    assert "Did you mean 'Round 2'?" in kit.refusal(data, "t.xlsx", sheet="Round2")
    assert kit.prices(kit.read(data, "t.xlsx", sheet="round 2")) == {("A", "1"): 4}


@pytest.mark.parametrize("sheet", ["Prices", "Costs", "Lanes", "Bid", "Sheet1"])
def test_a_bidders_sheet_may_have_any_name_and_a_cover(kit, sheet):
    data = kit.xlsx({"Cover": [["Supplier:", "Acme"]], sheet: [["Lot", "Price"], [1, 5]]})
    assert kit.prices(kit.read(data, "reply.xlsx")) == {("Acme", "1"): 5}


def test_a_blank_form_beside_the_tabulation_is_passed_over(kit):
    form = [["Item", "Qty", "Unit Price"], [1, 2]]
    data = kit.xlsx({"Items": form, "Tab": [["Item", "Qty", "Acme", "Beta"], [1, 2, 5, 6]]})
    assert list(kit.read(data, "t.xlsx").bidders.names) == ["Acme", "Beta"]


def test_the_only_sheet_of_bids_must_be_readable(kit):
    data = kit.xlsx({"lots": [["lot"], [1]], "Quotes": [["Carier", "Lane", "Rate"], ["A", 1, 5]]})
    assert "Did you mean 'Carier'?" in kit.refusal(data, "t.xlsx")


def test_a_sheet_without_bidders_in_a_shared_workbook_is_not_given_to_the_file(kit):
    bids = [["bidder", "lot", "price"], ["A", "x", 5]]
    data = kit.xlsx({"bids": bids, "packages": [["lots", "price"], ["x", 4]]})
    assert "sheet 'packages', row 1: the column 'bidder' is missing" in kit.refusal(data, "t.xlsx")


@pytest.mark.parametrize("name", ["prices.csv", "carriers.csv", "lanes.csv", "suppliers.csv"])
def test_bids_are_bids_under_the_name_of_another_table(kit, name):
    assert kit.prices(kit.read(SAME_TENDER["usual headers"], name)) == PRICES


def test_a_folder_tells_of_files_that_it_does_not_read(kit, tmp_path):
    (tmp_path / "Lanes.csv").write_text("Lane ID,Loads,Weight\n1,4,42000\nTotal,4,\n")
    (tmp_path / "Acme.csv").write_text("Lane ID,Rate\n1,5\n")
    (tmp_path / "~$Acme.xlsx").write_bytes(b"\0lock")
    (tmp_path / "readme.txt").write_text("These came in by mail.\n")
    (tmp_path / "Beta.pdf").write_bytes(b"%PDF")
    market = lotwise.read(tmp_path, tmp_path / "Acme.csv")
    assert (kit.prices(market), kit.quantities(market)) == ({("Acme", "1"): 5}, {"1": 4})
    assert "not read: Beta.pdf" in market.warnings[0]
    (tmp_path / "Core.csv").write_text("Strecke,Preis\n1,5\n")
    with pytest.raises(lotwise.InputError, match=r"Core\.csv"):
        lotwise.read(tmp_path)


def test_a_file_of_rules_may_have_any_form_and_name(kit):
    rows = [["Measure", "Carrier", "Maximum"], ["spend share", "Acme", "30%"]]
    for rules in (
        Upload("limits.csv", kit.csv(rows).encode()),
        Upload("limits.xlsx", kit.xlsx({"Sheet1": rows})),
        Upload("limits.json", b'[{"measure": "spend_share", "bidders": "Acme", "max": "30%"}]'),
    ):
        market = kit.read(SAME_TENDER["usual headers"], rules=rules)
        expected = {"measure": "spend_share", "bidders": "Acme", "max": "30%"}
        assert market.to_tables()["rules"] == [expected]
