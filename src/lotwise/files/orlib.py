"""Purchases in the set covering and partitioning formats of OR-Library (Beasley 1990).

Rows are lots. Each column is a package from a bidder of its own. All are named by their number.
"""

from __future__ import annotations

import itertools
import re
from typing import NoReturn

from lotwise.files.limits import Limits
from lotwise.market.faults import Fault, InputError, Place
from lotwise.market.table import Source, Table

FORMATS = ("scp", "rail", "spp")
_NUMBERS_ONLY = re.compile(r"\s*[0-9]+[ \t]+[0-9]+\s[0-9.\s]*")


def looks_like_orlib(text: str) -> bool:
    return bool(_NUMBERS_ONLY.fullmatch(text[:20_000]))


def orlib_format(text: str, file: str, limits: Limits) -> str:
    """Only `scp` shows in the content: `rail` and `spp` are laid out alike and mean other things."""
    fitting = []
    for format in ("scp", "rail"):
        try:
            _Numbers(text, file, format, limits).columns()
            fitting.append(format)
        except InputError:
            continue
    if fitting == ["scp"]:
        return "scp"
    raise InputError(
        Fault(
            "this looks like an OR-Library file, but its content does not say which kind. Give "
            "--format spp (each row exactly once), or --format rail or scp (at least once).",
            Place(file),
        )
    )


def orlib_tables(text: str, file: str, format: str, limits: Limits) -> list[Table]:
    rows, costs, covers = _Numbers(text, file, format, limits).columns()
    used = [column for column, cover in enumerate(covers) if cover]
    names, lots = [str(column + 1) for column in used], list(map(str, range(rows + 1)))
    packages = {
        "bidder": names,
        "bid": names,
        "lots": ["; ".join([lots[row] for row in dict.fromkeys(covers[each])]) for each in used],
        "price": [costs[column] for column in used],
    }
    coverage = "exact" if format == "spp" else "at_least"
    source = [Source(file)]
    return [
        Table("settings", {"setting": ["coverage"], "value": [coverage]}, sources=source),
        Table("lots", {"lot": lots[1:]}, sources=source),
        Table("packages", packages, sources=source),
    ]


class _Numbers:
    """The file as one run of numbers, since its line breaks mean nothing."""

    def __init__(self, text: str, file: str, format: str, limits: Limits) -> None:
        limits.hold("cells", sum(map(text.count, " \t\n")), Place(file))
        self._text, self._file, self._format, self._limits = text, file, format, limits
        self._words, self._at = text.split(), 0

    def columns(self) -> tuple[int, list[str], list[list[int]]]:
        """The number of rows, and each column's cost and rows."""
        rows, columns = self._whole(2, 1, 10**12)
        self._limits.hold("rows", max(rows, columns), Place(self._file), "Check its first line.")
        if self._format == "scp":
            costs = self._take(columns)
            covers: list[list[int]] = [[] for _ in costs]
            for row in range(1, rows + 1):
                for column in self._counted(columns):
                    covers[column - 1].append(row)
        else:
            costs, covers = [], []
            for _ in range(columns):
                costs += self._take(1)
                covers.append(self._counted(rows))
        if self._at < len(self._words):
            self._refuse(self._at, f"numbers go on after {rows:,} rows and {columns:,} columns")
        return rows, costs, covers

    def _counted(self, most: int) -> list[int]:
        return self._whole(self._whole(1, 0, most)[0], 1, most)

    def _take(self, count: int) -> list[str]:
        self._at += count
        if self._at > len(self._words):
            self._refuse(len(self._words) - 1, "the file ends too early")
        return self._words[self._at - count : self._at]

    def _whole(self, count: int, least: int, most: int) -> list[int]:
        words = self._take(count)
        numbers = [int(word) if word.isdecimal() and len(word) < 15 else -1 for word in words]
        if numbers and not least <= min(numbers) <= max(numbers) <= most:
            at = next(at for at, number in enumerate(numbers) if not least <= number <= most)
            wanted = f"a whole number from {least} to {most:,}"
            self._refuse(self._at - count + at, f"{words[at][:40]!r} is not {wanted}")
        return numbers

    def _refuse(self, word: int, why: str) -> NoReturn:
        found = next(itertools.islice(re.finditer(r"\S+", self._text), max(word, 0), None), None)
        line = self._text.count("\n", 0, found.start() if found else 0) + 1
        message = f"{why}. Check that the file is whole and in the format {self._format!r}."
        raise InputError(Fault(message, Place(self._file, row=line)))
