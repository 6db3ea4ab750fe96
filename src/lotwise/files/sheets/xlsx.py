"""Office Open XML workbooks (ECMA-376), in one pass over each sheet.

The libraries at hand each lose something that money depends on: an error cell, a formula that was
never calculated, or the format that makes 501 read 00501.
"""

from __future__ import annotations

import posixpath
import re
from collections.abc import Callable, Iterator
from functools import cache, partial

from lotwise.files.sheets import formats
from lotwise.files.sheets.grid import Broken, Budget, Cell, Grid, GridBuilder, Merge
from lotwise.files.sheets.package import LocalNames, Package
from lotwise.market.faults import Place

_ESCAPE = re.compile(r"_x(?![dD][89a-fA-F])([0-9a-fA-F]{4})_")
_DIGITS = "0123456789"
_TRUE = ("1", "true")


def xlsx_sheets(package: Package) -> Iterator[tuple[str, bool, Callable[[], Grid]]]:
    """Each worksheet's name, whether it is hidden, and what reads it."""
    book = _Book(package)
    package.limits.hold("sheets", len(book.sheets), Place(package.name))
    for name, part, hidden in book.sheets:
        yield name, hidden, partial(_read_sheet, book, name, part)


def _related(package: Package, part: str) -> dict[str, tuple[str, str]]:
    """The kind and path of each part that this one refers to."""
    folder, name = posixpath.split(part)
    return {
        each["Id"]: (
            each["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, each["Target"])).lstrip("/"),
        )
        for tag, each in package.elements(posixpath.join(folder, "_rels", f"{name}.rels"))
        if tag == "Relationship"
    }


class _Book:
    def __init__(self, package: Package) -> None:
        self.package, self.budget = package, Budget(package.limits)
        main = dict(_related(package, "").values())["officeDocument"]
        related, elements = _related(package, main), package.elements(main)
        self.sheets = [
            (_unescape(each["name"]), part, each.get("state", "visible") != "visible")
            for tag, each in elements
            if tag == "sheet" and each.get("id")
            for kind, part in [related[each["id"]]]
            if kind == "worksheet"
        ]
        settings = dict(elements)
        # Libraries that cannot calculate store 0 for each formula, and ask for it to be done on load.
        self.uncalculated = settings.get("calcPr", {}).get("fullCalcOnLoad") in _TRUE
        from_1904 = settings.get("workbookPr", {}).get("date1904") in _TRUE
        parts = {kind: part for kind, part in related.values() if part in package}
        self.strings = _strings(package, parts["sharedStrings"]) if "sharedStrings" in parts else []
        self.styles = _styles(package, parts["styles"], from_1904) if "styles" in parts else {}


def _unescape(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def _strings(package: Package, part: str) -> list[str]:
    strings: list[str] = []
    runs: list[str] = []
    text: list[str] = []
    local, phonetic = LocalNames(), False

    def start(tag: str, _: dict[str, str]) -> None:
        nonlocal phonetic
        phonetic = phonetic or local[tag] == "rPh"
        text.clear()

    def end(tag: str) -> None:
        nonlocal phonetic
        name = local[tag]
        if name == "t" and not phonetic:
            runs.extend(text)
        elif name == "si":
            strings.append(_unescape("".join(runs)))
            runs.clear()
            if len(strings) > package.limits.cells:
                package.limits.hold("cells", len(strings), Place(package.name))
        elif name == "rPh":
            phonetic = False

    package.parse(part, start, end, text)
    return strings


def _styles(package: Package, part: str, from_1904: bool) -> dict[str, Callable[[float], Cell]]:
    codes, used, section = dict(formats.BUILT_IN), [], ""
    for tag, each in package.elements(part):
        if tag in ("numFmts", "cellXfs", "cellStyleXfs", "dxfs"):
            section = tag
        elif (tag, section) == ("numFmt", "numFmts"):
            codes[int(each["numFmtId"])] = each.get("formatCode", "")
        elif (tag, section) == ("xf", "cellXfs"):
            used.append(int(each.get("numFmtId", 0)))
    readers = {each: formats.reader_for(codes.get(each, ""), from_1904) for each in set(used)}
    return {str(style): readers[each] for style, each in enumerate(used)}


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters[:20]!r} is not a column")
    return sum((ord(c) - 64) * 26**at for at, c in enumerate(reversed(letters.upper()))) - 1


def _merge(reference: str) -> Merge:
    ends = reference.replace("$", "").split(":")
    names = [end.rstrip(_DIGITS) for end in ends]
    rows = [max(int(end[len(name) :]) - 1, 0) for end, name in zip(ends, names, strict=True)]
    return rows[0], rows[-1], _column(names[0]), _column(names[-1])


def _read_sheet(book: _Book, name: str, part: str) -> Grid:
    """Closures and not methods, since these run for each of millions of cells."""
    builder = GridBuilder(book.package.name, name, book.budget)
    local, text = LocalNames(), list[str]()
    merges: list[Merge] = []
    hidden_rows: list[int] = []
    hidden_columns: list[int] = []
    cells: list[Cell] = []
    attributes: dict[str, str] = {}
    value: str | None = None
    row, column, formula, phonetic = -1, -1, False, False

    def start(tag: str, given: dict[str, str]) -> None:
        nonlocal attributes, row, column, value, formula, phonetic
        text.clear()
        tag = local[tag]
        if tag == "c":
            attributes, value, formula = given, None, False
            column = _column(given["r"].rstrip(_DIGITS)) if "r" in given else column + 1
        elif tag == "v":
            return
        elif tag == "row":
            row, column = int(given.get("r", row + 2)) - 1, -1
            if given.get("hidden") in _TRUE:
                hidden_rows.append(row)
        elif tag == "f":
            formula = True
        elif tag == "rPh":
            phonetic = True
        elif tag == "mergeCell":
            merges.append(_merge(given["ref"]))
        elif tag == "col" and given.get("hidden") in _TRUE and len(hidden_columns) < 20_000:
            hidden_columns.extend(range(int(given["min"]) - 1, int(given["max"]))[:20_000])

    def end(tag: str) -> None:
        nonlocal cells, value, phonetic
        tag = local[tag]
        if tag == "v":
            value = "".join(text)
        elif tag == "c":
            if (value or formula) and (cell := _cell(book, attributes, value, formula)) != "":
                if column != len(cells):
                    if column < len(cells):
                        raise ValueError(f"the cells of row {row + 1} are out of order")
                    builder.reach(row + 1, column + 1)
                    cells += [""] * (column - len(cells))
                cells.append(cell)
        elif tag == "row" and cells:
            if row < builder.height:
                raise ValueError(f"row {row + 1} is out of order")
            builder.put(row, cells)
            cells = []
        elif tag == "t" and not phonetic:
            value = (value or "") + "".join(text)
        elif tag == "rPh":
            phonetic = False

    book.package.parse(part, start, end, text)
    return builder.finish(merges, hidden_rows=hidden_rows, hidden_columns=hidden_columns)


def _cell(book: _Book, attributes: dict[str, str], value: str | None, formula: bool) -> Cell:
    kind = attributes.get("t", "n")
    if not value:  # a formula that gives '' says that it is text
        return "" if kind == "str" and value is not None else Broken("")
    if kind == "n":
        number = float(value)
        if formula and book.uncalculated and number == 0:
            return Broken("")
        return book.styles.get(attributes.get("s", "0"), formats.plain)(number)
    if kind == "s":
        return book.strings[abs(int(value))]
    if kind == "e":
        return Broken(value[:20])
    if kind == "b":
        return "TRUE" if value in _TRUE else "FALSE"
    if kind == "d":
        return value.removesuffix("Z").removesuffix(".000").removesuffix("T00:00:00")
    return _unescape(value)
