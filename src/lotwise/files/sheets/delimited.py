"""Text with commas, semicolons, tabs or bars between its cells."""

from __future__ import annotations

import csv
import io
import itertools
import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from lotwise.files.limits import Limits
from lotwise.files.output import from_csv_text
from lotwise.files.sheets.grid import Budget, Cell, Grid, GridBuilder, Strip
from lotwise.market.faults import Fault, InputError, Place

DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_DECLARED = re.compile(r'"?sep=([,;\t|])"?[,;\t]*(\r\n?|\n)', re.I)
# The form that keeps a spreadsheet from dropping leading zeros.
_GUARDED = re.compile(r'="([^"]*)"')
# A last row that only comes out as a row of its own if every quote before it was closed.
_END = "\uffff"


def delimited_grid(text: str, file: str, limits: Limits, is_header: Callable[[str], bool]) -> Grid:
    limits.hold("rows", max(text.count("\n"), text.count("\r")), Place(file))
    csv.field_size_limit(max(csv.field_size_limit(), limits.cell_characters + 1))
    declared = _DECLARED.match(text)
    delimiter = declared[1] if declared else _delimiter(text[:50_000], is_header)
    limits.hold("cells", text.count(delimiter), Place(file))
    builder, widths = GridBuilder(file, None, Budget(limits)), array("i")
    lines = _lines(text, declared.end() if declared else 0, delimiter, builder)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    closed = False
    try:
        while rows := list(itertools.islice(reader, 500)):
            if closed := rows[-1] == [_END]:
                rows[-1] = []
            widths.extend(map(len, rows))
            builder.extend([_trimmed(row) for row in rows] if max(widths[-500:]) > 200 else rows)
    except csv.Error:
        fix = "Look for a quote that is never closed."
        limits.hold("cell_characters", limits.cell_characters + 1, Place(file), fix)
    if not closed:
        message = 'a quote (") opens here and is never closed. Close or remove it.'
        raise InputError(Fault(message, Place(file, row=builder.height)))
    grid = builder.finish(delimiter=delimiter, widths=np.array(widths, dtype=np.int64))
    _refuse_swallowed_rows(grid)
    columns = [Strip(each.codes, list(map(_unguarded, each.values))) for each in grid.columns]
    return replace(grid, columns=columns)


def _lines(text: str, at: int, delimiter: str, builder: GridBuilder) -> Iterator[str]:
    """In pieces, because a StringIO of the whole takes four bytes a character."""
    while at < len(text):
        end = text.find("\n", at + 200_000) + 1 or len(text)
        piece, at = text[at:end], end
        for line in io.StringIO(piece, newline="") if len(piece) > 2_000_000 else ():
            if line.count(delimiter) > 1_000_000:
                builder.reach(builder.height + 1, line.count(delimiter))
        yield from io.StringIO(piece, newline="")
    yield _END


def _trimmed(row: list[str]) -> list[str]:
    """Excel pads each row to its last formatted column."""
    while row and not row[-1]:
        row.pop()
    return row


def _delimiter(start: str, is_header: Callable[[str], bool]) -> str:
    """The one that brings out the most known headers, and then the most rows of one width."""

    def merit(delimiter: str) -> tuple[int, int]:
        lines = itertools.islice(io.StringIO(start, newline=""), 100)
        rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        known = max((sum(map(is_header, row[:100])) for row in rows), default=0)
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return known, max(widths.values(), default=0)

    merits = {each: merit(each) for each in DELIMITERS if each == "," or each in start}
    return max(merits, key=merits.__getitem__)


def _unguarded(cell: Cell) -> Cell:
    if isinstance(cell, str) and cell.startswith(("'", "=")):
        guarded = _GUARDED.fullmatch(cell)
        return guarded[1] if guarded else from_csv_text(cell)
    return cell


def _refuse_swallowed_rows(grid: Grid) -> None:
    """Two stray quotes, such as inch marks, make one cell of all the rows between them."""
    assert grid.widths is not None
    least = max(int(np.bincount(grid.widths[grid.widths > 0], minlength=1).argmax()) - 1, 2)
    for column in grid.columns:
        for code, cell in enumerate(column.values):
            if not isinstance(cell, str) or "\n" not in cell:
                continue
            lines = cell.split("\n")
            if cell.count(grid.delimiter) >= least * (len(lines) - 1) and re.search(
                rf"{re.escape(grid.delimiter)}[0-9]", cell
            ):
                message = (
                    f"the quoted cell {cell[:40]!r}... runs on over what looks like further rows. "
                    'Remove the stray quote (").'
                )
                raise InputError(Fault(message, grid.place(int(np.argmax(column.codes == code)))))
