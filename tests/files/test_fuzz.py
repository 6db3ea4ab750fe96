"""Damaged files give a market or an InputError, and never any other error or a warning."""

import json
import random
import re

import pytest

import lotwise
from lotwise.files import Upload, bid_sheet, check, read_bid_sheet

pytestmark = pytest.mark.filterwarnings("error")

LONG = [
    ["Carrier:", "Acme"],
    ["Carrier", "Origin", "Destination", "Loads", "Miles", "Rate", "Rate Type", "Total", "Group"],
    ["Acme", "A", "B", 2, 100, "1,250.50", "flat", 2501, "g"],
    ["Beta", "A", "B", 2, 100, 2.5, "per mile", None, None],
    ["Total", None, None, 4],
]
TABULATION = [
    ["City", None, None, "Acme", None, "Beta"],
    ["Item No.", "Description", "Qty", "Unit Price", "Total", "Unit Price", "Total"],
    ["0001", "Curb", 2, 5, 10, "No Bid", 0],
    ["0002", "Sign", 1, 7.5, 7.5, 8, 8],
    [None, "Total", None, None, 17.5, None, 8],
]
WIDE = [["Lane", "Volume", "Acme", "Beta", "Core"], *([n, 2, 5, 6 + n, "-"] for n in range(5))]
RULES = [["rule", "measure", "bidders", "per", "max"], ["cap", "spend_share", "Acme", "lot", "30%"]]
PACKAGES = [["bidder", "lots", "price", "submitted"], ["Acme", "1; 2*1", 9, "25/03/2026 10:00"]]
GRIDS = [LONG, TABULATION, WIDE, RULES, PACKAGES]
WORDS = [
    *sorted({str(cell) for grid in GRIDS for row in grid for cell in row}),
    *("", "lot", "bidder", "price", "bid", "Rate per mile", "Currency", "Equipment", "Dest City"),
    *("Acme Rate", "#REF!", "1.250", "-1", "1e308", "1e999", "NaN", "9" * 30, "5%", "€", "²", "LS"),
    *('"', ",", ";", "\t", "\n", "\r", "\0", "{", "}", "[", "]", "#", "<", "\\", "\uffff", "goods"),
]
OPTIONS = [{}] * 5 + [
    {"columns": {"lot": "Origin+Qty"}},
    {"columns": {"price": "Rate+Total"}},
    {"columns": {"bidder": "Acme+Beta"}},
    {"columns": {"lot": "Description+Item No.", "quantity": "Total"}},
    {"exclude": ["Acme"], "decimal": "comma"},
    {"sheet": "S"},
]


def damaged_bytes(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        piece = rng.choice([b"", rng.randbytes(1), b"\xff\xff", rng.choice(WORDS).encode()])
        data[at : at + rng.choice([0, len(piece), len(piece), 3])] = piece
    return bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.05 else data)


def damaged_words(data, rng):
    pieces = re.split(rb'([<>"\s])', data)
    for _ in range(rng.randint(1, 3)):
        other = rng.choice([rng.choice(pieces), rng.choice(WORDS).encode()])
        pieces[rng.randrange(0, len(pieces), 2)] = other
    return b"".join(pieces)


def damaged_grid(rng):
    rows = [[*row, *[None] * (9 - len(row))] for row in rng.choice(GRIDS)]
    for _ in range(rng.randint(1, 5)):
        at, column, kind = rng.randrange(len(rows)), rng.randrange(5), rng.random()
        if kind < 0.7:
            rows[at][rng.randrange(len(rows[at]))] = rng.choice(WORDS)
        elif kind < 0.8:
            rows.insert(at, list(rng.choice(rows)))
        elif kind < 0.9:
            rows = [[*row[:column], *row[column + 1 :]] for row in rows]
        elif len(rows) > 1:
            del rows[at]
    return rows


@pytest.fixture(scope="module")
def makers(kit, examples):
    sheets = {"S": TABULATION, "rules": RULES[:1]}
    xlsx, ods, xls = kit.xlsx(sheets), kit.ods(sheets), kit.xls(sheets)
    market = (examples / "threshold.json").read_bytes()
    form = bid_sheet(lotwise.read(examples / "threshold.json"), "Acme")

    def inside(data):
        whole = kit.parts(data)
        names = [name for name in whole if re.search("sheet[12]|workbook|styles|content|Str", name)]

        def make(rng):
            name = rng.choice(names)
            return kit.packed(whole | {name: damaged_words(whole[name], rng)})

        return make

    def value(rng):
        data = json.loads(market)
        record = rng.choice([data, data["settings"], *data["packages"], *data["lots"]])
        odd = rng.choice(
            [None, True, [], {}, [[1]], [{}], {"a": [1]}, 1e308, 10**400, *WORDS[-30:]]
        )
        record[rng.choice([*record, rng.choice(WORDS)])] = odd
        return json.dumps(data).encode()

    def either(data):
        return lambda rng: rng.choice([damaged_bytes, damaged_words])(data, rng)

    return {
        "cells.csv": lambda rng: kit.csv(damaged_grid(rng), rng.choice(",;\t")).encode(),
        "bytes.csv": lambda rng: damaged_bytes(kit.csv(rng.choice(GRIDS)).encode(), rng),
        "wide.csv": lambda rng: damaged_bytes(kit.csv(WIDE).encode("utf-16"), rng),
        "bytes.json": either(market),
        "values.json": value,
        "cats.txt": either(b"goods 3\nbids 2\ndummy 1\n0 5.5 0 1 3 #\n1 4 2 3 #\n"),
        "scp.txt": either(b"2 3\n 5 2 2\n 2 1 2\n 2 1 3\n"),
        "spp.txt": either(b"3 3\n1 2 1 2\n1 2 2 3\n5 1 3\n"),
        "bytes.xlsx": lambda rng: damaged_bytes(xlsx, rng),
        "parts.xlsx": inside(xlsx),
        "form.xlsx": inside(form),
        "parts.ods": inside(ods),
        "bytes.xls": lambda rng: damaged_bytes(xls, rng),
    }


def fuzz(makers, seeds):
    """How many of the files were read, and how many refused."""
    outcomes = {"read": 0, "refused": 0}
    for seed in seeds:
        for name, make in makers.items():
            rng = random.Random(f"{name} {seed}")
            upload = Upload(name, make(rng))
            options = {"format": "spp"} if name == "spp.txt" else {}
            options = rng.choice(OPTIONS) if name == "cells.csv" else options
            try:
                if seed % 4:
                    check(lotwise.read(upload, **options))
                else:
                    read_bid_sheet(upload, "Acme").records()
                outcomes["read"] += 1
            except lotwise.InputError as error:
                assert str(error)
                outcomes["refused"] += 1
            except Exception as error:
                error.add_note(f"{name}, seed {seed}: {upload.data[:400]!r}")
                raise
    return outcomes


@pytest.mark.parametrize("count", [40, pytest.param(600, marks=pytest.mark.slow)])
def test_damaged_files_get_clean_refusals(makers, count):
    outcomes = fuzz(makers, range(count))
    assert min(outcomes.values()) > count
