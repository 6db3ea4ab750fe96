"""OpenDocument spreadsheets, whose repeated rows and cells are counted before they are unrolled."""

from __future__ import annotations

import re

from lotwise.files.currencies import currency_in
from lotwise.files.sheets import formats
from lotwise.files.sheets.grid import Broken, Budget, Cell, Grid, GridBuilder, Merge, Shown
from lotwise.files.sheets.package import LocalNames, Package
from lotwise.market.faults import Place

_CELLS = ("table-cell", "covered-table-cell")
# Comments and drawings sit inside a cell and are not its text.
_ASIDE = ("annotation", "frame", "custom-shape", "shapes")


def ods_sheets(package: Package) -> list[tuple[Grid, bool]]:
    """Each sheet, and whether it is hidden."""
    reader = _Reader(package)
    package.parse("content.xml", reader.start, reader.end, reader.text)
    return reader.sheets


class _Reader:
    def __init__(self, package: Package) -> None:
        self.sheets: list[tuple[Grid, bool]] = []
        self.text: list[str] = []
        self._package, self._budget, self._local = package, Budget(package.limits), LocalNames()
        self._hidden_styles: set[str] = set()
        self._style, self._aside, self._in_paragraph = "", 0, False
        self._cell: dict[str, str] = {}
        self._lines: list[str] = []
        self._start_sheet({})

    def _start_sheet(self, given: dict[str, str]) -> None:
        self._builder = GridBuilder(self._package.name, given.get("table:name", ""), self._budget)
        self._hidden = given.get("table:style-name") in self._hidden_styles
        self._merges: list[Merge] = []
        self._hidden_rows: list[int] = []
        self._row = 0
        self._start_row({})

    def _start_row(self, given: dict[str, str]) -> None:
        self._cells: list[Cell] = []
        self._column, self._repeats = 0, _count(given, "table:number-rows-repeated")
        if given.get("table:visibility", "visible") != "visible":
            self._hidden_rows.append(self._row)

    def start(self, tag: str, given: dict[str, str]) -> None:
        tag = self._local[tag]
        if not self._in_paragraph:
            self.text.clear()
        if tag in _ASIDE or self._aside:
            self._aside += 1
        elif tag in _CELLS:
            self._cell, self._lines = given, []
        elif tag == "p":
            self._in_paragraph = True
        elif tag == "table-row":
            self._start_row(given)
        elif tag in ("s", "tab", "line-break"):
            space = {"s": " ", "tab": "\t", "line-break": "\n"}[tag]
            self.text.append(space * min(_count(given, "text:c"), 100))
        elif tag == "table":
            self._start_sheet(given)
        elif tag == "style":
            self._style = given.get("style:name", "")
        elif tag == "table-properties" and given.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def end(self, tag: str) -> None:
        tag = self._local[tag]
        if self._aside:
            self._aside -= 1
        elif tag == "p":
            self._lines.append("".join(self.text))
            self._in_paragraph = False
        elif tag in _CELLS:
            self._end_cell(covered=tag != "table-cell")
        elif tag == "table-row":
            if self._cells:
                self._builder.reach(self._row + self._repeats, len(self._cells))
                for row in range(self._row, self._row + self._repeats):
                    self._builder.put(row, self._cells)
            self._row += self._repeats
        elif tag == "table":
            grid = self._builder.finish(self._merges, hidden_rows=self._hidden_rows)
            self.sheets.append((grid, self._hidden))
            self._package.limits.hold("sheets", len(self.sheets), Place(grid.file))
            self._start_sheet({})

    def _end_cell(self, covered: bool) -> None:
        repeats = _count(self._cell, "table:number-columns-repeated")
        cell = "" if covered else _cell(self._cell, self._lines)
        if cell != "":
            self._builder.reach(self._row + 1, self._column + repeats)
            self._cells += [""] * (self._column - len(self._cells)) + [cell] * repeats
            if (rows := _count(self._cell, "table:number-rows-spanned")) > 1:
                self._merges.append((self._row, self._row + rows - 1, self._column, self._column))
        self._column += repeats


def _count(given: dict[str, str], name: str) -> int:
    return min(max(int(given.get(name, 1)), 1), 10**12)


def _cell(given: dict[str, str], lines: list[str]) -> Cell:
    kind, text = given.get("office:value-type"), "\n".join(lines)
    formula = "table:formula" in given
    if given.get("calcext:value-type") == "error" or (formula and text.startswith(("#", "Err:"))):
        return Broken(text[:20] or "#N/A")
    if kind in ("float", "percentage", "currency"):
        if "office:value" not in given:
            return Broken("")
        number = formats.plain(float(given["office:value"]))
        if not isinstance(number, float):
            return number
        if kind == "percentage" or text.endswith("%"):
            return formats.percent(number)
        if re.fullmatch("0[0-9 -]*[0-9]", text) and number.is_integer():
            return Shown(number, text, "padded")
        sign = currency_in(text) if kind == "currency" else ""
        return formats.money(number, sign) if sign else number
    if kind == "date":
        return given.get("office:date-value", text).removesuffix("T00:00:00")
    if kind == "boolean":
        return "TRUE" if given.get("office:boolean-value") == "true" else "FALSE"
    if formula and kind is None and not lines:
        return Broken("")
    return given.get("office:string-value") or text
