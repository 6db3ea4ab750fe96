"""How reading scales: `python -m benchmarks.reading` (about five minutes; `--rows N` for less).

Each file is a synthetic tender with a row for each bid, read in a process of its own. Time is CPU
time, and memory is the peak above that of the process before it reads.
"""

from __future__ import annotations

import argparse
import json
import random
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from lotwise.files.output import workbook
from lotwise.files.writing import SHEET_ROWS

BIDDERS = 100
# Ten times the rows may cost this many times as much, since sorting is not quite linear.
MOST_GROWTH = 15.0
READ = """
import json, re, sys, time
from pathlib import Path
import lotwise.files

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) / 1024

before, started = peak(), time.process_time()
market = lotwise.files.read(sys.argv[1])
print(json.dumps([len(market.bids), time.process_time() - started, peak() - before]))
"""
HEADER = ("bidder", "lot", "quantity", "price")


def bids(count: int) -> Iterator[tuple[str, str, int, float]]:
    rng = random.Random(1)
    for row in range(count):
        lot, bidder = divmod(row, BIDDERS)
        yield f"Carrier {bidder}", f"L{lot:06}", lot % 50 + 1, rng.randrange(30_000, 500_000) / 100


def write_csv(path: Path, count: int) -> None:
    with path.open("w") as file:
        file.write("Carrier,Lane ID,Loads,Rate\n")
        file.writelines(",".join(map(str, row)) + "\n" for row in bids(count))


def write_json(path: Path, count: int) -> None:
    records = (json.dumps(dict(zip(HEADER, row, strict=True))) for row in bids(count))
    path.write_text('{"bids": [' + ",\n".join(records) + "]}")


def write_xlsx(path: Path, count: int) -> None:
    """The rows are spliced into a workbook of empty sheets, which is many times quicker."""
    parts = -(-count // SHEET_ROWS)
    with tempfile.TemporaryFile() as empty:
        with workbook(empty) as book:
            for part in range(1, parts + 1):
                book.add_worksheet("bids" if part == 1 else f"bids continued {part}")
        rows = bids(count)
        with zipfile.ZipFile(empty) as old, zipfile.ZipFile(path, "w", 8, compresslevel=1) as new:
            for name in old.namelist():
                start, is_sheet, end = old.read(name).partition(b"<sheetData/>")
                with new.open(name, "w") as file:
                    file.write(start)
                    if is_sheet:
                        own = (row for _, row in zip(range(SHEET_ROWS), rows, strict=False))
                        body = "".join(map(_xml_row, range(1, SHEET_ROWS + 2), (HEADER, *own)))
                        file.write(f"<sheetData>{body}</sheetData>".encode() + end)


def _xml_row(number: int, cells: tuple[object, ...]) -> str:
    body = "".join(
        f'<c r="{letter}{number}" t="inlineStr"><is><t>{cell}</t></is></c>'
        if isinstance(cell, str)
        else f'<c r="{letter}{number}"><v>{cell}</v></c>'
        for letter, cell in zip("ABCD", cells, strict=True)
    )
    return f'<row r="{number}">{body}</row>'


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=2_000_000)
    most = parser.parse_args().rows
    print(
        "| Form | Bid rows | File, MB | CPU s | Memory, MB | Time, memory against a tenth | Target |"
    )
    print("|---|--:|--:|--:|--:|--:|---|")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        for form, write in (("csv", write_csv), ("json", write_json), ("xlsx", write_xlsx)):
            earlier = None
            for count in (most // 10, most):
                write(path := Path(folder, f"tender.{form}"), count)
                done = subprocess.run([sys.executable, "-c", READ, path], stdout=-1, check=True)
                read, seconds, memory = json.loads(done.stdout)
                assert read == count, f"{read} of {count} rows were read"
                growth = target = ""
                if earlier:
                    factors = seconds / earlier[0], memory / max(earlier[1], 1)
                    met = max(factors) <= MOST_GROWTH
                    growth = "{:.1f}×, {:.1f}×".format(*factors)
                    target = f"at most {MOST_GROWTH:.0f}×: {'met' if met else 'MISSED'}"
                    missed = missed or not met
                size = path.stat().st_size / 1e6
                cells = (form, f"{count:,}", f"{size:.0f}", f"{seconds:.1f}", f"{memory:,.0f}")
                print(f"| {' | '.join(cells)} | {growth} | {target} |", flush=True)
                earlier = seconds, memory
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
