"""A document as a workbook: a summary, then a sheet for each table with its header in row 1."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lotwise.files.output import workbook
from lotwise.files.writing import SHEET_ROWS
from lotwise.reports.content import Cell, Document, Figure, Kind, Table, Value
from lotwise.reports.wording import Wording, counted

AUTHOR = "lotwise"
_INK, _MUTED, _ACCENT, _RULE = "#17232B", "#5B6872", "#0E5A61", "#D5DBDF"
_TONES = {"plain": _INK, "good": "#1B6B45", "caution": "#8A5A00", "bad": "#A92A22"}
_SUMMARY_WIDTHS = (30, 22, 58)
_HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": _ACCENT, "valign": "vcenter"}


def to_workbook(document: Document) -> bytes:
    tables = [
        replace(table, rows=table.rows[start : start + SHEET_ROWS - 2])
        for section in document.sections
        for table in section.tables
        for start in range(0, max(len(table.rows), 1), SHEET_ROWS - 2)
    ]
    names = _sheet_names([table.title for table in tables])
    file = io.BytesIO()
    with workbook(file) as book:
        book.set_properties({"title": document.kind, "author": AUTHOR})
        styles = _Styles(book, Wording(document.currency, document.decimals))
        _Summary(book.add_worksheet("Summary"), styles).write(document, tables, names)
        for table, name in zip(tables, names, strict=True):
            _write_table(book.add_worksheet(name), table, styles)
    return file.getvalue()


def _sheet_names(titles: list[str]) -> list[str]:
    """Excel takes 31 characters, bars some, and ignores case."""
    names, taken = [], {"summary", "history"}
    for title in titles:
        stem = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title).split()) or "Table"
        name, count = stem[:31], 1
        while name.lower() in taken:
            count += 1
            name = f"{stem[:26]} {count}"
        taken.add(name.lower())
        names.append(name)
    return names


class _Styles:
    def __init__(self, book: Any, wording: Wording) -> None:
        self.wording, self._book = wording, book
        self._made: dict[Any, Any] = {}

    def of(self, **traits: Any) -> Any:
        key = tuple(sorted(traits.items()))
        if key not in self._made:
            self._made[key] = self._book.add_format(traits)
        return self._made[key]

    def number(self, kind: Kind, cells: Sequence[Cell], **traits: Any) -> Any:
        if kind == "text":
            return self.of(**{"align": "left", "indent": 1, **traits})
        places = self.wording.places(cells, kind)
        code = "0.0%" if kind == "percent" else "#,##0" + ("." + "0" * places) * (places > 0)
        if kind in ("money", "price") and self.wording.sign:
            code = f'"{self.wording.sign}"{code}'
        return self.of(**{"num_format": code, "align": "right", "indent": 2, **traits})

    def put(self, sheet: Any, row: int, column: int, cell: Cell, kind: Kind, **traits: Any) -> None:
        if isinstance(cell, Value):
            self.put(sheet, row, column, cell.value, cell.kind, **traits)
        else:
            _put(sheet, row, column, cell, self.number(kind, [cell], **traits))


def _put(sheet: Any, row: int, column: int, cell: str | float | None, style: Any) -> None:
    if isinstance(cell, str) and cell:
        sheet.write_string(row, column, cell, style)
    elif isinstance(cell, str) or cell is None or not math.isfinite(cell):
        sheet.write_blank(row, column, None, style)
    else:
        sheet.write_number(row, column, float(cell), style)


def _write_table(sheet: Any, table: Table, styles: _Styles) -> None:
    count, last = len(table.rows), [table.total] if table.total else []
    samples = styles.wording.columns(table, [*table.rows[:: count // 500 + 1], *last])
    lines: dict[int, int] = {}
    for at, column in enumerate(table.columns):
        longest = max(map(len, samples[at]), default=0)
        sheet.set_column(at, at, min(max(len(column.name) + 7, longest + 6, 11), 64))
        # The indent keeps a heading clear of its filter button.
        side = (
            {"align": "left", "indent": 1}
            if column.kind == "text"
            else {"align": "right", "indent": 2}
        )
        sheet.write_string(0, at, column.name, styles.of(**_HEADER, **side))
        cells = [row[at] for row in table.rows]
        wrapped = {"text_wrap": True} if longest > 60 else {}
        style = styles.number(column.kind, cells, **wrapped)
        for row, cell in enumerate(cells, 1):
            if isinstance(cell, Value):
                styles.put(sheet, row, at, cell, column.kind)
            else:
                _put(sheet, row, at, cell, style)
            if wrapped and isinstance(cell, str):
                lines[row] = max(lines.get(row, 1), math.ceil(len(cell) / 54))
        if table.total:
            # The empty row keeps the total out of sorts and filters.
            styles.put(sheet, count + 2, at, table.total[at], column.kind, bold=True, top=1)
    for row, needed in lines.items():  # not every program fits a row to its wrapped text
        if needed > 1:
            sheet.set_row(row, min(15 * needed, 409))
    sheet.set_row(0, 24)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, count, len(table.columns) - 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.repeat_rows(0)
    if len(table.columns) > 5:
        sheet.set_landscape()
    _set_page(sheet)


def _set_page(sheet: Any) -> None:
    sheet.fit_to_pages(1, 0)
    sheet.set_footer("&L&A&RPage &P of &N")


class _Summary:
    def __init__(self, sheet: Any, styles: _Styles) -> None:
        self.sheet, self.styles, self.row = sheet, styles, 0

    def write(self, document: Document, tables: list[Table], names: list[str]) -> None:
        self.sheet.hide_gridlines(2)
        _set_page(self.sheet)
        for at, width in enumerate(_SUMMARY_WIDTHS):
            self.sheet.set_column(at, at, width)
        self.paragraph(document.kind, bold=True, font_color=_ACCENT)
        if document.title:
            self.paragraph(document.title, 18, bold=True)
        self.paragraph(document.headline, 13)
        self.row += 1
        for verdict in document.verdicts:
            style = self.styles.of(bold=True, font_color=_TONES[verdict.tone], valign="top")
            self.sheet.write_string(self.row, 0, verdict.label, style)
            self.paragraph(verdict.detail, first=1)
        self.row += bool(document.verdicts)
        currency = [Figure("Currency", document.currency)] if document.currency else []
        self.figures([*document.figures, *currency])
        for section in document.sections:
            if section.lead or section.figures or section.notes:
                self.heading(section.title)
                for text in section.lead:
                    self.paragraph(text)
                self.figures(section.figures)
                for text in section.notes:
                    self.paragraph(text, font_color=_MUTED)
        if tables:
            self.heading("Sheets")
        link = self.styles.of(font_color=_ACCENT, underline=1, valign="top")
        for table, name in zip(tables, names, strict=True):
            self.sheet.write_url(self.row, 0, f"internal:'{name}'!A1", link, name)
            size = counted(len(table.rows), "row") if table.rows else "None"
            self.paragraph(f"{size}. {table.note}".strip(), first=1, font_color=_MUTED)

    def heading(self, text: str) -> None:
        self.row += 1
        self.paragraph(text, 13, bold=True, font_color=_ACCENT, bottom=1, bottom_color=_RULE)

    def paragraph(self, text: str, size: int = 11, first: int = 0, **traits: Any) -> None:
        """Excel does not fit a merged row to its text, so the height is estimated."""
        traits = {
            "font_color": _INK,
            "font_size": size,
            "text_wrap": True,
            "valign": "top",
            **traits,
        }
        self.sheet.merge_range(self.row, first, self.row, 2, text, self.styles.of(**traits))
        lines = max(math.ceil(len(text) * size / 11 / sum(_SUMMARY_WIDTHS[first:])), 1)
        self.sheet.set_row(self.row, min(lines * size * 1.36 + 3, 409))
        self.row += 1

    def figures(self, figures: Sequence[Figure]) -> None:
        for each in figures:
            self.sheet.write_string(self.row, 0, each.label, self.styles.of(font_color=_INK))
            traits = {"bold": True, "font_color": _TONES[each.tone], "align": "right", "indent": 0}
            self.styles.put(self.sheet, self.row, 1, each.value, each.kind, **traits)
            _put(self.sheet, self.row, 2, each.note, self.styles.of(font_color=_MUTED, indent=1))
            self.row += 1
