import pytest

import lotwise


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_frames_hold_the_result_and_empty_ones_keep_their_columns(freight, library):
    award = freight[1]
    assert award.to_frame(library=library)["amount"].sum() == pytest.approx(award.total)
    assert len(award.to_frame("backups", library=library)) == len(award.backups)
    assert list(award.to_frame("unawarded", library=library).columns) == ["lot", "quantity"]


def test_whole_and_fractional_quantities_share_a_polars_column():
    lots = [{"lot": "A", "quantity": 1}, {"lot": "B", "quantity": 2.5}]
    bids = [{"bidder": "Ash", "lot": lot, "price": 1} for lot in "AB"]
    award = lotwise.solve(lotwise.Market.from_tables(lots=lots, bids=bids))
    assert award.to_frame(library="polars")["quantity"].to_list() == [1, 2.5]


def test_an_unknown_table_gets_a_suggestion(freight):
    with pytest.raises(lotwise.InputError, match="Did you mean 'bidders'"):
        freight[1].to_frame("bidder")


def test_a_notebook_shows_short_escaped_tables(freight, hostile):
    assert "awards (the first 15 of 44)" in freight[1]._repr_html_()
    shown = hostile[1]._repr_html_()
    assert "&lt;script&gt;" in shown
    assert "<script" not in shown
