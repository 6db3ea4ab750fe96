"""Excel 97-2003 workbooks, through xlrd."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from lotwise.files.inputs import Upload
from lotwise.files.limits import Limits
from lotwise.files.sheets import formats
from lotwise.files.sheets.grid import Broken, Budget, Cell, Grid, GridBuilder
from lotwise.files.sheets.package import damaged
from lotwise.market.faults import Fault, InputError, Place

_TEXT, _NUMBER, _DATE, _BOOLEAN, _ERROR = 1, 2, 3, 4, 5
_FORMULA_RECORD = 0x06


@contextmanager
def _damage_refused(file: Upload) -> Iterator[None]:
    """xlrd meets a damaged file with whatever error comes first."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in file.data:
            message = "this workbook has a password. Save a copy without one."
            raise InputError(Fault(message, Place(file.name))) from None
        raise damaged(file.name, error) from None


def xls_sheets(file: Upload, limits: Limits) -> list[tuple[str, bool, Callable[[], Grid]]]:
    """Each worksheet's name, whether it is hidden, and what reads it."""
    import xlrd

    with _damage_refused(file):
        _refuse_loops(file.data)
        book = xlrd.open_workbook(
            file_contents=file.data,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
            logfile=io.StringIO(),
        )
        limits.hold("sheets", book.nsheets, Place(file.name))
        read = partial(_read_sheet, file, book, Budget(limits))
        return [
            (name, bool(book._sheet_visibility[at]), partial(read, at))
            for at, name in enumerate(book.sheet_names())
        ]


def _refuse_loops(data: bytes) -> None:
    """xlrd follows the container's chain of short sectors without end if it loops."""
    from xlrd.compdoc import CompDoc

    chain = CompDoc(data, logfile=io.StringIO()).SSAT
    seen = [0] * len(chain)
    for start in range(len(chain)):
        at = start
        while 0 <= at < len(chain) and not seen[at]:
            seen[at], at = start + 1, chain[at]
        if 0 <= at < len(chain) and seen[at] == start + 1:
            raise ValueError("its sectors form a loop")


def _read_sheet(file: Upload, book: Any, budget: Budget, index: int) -> Grid:
    import xlrd

    with _damage_refused(file):
        sheet = book.sheet_by_index(index)
        builder = GridBuilder(file.name, sheet.name, budget)
        readers = {
            key: formats.reader_for(
                formats.BUILT_IN.get(key) or (each.format_str if key > 163 else "") or "",
                bool(book.datemode),
            )
            for key, each in book.format_map.items()
        }
        uncalculated = _uncalculated(book, index)

        def cell(row: int, column: int, kind: int, value: Any) -> Cell:
            if (row, column) in uncalculated:
                return Broken("")
            if kind in (_NUMBER, _DATE):
                key = book.xf_list[sheet.cell_xf_index(row, column)].format_key
                return readers.get(key, formats.plain)(float(value))
            if kind == _BOOLEAN:
                return "TRUE" if value else "FALSE"
            if kind == _ERROR:
                return Broken(xlrd.error_text_from_code.get(value, "#N/A"))
            return str(value) if kind == _TEXT else ""

        for row in range(sheet.nrows):
            given = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
            cells = [cell(row, column, *each) for column, each in enumerate(given)]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                builder.put(row, cells)
        grid = builder.finish(
            [(top, below - 1, left, past - 1) for top, below, left, past in sheet.merged_cells],
            hidden_rows=[row for row, info in sheet.rowinfo_map.items() if info.hidden],
            hidden_columns=[at for at, info in sheet.colinfo_map.items() if info.hidden],
        )
        book.unload_sheet(index)
        return grid


def _uncalculated(book: Any, index: int) -> set[tuple[int, int]]:
    """The formulas that a library wrote without a value, which xlrd gives as blank.

    Excel stores a formula that gives '' in the same way, but in sheets that have an index record;
    LibreOffice does too, and signs the file as Calc.
    """
    if book.user_name == "Calc":
        return set()
    data, at = book.mem, book._sh_abs_posn[index]
    found = set()
    while at + 4 <= len(data):
        kind, size = (int.from_bytes(data[at + n : at + n + 2], "little") for n in (0, 2))
        body = data[at + 4 : at + 4 + size]
        if kind == 0x020B:
            return set()
        if kind == 0x0A:
            break
        if kind == _FORMULA_RECORD and body[6:14] == b"\x03\0\0\0\0\0\xff\xff":
            found.add((int.from_bytes(body[:2], "little"), int.from_bytes(body[2:4], "little")))
        at += 4 + size
    return found
