import pytest

import lotwise
from lotwise.files import check

LANES = "bidder,lot,miles,price,rate_per_mile\nA,x,400,1000,\nB,x,400,1100,\nC,x,400,950,\n"


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("D,x,400,10500,", "row 5, column 'price': 'D' bids 10,500 on lot 'x', far above"),
        ("D,x,400,105,", "'D' bids 105 on lot 'x', far below"),
        ("D,x,400,2.6,", "looks like a rate per mile: over 400 miles that would be 1,040"),
        ("D,x,400,,1040", "column 'rate_per_mile': 'D' bids 1,040 a mile on lot 'x', which looks"),
        ("D,x,400,0,", "If that means no bid"),
        ("D,y,400,900,", "Only one bidder bid on y (D)"),
        ("A,y,400,,", "Nobody bid on y"),
        ("A Inc.,x,400,990,", "'A' and 'A Inc.' are read as two bidders"),
    ],
)
def test_each_slip_is_told_once_and_nothing_else_is(kit, row, warning):
    found = [each for each in check(kit.read(LANES + row)) if "blank price" not in each]
    assert len(found) == 1 and warning in found[0]


def test_lots_that_differ_by_leading_zeros(kit):
    market = kit.read("bidder,lot,price\nA,00501,5\nB,501,5")
    assert "'00501' and '501' are read as two lots" in check(market)[-1]


def test_a_package_priced_for_one_unit(kit):
    market = kit.read("Lane,Loads,A,B\nx,20,900,950").with_tables(
        packages=[{"bidder": "A", "lots": "x", "price": 880}]
    )
    assert "the total for all its units" in check(market)[0]


def test_a_sound_tender_has_no_slips(examples):
    assert check(lotwise.read(examples / "westvaco")) == ()
