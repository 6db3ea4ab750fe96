"""JSON, CATS and OR-Library: formats that leave nothing to interpret."""

import csv

import pytest

import lotwise

CATS = """% a comment
goods 3
bids 9
dummy 2

0 10.5 0 3 #
1 8 1 3 4 #
2 7 2 4 #
3 9 0 1#
"""
SCP = "2 3\n 5 2 2\n 2 1 2\n 2 1\n 3\n"
BY_COLUMN = "3 3\n1 2 1 2\n1 2 2 3\n5 1 3\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_cats_bids_linked_by_dummy_goods_are_one_bidders(kit, line_end):
    market = kit.read(CATS.replace("\n", line_end).encode(), "sale.txt")
    assert market.settings.selling and list(market.lots.names) == ["0", "1", "2"]
    assert market.to_tables()["packages"] == [
        {"bidder": "0", "bid": "0", "lots": "0", "price": 10.5, "group": "3"},
        {"bidder": "0", "bid": "1", "lots": "1", "price": 8, "group": "3; 4"},
        {"bidder": "0", "bid": "2", "lots": "2", "price": 7, "group": "4"},
        {"bidder": "3", "bid": "3", "lots": "0; 1", "price": 9},
    ]
    assert lotwise.solve(market).total == 17.5


def test_scp_shows_in_the_content_and_the_other_two_must_be_named(kit):
    assert lotwise.solve(kit.read(SCP, "a.txt")).total == 4
    assert "--format spp" in kit.refusal(BY_COLUMN, "rail1.txt")
    assert lotwise.solve(kit.read(BY_COLUMN, "a.txt", format="rail")).total == 2
    assert lotwise.solve(kit.read(BY_COLUMN, "a.txt", format="spp")).total == 6


@pytest.mark.parametrize(
    ("text", "format", "cause"),
    [
        (CATS + "4 9 0", None, "row 10: '4 9 0' is not a CATS bid"),
        (CATS + "3 9 0 #", None, "row 10: '3' is not a new bid number"),
        (CATS + "4 nan 0 #", None, "row 10, column 'price'"),
        ("goods 999999999999\nbids 0", None, "too large"),
        ("0 5 1 #", "cats", "starts with 'goods N'"),
        (SCP[:-3], "scp", "ends too early"),
        (SCP + "1", "scp", "row 6: numbers go on"),
        (
            BY_COLUMN.replace("5 1 3", "5 1 4"),
            "spp",
            "row 4: '4' is not a whole number from 1 to 3",
        ),
        (SCP, "mps", "format cannot be 'mps'"),
    ],
)
def test_a_broken_benchmark_file_is_refused_at_its_line(kit, text, format, cause):
    assert cause in kit.refusal(text, "a.txt", format=format)


@pytest.mark.parametrize("name", ["scp41", "sppnw41", "paths_400_50_1"])
def test_published_files_have_their_published_optimum(shared_data, name):
    with (shared_data / "known.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if name in row["instance"])
    path = next(shared_data.glob(f"*/{name}.txt"))
    market = lotwise.read(path, format="spp" if name.startswith("spp") else None)
    assert lotwise.solve(market).total == pytest.approx(float(row["objective"]), abs=1e-4)


def bids(*terms):
    records = (f'{{"bidder": "A", "lot": "L{at}", {each}}}' for at, each in enumerate(terms))
    return f'{{"bids": [{", ".join(records)}]}}'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (bids('"price": 1', '"price": NaN'), "table bids, row 2, column 'price': 'NaN' is not"),
        (bids('"price": -Infinity'), "'-Infinity' is not a finite number"),
        (bids('"price": 1e999'), "is not a finite number"),
        (bids('"price": 1, "max_quantity": NaN'), "column 'max_quantity'"),
        (bids('"price": 1', '"price": 1, "price": 2'), "row 2: the key 'price' is given twice"),
        ('{"bids": [], "bids": []}', "the key 'bids' is given twice"),
        (bids('"price": 1, "group": {"a": 1}'), "is nested"),
        (bids('"price": 1, "bid": "\\ud800"'), "half of a character"),
        (bids(f'"price": {"9" * 5000}'), "thousands of digits"),
        ("[" * 100_000, "32 levels of nesting"),
        ('{"bids": [\n{,}]}', "line 2, column 2"),
        ("[1]", "one object of tables"),
        ("{}", "the market is empty"),
        ('{"format": 1, "status": "optimal"}', "a result, not a market"),
    ],
    ids=range(14),
)
def test_json_is_strict(kit, text, cause):
    assert cause in kit.refusal(text, "m.json")


def test_brackets_and_quotes_inside_json_text_are_not_nesting(kit):
    name = '\\"' + "[" * 100 + "\\\\"
    assert len(kit.read(bids(f'"price": 1, "bid": "{name}"'), "m.json").bids) == 1


def test_all_unreadable_files_are_listed_at_once(tmp_path):
    (tmp_path / "bids.csv").write_text("bidder,lot,price\nA,x,abc\n")
    (tmp_path / "more.json").write_text("{")
    with pytest.raises(lotwise.InputError) as caught:
        lotwise.read([tmp_path / "bids.csv", tmp_path / "more.json"], tmp_path / "bid.csv")
    messages = [fault.message for fault in caught.value.faults]
    assert len(messages) == 3 and "Did you mean 'bids.csv'?" in messages[1]


def test_a_result_reads_back(examples, tmp_path):
    award = lotwise.solve(lotwise.read(examples / "threshold.json"))
    (tmp_path / "result.json").write_text(award.to_json())
    assert lotwise.read_result(tmp_path / "result.json") == award
    with pytest.raises(lotwise.InputError, match=r"threshold\.json: this is not a lotwise result"):
        lotwise.read_result(examples / "threshold.json")
