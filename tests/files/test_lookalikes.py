"""Rows that look like lots, columns that look like bidders, and cells that look like prices."""

import pytest

PRICES = {("Acme", "L1"): 100, ("Acme", "L2"): 200, ("Beta", "L1"): 90, ("Beta", "L2"): 210}
WIDE = "Lane,Loads,Acme,Beta\nL1,10,100,90\nL2,5,200,210\n"


@pytest.mark.parametrize("row", ["All lanes,15,300,300", "Yearly outlay,,2000,1950"])
def test_a_total_is_known_by_its_sums(kit, row):
    market = kit.read(f"{WIDE}{row}\n")
    assert kit.prices(market) == PRICES and "row 4 (a total)" in "".join(market.notes)


def test_a_lot_whose_prices_happen_to_add_up_is_kept(kit):
    assert kit.quantities(kit.read(f"{WIDE}L3,15,300,300\n"))["L3"] == 15


@pytest.mark.parametrize("header", ["Budget", "DAT Benchmark", "FY25", "Tolls", "Avg Weight (t)"])
def test_the_buyers_own_column_is_no_bidder(kit, header):
    market = kit.read(f"Lane,Loads,{header},Acme,Beta\nL1,10,80,100,90\nL2,5,150,200,210\n")
    assert kit.prices(market) == PRICES


@pytest.mark.parametrize("name", ["Benchmark Logistics", "Price Trucking", "Meyer KG"])
def test_a_firm_with_such_a_word_in_its_name_is_one(kit, name):
    market = kit.read(f"Lane,Loads,{name},Acme,Beta\nL1,10,80,100,90\nL2,5,150,200,210\n")
    assert kit.prices(market)[name, "L1"] == 80


@pytest.mark.parametrize("header", ["Forecast", "FY27 Shipments", "Volume 2027", "Menge"])
def test_a_column_of_volumes_is_no_bidder(kit, header):
    market = kit.read(f"Lane,{header},Acme,Beta\nL1,100,100,90\nL2,50,200,210\n")
    assert kit.prices(market) == PRICES and kit.quantities(market) == {"L1": 100, "L2": 50}


def test_an_unknown_column_is_judged_by_its_numbers(kit):
    def sheet(numbers):
        rows = (f"L{at},{each},{1000 + at},{1050 - at}" for at, each in enumerate(numbers))
        return "Lane,Pulls,Acme,Beta\n" + "\n".join(rows)

    assert "may be no bidder's" in kit.refusal(sheet([12, 250, 900, 40, 310]))
    assert "well under all others" in "".join(kit.read(sheet([700, 800, 650, 720])).warnings)
    assert not kit.read(sheet([990, 1100, 980, 1020])).warnings


def test_one_bidders_pair_of_a_tabulation_may_be_worded_otherwise(kit):
    market = kit.read("""
        ,,Acme,,Beta,,Gamma,
        Item,Qty,Unit Price,Total,Price,Total,Unit Price,Total
        L1,10,100,1000,90,900,,
        L2,5,200,1000,210,1050,,
    """)
    assert kit.prices(market) == PRICES


@pytest.mark.parametrize(
    "header", ["Lieferant;Artikel;Menge;Preis", "Fournisseur;Lot;Quantité;Prix unitaire"]
)
def test_european_headers(kit, header):
    market = kit.read(f"{header}\nAcme;L1;10;1.250,50\n")
    assert kit.prices(market) == {("Acme", "L1"): 1250.5} and kit.quantities(market) == {"L1": 10}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Carrier,Lane,Rate\nA,L1,1.255 €\nB,L1,950 €\n", "could be 1.255 or 1255"),
        ("Carrier,Lane,Rate,Notes\nA,L1,$1,250.00\nB,L1,$950.00,ok\n", "a comma has split"),
        ("Carrier,Lane,Rate\nA,L1,80*\nB,L1,95\n", "footnote mark"),
        ("Carrier,Lane,Miles,Rate,RPM\nA,L1,300,1000,3.10\n", "not what rate_per_mile gives"),
    ],
)
def test_a_doubtful_price_is_refused(kit, text, cause):
    assert cause in kit.refusal(text)


def test_a_rounded_rate_per_mile_beside_a_flat_rate_is_passed_over(kit):
    market = kit.read("Carrier,Lane,Miles,Rate,RPM\nA,L1,300,1000,3.33\nB,L1,300,,3.10\n")
    assert kit.prices(market) == {("A", "L1"): 1000, ("B", "L1"): 930}


def test_prices_for_different_units_of_one_lot_are_warned_of(kit):
    market = kit.read("Supplier,Item,Qty,UOM,Price\nA,L1,10,case,100\nB,L1,10,each,9\n")
    assert "has 'each' here and 'case' on row 2" in "".join(market.warnings)


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("顺丰速运", "gbk"),
        ("中通快递", "gbk"),
        ("安能物流", "gbk"),
        ("대한통운 한진택배", "cp949"),
        ("현대글로비스", "cp949"),
    ],
)
def test_chinese_and_korean_are_told_apart(kit, name, page):
    market = kit.read(f"Carrier,Lane,Rate\n{name},L1,100\n{name},L2,90\n".encode(page))
    assert list(market.bidders.names) == [name]
