"""Which file or sheet lists the lots, and which hold bids."""

import pytest

import lotwise
from lotwise.files import Upload

LANES = [["Lane ID", "Loads"], ["L1", 10], ["L2", 5]]
BIDS = [["Carrier", "Lane", "Rate"], ["A", "L1", 90], ["A", "L2", 200], ["B", "L2", 190]]
BETA = Upload("Beta.csv", b"Lane,Rate\nL1,90\nL2,210\n")


def total(kit, sheets, **options):
    return lotwise.solve(kit.read(kit.xlsx(sheets), "tender.xlsx", **options)).total


@pytest.mark.parametrize("name", ["Lane Data", "Lanes", "Sheet1"])
@pytest.mark.parametrize("sheet", [None, "Round 2"])
def test_quantities_are_found_on_a_sheet_of_any_name(kit, name, sheet):
    assert total(kit, {name: LANES, "Round 2": BIDS}, sheet=sheet) == 900 + 950


def test_a_list_of_other_things_is_not_the_lots(kit):
    assert total(kit, {"Stock": [["Item", "Qty"], ["Pallet", 4]], "Round 2": BIDS}) == 90 + 190


def test_two_sheets_of_quantities_are_refused(kit):
    with pytest.raises(lotwise.InputError, match="'Low' and 'High' could each"):
        total(kit, {"Low": LANES, "High": LANES, "Round 2": BIDS})


def test_choosing_a_sheet_keeps_the_constraints(kit):
    sheets = {"Constraints": [["measure", "max"], ["winners", 1]], "Round 2": BIDS}
    assert total(kit, sheets, sheet="Round 2") == 90 + 200


def test_a_contact_list_called_carriers_holds_bidders(kit):
    assert total(kit, {"Carriers": [["Carrier", "Contact"], ["A", "Al"]], "Quotes": BIDS}) == 280


@pytest.mark.parametrize(
    "text", ["Lane,Loads,Rate\nL1,10,5\n", "Lane,Loads,Dock,Plant\nL1,10,50,60\n"]
)
def test_a_list_of_lanes_does_not_bid_unnoticed(text):
    with pytest.raises(lotwise.InputError, match=r"lanes\.csv: this is named as a list of lots"):
        lotwise.read(Upload("lanes.csv", text.encode()), BETA)
    assert (
        lotwise.solve(lotwise.read(Upload("lots.csv", text.encode() + b"L2,1\n"), BETA)).total
        == 1110
    )


@pytest.mark.parametrize(
    ("first", "second", "warning"),
    [
        ("Lane,Dock,Plant\nL1,50,60\n", "Lane,Rate\nL1,90\n", "read as bids of 'Dock' and 'Plant'"),
        ("Lane,Rate\nL1,90\n", "Lane,Loads,Ours\nL1,10,80\n", "If 'Ours' holds a bidder's prices"),
        ("Lane,Rate\n00501,90\n", "Lane,Rate\n501,80\n", "'00501' and '501' come from different"),
        ("Lane,Loads,Rate\nL1,9,90\nL2,,80\n", "Lane,Rate\nL1,80\n", "blank quantity is read as 1"),
    ],
)
def test_what_shows_only_across_files_is_warned_of(first, second, warning):
    market = lotwise.read(Upload("one.csv", first.encode()), Upload("two.csv", second.encode()))
    assert warning in "\n".join(market.warnings)


def test_a_carrier_column_left_blank_falls_back_on_the_file(kit):
    assert kit.prices(kit.read("Carrier,Lane,Rate\n,L1,100\n", "Acme.csv")) == {("Acme", "L1"): 100}


def test_sheets_that_may_be_different_bidders_are_not_merged_silently(kit):
    sheets = {"Acme": [["Lane", "Rate"], ["L1", 5]], "Beta": [["Lane", "Rate"], ["L2", 6]]}
    assert "all read as bids of 'all'" in kit.read(kit.xlsx(sheets), "all.xlsx").warnings[0]


def test_accessorials_under_the_lanes_are_not_bought(kit):
    market = kit.read("Lane,Loads,Rate\nL1,10,90\nL2,5,200\n\nAccessorials\nDetention,,50\n")
    assert kit.quantities(market) == {"L1": 10, "L2": 5} and "row 6" in market.warnings[0]
