"""The rows of an uploaded sheet that faults point to, so that each can be shown at its cell."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

from lotwise.files import Limits, Upload
from lotwise.files.layouts.vocabulary import is_header
from lotwise.files.sheets.delimited import delimited_grid
from lotwise.files.sheets.grid import Grid, letters
from lotwise.files.sheets.workbooks import is_workbook, open_workbook
from lotwise.files.text import decode
from lotwise.market.faults import Fault, InputError

_HEADER_WITHIN = 50
_MOST_CELLS = 30


@dataclass(frozen=True)
class CellFault(Fault):
    """`cell` is its address, such as F7, and `cells` its row by header."""

    cell: str | None = None
    cells: dict[str, str] | None = None


def with_cells(faults: Sequence[Fault], file: Upload, limits: Limits) -> list[Fault]:
    wanted = {fault.place.sheet for fault in faults if fault.place.row and fault.place.column}
    grids: dict[str | None, Grid] = {}
    with contextlib.suppress(InputError):
        if wanted and is_workbook(file):
            grids = {s.name: s.read() for s in open_workbook(file, limits) if s.name in wanted}
        elif wanted and file.suffix != ".json":
            grids = {None: delimited_grid(decode(file)[0], file.name, limits, is_header)}
    return [_located(fault, grids.get(fault.place.sheet)) for fault in faults]


def _located(fault: Fault, grid: Grid | None) -> Fault:
    row, column = fault.place.row, fault.place.column
    if grid is None or row is None or column is None or row > grid.height:
        return fault
    above = (grid.texts(at) for at in range(min(row - 1, _HEADER_WITHIN)))
    headers = next((texts for texts in above if column in texts), None)
    if headers is None:
        return fault
    cells = {
        header: text[:200]
        for at, (header, text) in enumerate(zip(headers, grid.texts(row - 1), strict=True))
        if header == column or (header and text and at < _MOST_CELLS)
    }
    return CellFault(fault.message, fault.place, f"{letters(headers.index(column))}{row}", cells)
