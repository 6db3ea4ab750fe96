"""Sheets to be filled in: each column with its help, its format and a check of what is typed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from lotwise.files.writing import SHEET_ROWS, exact_cell, width_for
from lotwise.market.faults import InputError
from lotwise.market.schema import NUMERIC, Column

_INK, _PALE, _RULE, _ENTRY = "#1F3A5F", "#E8EDF4", "#D0D7E2", "#FFFBE6"
_OPEN_ROWS = 25
_AMOUNTS = ("price", "rate_per_mile", "min_charge", "fixed_cost", "reserve", "baseline")
_CHECKS: dict[str, dict[str, Any]] = {
    "number": {"validate": "decimal", "criteria": "between", "minimum": -1e13, "maximum": 1e13},
    "nonnegative": {"validate": "decimal", "criteria": ">=", "value": 0},
    "count": {"validate": "integer", "criteria": ">=", "value": 0},
    "flag": {"validate": "list", "source": ["yes", "no"]},
}
_WANTED = {
    "number": "Type a number, such as 1250.50, or leave the cell empty.",
    "nonnegative": "Type a number that is 0 or more, or leave the cell empty.",
    "count": "Type a whole number, or leave the cell empty.",
}


class Form:
    """Lays out the sheets of one workbook in one style."""

    def __init__(self, book: Any) -> None:
        self.book = book
        self._styles: dict[tuple[tuple[str, Any], ...], Any] = {}
        self.title = self.style(bold=True, font_size=14, font_color=_INK)
        self.remark = self.style(font_color="#55606E")
        self.entry = self.style(bg_color=_ENTRY, border=1, border_color=_RULE, num_format="@")

    def style(self, **settings: Any) -> Any:
        key = tuple(sorted(settings.items()))
        if key not in self._styles:
            self._styles[key] = self.book.add_format(settings)
        return self._styles[key]

    def sheet(self, name: str, title: str = "", remarks: Sequence[str] = ()) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        if title:
            sheet.hide_gridlines(2)
            sheet.write(0, 0, title, self.title)
            sheet.write_column(1, 0, remarks, self.remark)
        return sheet

    def table(
        self,
        sheet: Any,
        top: int,
        columns: Sequence[Column],
        cells: Mapping[str, Sequence[Any]],
        given: Sequence[str] | None = None,
        lists: Mapping[str, Any] | None = None,
    ) -> None:
        """A table whose header is on row `top`. `lists` has choices for further columns.

        If some columns are `given` by the buyer, even none, the others are shaded for filling in.
        """
        count = max(map(len, cells.values()), default=0)
        if top + count + _OPEN_ROWS > SHEET_ROWS:
            raise InputError(f"{count:,} rows do not fit on a sheet. Use CSV files instead.")
        shaded = 0 if given is None else count if given else count + _OPEN_ROWS
        for at, column in enumerate(columns):
            values, fixed = list(cells.get(column.name, ())), column.name in (given or ())
            number: dict[str, Any] = {"num_format": _number_format(column)}
            sheet.set_column(at, at, _width(column, values), self.style(**number))
            strong = not fixed if given is not None else column.required
            colours = ("#FFFFFF", _INK) if strong else (_INK, _PALE)
            align = "right" if column.kind in NUMERIC else "left"
            header = self.style(bold=True, font_color=colours[0], bg_color=colours[1], align=align)
            sheet.write(top, at, column.name, header)
            if given is not None:
                number |= {"border": 1, "border_color": _RULE}
                number |= {} if fixed else {"bg_color": _ENTRY}
            style = self.style(**number)
            values += [None] * (shaded - len(values))
            sheet.write_column(top + 1, at, map(exact_cell, values), style)
            if not fixed:
                check = _validation(column, (lists or {}).get(column.name))
                sheet.data_validation(top + 1, at, top + count + 10_000, at, check)
        sheet.freeze_panes(top + 1, 1)
        sheet.repeat_rows(top)

    def help(
        self, sheet: Any, top: int, tables: Mapping[str, tuple[str, Sequence[Column]]]
    ) -> None:
        """Each sheet's purpose and each of its columns, from row `top` on."""
        sheet.set_column(0, 0, 20)
        sheet.set_column(1, 1, 110)
        wrapped = {"text_wrap": True, "valign": "top"}
        for name, (purpose, columns) in tables.items():
            band = self.style(bold=True, font_color=_INK, bg_color=_PALE, **wrapped)
            sheet.write_row(top, 0, [name, purpose], band)
            sheet.set_row(top, 15 * (len(purpose) // 105 + 1))
            for top, column in enumerate(columns, top + 1):  # noqa: B020
                sheet.write(top, 0, column.name, self.style(bold=column.required, valign="top"))
                sheet.write(top, 1, explained(column), self.style(**wrapped))
                sheet.set_row(top, 15 * (len(explained(column)) // 115 + 1))
            top += 2


def explained(column: Column) -> str:
    listed = all(choice in column.help for choice in column.choices)
    choices = "" if listed else f" One of: {', '.join(column.choices)}."
    return f"{column.help}{choices}{' Required.' * column.required}"


def _width(column: Column, values: list[Any]) -> int:
    return max(width_for(column.name, values), {"text": 16, "list": 22}.get(column.kind, 12))


def _number_format(column: Column) -> str:
    """Names are typed into text cells, which keep the zeros of 00501."""
    if column.kind in ("text", "list"):
        return "@"
    return "#,##0.00##" if column.name in _AMOUNTS else "General"


def _validation(column: Column, source: Any) -> dict[str, Any]:
    check = dict(_CHECKS.get(column.kind, {"validate": "any"}))
    if source or (column.choices and column.kind == "text"):
        check = {"validate": "list", "source": source or list(column.choices)}
    check["error_message"] = _WANTED.get(column.kind, "Choose from the list.")
    return {**check, "input_title": column.name[:32], "input_message": explained(column)[:255]}
