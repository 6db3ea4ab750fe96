"""Bad input is refused with its place, its value and a fix."""

import math

import pytest

import lotwise

LOTS = [{"lot": "Alpha", "quantity": 5, "region": "east"}]
BID = {"bidder": "Acme", "lot": "Alpha", "price": 3}
PACKAGE = {"bidder": "Acme", "lots": "Alpha", "price": 3}
RULE = {"measure": "quantity", "max": 3}


def faults(**tables):
    with pytest.raises(lotwise.InputError) as caught:
        lotwise.Market.from_tables({"lots": LOTS, "bids": [BID], **tables})
    return caught.value.faults


@pytest.mark.parametrize(
    ("table", "rows", "column", "words"),
    [
        ("bids", [BID | {"lot": "Alpah"}], "lot", "'Alpah'. Did you mean 'Alpha'?"),
        ("bids", [BID | {"price": math.nan}], "price", "'nan' is not a finite number"),
        ("bids", [BID | {"price": "inf"}], "price", "'inf' is not a finite number"),
        ("bids", [BID | {"price": True}], "price", "not a finite number"),
        ("bids", [BID | {"price": 1e300}], "price", "too large"),
        ("bids", [BID | {"price": None}], "price", "blank"),
        ("bids", [BID | {"bidder": " "}], "bidder", "blank"),
        (
            "bids",
            [BID | {"min_quantity": 4, "max_quantity": 2}],
            "min_quantity",
            "4 is above the maximum 2",
        ),
        ("bids", [BID | {"max_quantity": -1}], "max_quantity", "'-1' is negative"),
        (
            "bids",
            [BID | {"price": None, "rate_per_mile": 2}],
            "rate_per_mile",
            "length of lot 'Alpha'",
        ),
        ("bids", [BID | {"quantity": 2}], "quantity", "max_quantity"),
        ("bids", [BID, BID | {"bidder": " ACME", "price": 4}], "price", "several prices"),
        ("bids", [BID | {"bid": "b"}, BID | {"bid": "B"}], "lot", "twice, also on row 1"),
        ("packages", [PACKAGE | {"lots": "Alpha; Beta*2"}], "lots", "unknown lot 'Beta'"),
        ("packages", [PACKAGE | {"lots": "Alpha*-2"}], "lots", "above zero"),
        ("packages", [PACKAGE | {"lots": "Alpha*1.5"}], "lots", "fraction"),
        ("packages", [PACKAGE | {"lots": "Alpha*1; alpha*2"}], "lots", "twice"),
        (
            "packages",
            [PACKAGE | {"bid": 1}, PACKAGE | {"bid": "1"}],
            "bid",
            "duplicate bid name '1'",
        ),
        ("lots", [{"lot": "Alpha", "quantity": -5}], "quantity", "'-5' is negative"),
        ("lots", [*LOTS, {"lot": "ALPHA "}], "lot", "duplicate lot 'ALPHA', also on row 1"),
        ("lots", [{"lot": "Alpha", "split": "maybe"}], "split", "yes, no"),
        ("bidders", [{"bidder": "Acme"}, {"bidder": "acme"}], "bidder", "duplicate"),
        ("bidders", [{"bidder": "Acme", "max_bids": 1.5}], "max_bids", "whole number"),
        ("rules", [RULE | {"measure": "volume"}], "measure", "one of: winners"),
        ("rules", [RULE | {"min": 4}], "min", "4 is above the maximum 3"),
        ("rules", [RULE | {"max": None}], "max", "no limit"),
        ("rules", [RULE | {"max": "30%"}], "max", "quantity_share"),
        ("rules", [RULE | {"measure": "spend_share", "max": 30}], "max", "0.3 or 30%"),
        ("rules", [RULE | {"bidders": "Acne"}], "bidders", "Did you mean 'Acme'?"),
        ("rules", [RULE | {"bidders": "incumbent"}], "bidders", "no lot has an incumbent"),
        ("rules", [RULE | {"lots": "regoin=east"}], "lots", "Did you mean 'region'?"),
        ("rules", [RULE | {"lots": "region=north"}], "lots", "'north'"),
        ("rules", [RULE | {"per": "day"}], "per", "'day'"),
        ("adjustments", [{"percent": -100}], "percent", "-100"),
        (
            "discounts",
            [{"bidder": "Acme", "measure": "lots", "threshold": 1, "percent": 130}],
            "percent",
            "130",
        ),
        ("settings", [{"setting": "direction", "value": "rent"}], "value", "buy, sell"),
        (
            "settings",
            [{"setting": "coverge", "value": "exact"}],
            "setting",
            "Did you mean 'coverage'?",
        ),
    ],
)
def test_a_fault_names_its_cell(table, rows, column, words):
    (fault,) = faults(**{table: rows})
    assert (fault.place.table, fault.place.row, fault.place.column) == (table, len(rows), column)
    assert words in fault.message


def test_all_faults_come_at_once():
    found = faults(
        lots=[{"lot": "Alpha", "quantity": -1}],
        bids=[BID | {"price": "x"}, BID | {"lot": "Beta"}],
        rules=[RULE | {"per": "day"}],
    )
    assert [(each.place.table, each.place.row) for each in found] == [
        ("lots", 1),
        ("bids", 1),
        ("bids", 2),
        ("rules", 1),
    ]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"lots": [], "bids": []}, "empty"),
        ({"bids": [BID | {"max_quantiy": 2}]}, "Did you mean 'max_quantity'?"),
        ({"bids": [{"lot": "Alpha", "price": 1}]}, "'bidder' is missing"),
        ({"package": [PACKAGE]}, "Did you mean 'packages'?"),
        ({"bids": "Acme"}, "not a table"),
        ({"bids": [["Acme"]]}, "not a record"),
        (
            {"lots": [], "bids": [BID | {"quantity": 2}, BID | {"bidder": "B", "quantity": 3}]},
            "agree",
        ),
    ],
)
def test_a_fault_of_a_whole_table(tables, words):
    assert words in str(faults(**tables)[0])
