"""Past a limit comes a quick refusal. The stated limits are tried under caps on memory and time."""

import io
import os
import subprocess
import sys
import zipfile
from dataclasses import fields
from pathlib import Path

import pytest

from lotwise.files import Limits

ROWS = [["bidder", "lot", "price"], *(["A", f"L{at}", at + 1] for at in range(20))]
SHEET = "xl/worksheets/sheet1.xml"
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (5, 5))
from lotwise.cli import main
sys.argv[1:] = ["check", sys.argv[1]]
main()
"""


@pytest.mark.parametrize(
    ("form", "limit", "most"),
    [
        *((form, "rows", 10) for form in ("csv", "xlsx", "xls", "ods", "json")),
        *((form, "cells", 30) for form in ("csv", "xlsx", "xls", "ods", "json")),
        *((form, "columns", 2) for form in ("csv", "xlsx", "xls", "ods")),
        *((form, "cell_characters", 4) for form in ("csv", "xlsx", "xls", "ods")),
        *((form, "sheets", 0) for form in ("xlsx", "xls", "ods")),
        *((form, "unpacked_bytes", 500) for form in ("xlsx", "ods")),
        ("csv", "file_bytes", 50),
        ("json", "nesting", 2),
    ],
)
def test_each_limit_holds_in_each_form(kit, form, limit, most):
    if form == "json":
        data = str(kit.read(kit.csv(ROWS)).to_tables()).replace("'", '"')
    else:
        data = kit.csv(ROWS) if form == "csv" else getattr(kit, form)({"bids": ROWS})
    assert len(kit.read(data, f"t.{form}").bids) == 20
    refusal = kit.refusal(data, f"t.{form}", limits=Limits(**{limit: most}))
    assert f"too large: over the limit of {most} " in refusal


def test_the_manual_states_each_limit():
    manual = (Path(__file__).parents[2] / "docs" / "files.md").read_text(encoding="utf-8")
    for limit in fields(Limits):
        assert f"| `{limit.name}` | {limit.default:,} |" in manual


def last_cell(kit, path):
    def change(book):
        book["bids"]["XFD1048576"] = 1

    path.write_bytes(kit.xlsx({"bids": ROWS}, change))


def repeated_cell(kit, path):
    parts = kit.parts(kit.ods({"bids": ROWS}))
    for tag, count in ((b"row", b'rows-repeated="1048576"'), (b"cell", b'columns-repeated="4000"')):
        start = b"<table:table-" + tag
        parts["content.xml"] = parts["content.xml"].replace(
            start, start + b" table:number-" + count, 1
        )
    path.write_bytes(kit.packed(parts))


def filler(kit, path):
    parts = kit.parts(kit.xlsx({"bids": ROWS}))
    start, end = parts.pop(SHEET).split(b"</sheetData>")
    file = io.BytesIO(kit.packed(parts))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as book, book.open(SHEET, "w") as sheet:
        sheet.writelines([start, *[b"<row/>" * 1_000_000] * 20, b"</sheetData>", end])
    path.write_bytes(file.getvalue())


def entities(kit, path):
    parts = kit.parts(kit.xlsx({"bids": ROWS}))
    chain = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    parts[SHEET] = f'<!DOCTYPE w [<!ENTITY e0 "x">{chain}]><w>&e9;</w>'.encode()
    path.write_bytes(kit.packed(parts))


def sparse_file(kit, path):
    with path.open("wb") as file:
        file.truncate(Limits().file_bytes + 1)


def text(content):
    return lambda kit, path: path.write_text(content())


OVERSIZED = {
    "last-cell.xlsx": (last_cell, "It reaches to cell XFD1048576"),
    "repeated.ods": (repeated_cell, "cells in a file"),
    "filler.xlsx": (filler, "unpacks to over 200 times"),
    "entities.xlsx": (entities, "document type"),
    "huge.csv": (sparse_file, "bytes in a file"),
    "tall.csv": (text(lambda: "bidder,lot,price\n" + "A,x,1\n" * 5_000_001), "rows in a file"),
    "wide.csv": (text(lambda: "bidder,lot,price" + ",x" * 20_000_000), "columns in a sheet"),
    "cell.csv": (text(lambda: 'bidder,lot,price\n"' + "x" * 30_000_000), "characters in a cell"),
    "deep.json": (text(lambda: '{"bids":' * 1_000_000), "levels of nesting"),
    "many.json": (text(lambda: '{"bids":[' + "{}," * 6_000_000 + "{}]}"), "rows in a file"),
    "scp.txt": (text(lambda: "goods 9000000000\nbids 1\n"), "rows in a file"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=[pytest.mark.slow] * (at > 1)) for at, name in enumerate(OVERSIZED)],
)
def test_an_oversized_file_is_refused_in_a_gigabyte_and_five_seconds(kit, tmp_path, name):
    make, cause = OVERSIZED[name]
    make(kit, tmp_path / name)
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, tmp_path / name],
        capture_output=True,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        timeout=120,
    )
    assert done.returncode == 2 and cause in done.stderr


@pytest.mark.slow
def test_two_million_bid_rows_pass(kit):
    rows = (f"C{c},L{n},{(c * n) % 99_991}.25\n" for c in range(100) for n in range(20_000))
    market = kit.read(("Carrier,Lane,Rate\n" + "".join(rows)).encode())
    assert (len(market.bids), len(market.lots)) == (2_000_000, 20_000)
