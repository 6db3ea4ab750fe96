"""Amounts as people read them."""

from lotwise.reports.wording import Wording


def test_an_amount_has_places_past_the_cent_only_where_it_needs_them():
    wording = Wording("EUR", decimals=3)
    assert [wording.money(each) for each in (27.5, 9.125, 1000)] == ["€27.50", "€9.125", "€1,000"]
    assert wording.places([547.5, 480, None], "money") == 2
    assert wording.places([547.5, 0.125], "money") == 3
