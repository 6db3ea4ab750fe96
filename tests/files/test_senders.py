"""A file that a bidder sent back speaks for that bidder alone."""

import json

import pytest

import lotwise
from lotwise.files import Upload

LOTS = Upload(
    "lanes.csv", b"Lane,Origin,Destination,Loads\nL1,Reno NV,Erie PA,10\nL2,Erie PA,Reno NV,5\n"
)
BETA = Upload("Beta.csv", b"Lane,Rate\nL1,90\nL2,210\n")
OWN_BIDS = [["bidder", "lot", "price"], ["Acme", "L1", 500]]
TERMS = {
    "rules": [["measure", "bidders", "min"], ["lots", "Acme", 1]],
    "adjustments": [["percent", "bidders"], [-90, "Acme"]],
    "settings": [["setting", "value"], ["direction", "sell"]],
}


@pytest.mark.parametrize("table", TERMS)
@pytest.mark.parametrize("name", ["Acme.xlsx", "bids.xlsx"])
def test_one_bidders_workbook_cannot_set_the_buyers_terms(kit, table, name):
    sent = Upload(name, kit.xlsx({"bids": OWN_BIDS, table: TERMS[table]}))
    with pytest.raises(lotwise.InputError, match=f"{name}, sheet '{table}'.*file cannot set"):
        lotwise.read(LOTS, sent, BETA)


def test_nor_can_it_set_reserves(kit):
    sent = Upload(
        "Acme.xlsx", kit.xlsx({"bids": OWN_BIDS, "lots": [["lot", "reserve"], ["L1", 1]]})
    )
    with pytest.raises(lotwise.InputError, match="cannot set reserve"):
        lotwise.read(BETA, sent)
    award = lotwise.solve(lotwise.read(LOTS, sent, BETA))
    assert award.total == 900 + 1050 and "cannot set reserve; not read" in award.warnings[0]


def test_nor_can_its_json():
    tables = {
        "bids": [{"bidder": "Acme", "lot": "L1", "price": 500}],
        "settings": {"direction": "sell"},
    }
    with pytest.raises(lotwise.InputError, match="cannot set settings"):
        lotwise.read(LOTS, Upload("Acme.json", json.dumps(tables).encode()), BETA)


def test_the_first_input_may_hold_both_and_is_named_in_a_warning(kit):
    own = Upload("tender.xlsx", kit.xlsx({"bids": OWN_BIDS, "rules": TERMS["rules"]}))
    award = lotwise.solve(lotwise.read(own, BETA))
    assert award.total == 500 + 210
    assert any("tender.xlsx: beside bids it holds rules" in each for each in award.warnings)
    assert not lotwise.read(own).warnings


def test_a_bidders_copy_of_the_lots_changes_nothing(kit):
    copy = [["lot", "quantity"], ["L1", 99], ["L9", 1]]
    sent = Upload("Acme.xlsx", kit.xlsx({"bids": OWN_BIDS, "lots": copy}))
    assert kit.quantities(lotwise.read(LOTS, sent, BETA)) == {"L1": 10, "L2": 5}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Carrier,Lane,Rate\nAcme,L1,100\nGamma,L2,1\n", "Acme.csv: this names several bidders"),
        ("Carrier,Lane,Rate\nAcme,L1,100\nbeta,L3,1\n", "'beta' also has Beta.csv"),
        ("Carrier:,Beta\nLane,Rate\nL3,1\n", "'Beta' has bids in Beta.csv and Acme.csv"),
        ("Lane,Rate,Reserve\nL1,100,101\n", "Acme.csv: the lots' reserve would come from"),
    ],
)
def test_what_cannot_be_ruled_out_is_warned_of(text, warning):
    market = lotwise.read(BETA, Upload("Acme.csv", text.encode()))
    assert any(warning in each for each in market.warnings)


def test_honest_files_get_no_warning():
    acme = Upload("Acme.csv", b"Carrier,Lane,Rate\nAcme,L1,100\n")
    assert not lotwise.read(LOTS, acme, BETA).warnings


def test_lanes_given_by_their_ends_find_the_buyers_lots(kit):
    acme = Upload("Acme.csv", b'From,To,Rate\n"Erie, PA","Reno, NV",200\n')
    assert kit.prices(lotwise.read(LOTS, acme, BETA))["Acme", "L2"] == 200
    twins = Upload(LOTS.name, LOTS.data + b"L3,Erie PA,Reno NV,7\n")
    with pytest.raises(lotwise.InputError, match="unknown lot 'Erie, PA to Reno, NV'"):
        lotwise.read(twins, acme, BETA)


def test_a_sheet_of_accessorials_adds_no_lots(kit):
    sheets = {
        "Rates": [["Lane", "Rate"], ["L1", 100]],
        "Accessorials": [["Item", "Rate"], ["Detention", 50]],
    }
    market = lotwise.read(Upload("Acme.xlsx", kit.xlsx(sheets)), BETA)
    assert list(market.lots.names) == ["L1", "L2"]
    assert any("Accessorials" in each for each in market.warnings)
