"""A sheet's cells, held by column with each distinct value once."""

from __future__ import annotations

import itertools
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from lotwise.files.limits import Limits
from lotwise.market.arrays import Ints
from lotwise.market.faults import Place


class Shown(NamedTuple):
    """A number that its cell's format, or a merge, gives a further meaning."""

    number: float
    text: str
    kind: Literal["percent", "padded", "money", "merged"]


class Broken(NamedTuple):
    """An error such as #REF!, or a formula with no stored value (`error` is then blank)."""

    error: str


# A blank cell is '', and dates and booleans are text.
Cell = str | float | Shown | Broken
# The first and last row, then the first and last column, from 0.
Merge = tuple[int, int, int, int]


def shown_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip()
    if isinstance(cell, Shown):
        return shown_text(cell.number) if cell.kind == "money" else cell.text
    if isinstance(cell, Broken):
        return cell.error or "=?"
    return repr(cell).removesuffix(".0")


def is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or cell[:1].isalnum() or bool(shown_text(cell))


def letters(column: int) -> str:
    """A column's name in a spreadsheet: 0 is A."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


@dataclass(frozen=True, eq=False)
class Strip:
    """Some rows of one column. Work is done once for each distinct value, not for each cell."""

    codes: NDArray[Any]
    values: Sequence[Cell]

    def map(self, function: Callable[[Cell], Any], dtype: DTypeLike = bool) -> NDArray[Any]:
        return np.array([function(value) for value in self.values], dtype=dtype).take(self.codes)

    def take(self, rows: Ints) -> Strip:
        codes = self.codes[rows]
        if len(codes) * 20 < len(self.values):
            used, codes = np.unique(codes, return_inverse=True)
        else:
            present = np.bincount(codes, minlength=len(self.values)) > 0
            used, codes = np.flatnonzero(present), (np.cumsum(present) - 1)[codes]
        return Strip(codes, [self.values[code] for code in used.tolist()])

    def __getitem__(self, row: int) -> Cell:
        return self.values[int(self.codes[row])]


@dataclass(frozen=True, eq=False)
class Grid:
    """Row r here is the row that a spreadsheet numbers r + 1. `delimiter` is '' in a workbook."""

    file: str
    sheet: str | None
    columns: list[Strip]
    height: int
    delimiter: str = ""
    hidden_rows: Sequence[int] = ()
    hidden_columns: Sequence[int] = ()
    # In a text file, how many fields each row has, blank ones included.
    widths: Ints | None = None

    def texts(self, row: int) -> list[str]:
        return [shown_text(column[row]) for column in self.columns]

    def place(self, row: int | None = None, header: str | None = None) -> Place:
        return Place(self.file, self.sheet, None, None if row is None else row + 1, header)


class _Codes(dict[Cell, int]):
    def __missing__(self, cell: Cell) -> int:
        self[cell] = code = len(self)
        return code


@dataclass
class Budget:
    """What the sheets of one file have used of its limits."""

    limits: Limits
    rows: int = 0
    cells: int = 0


@dataclass
class GridBuilder:
    """Takes rows from the top down, and refuses each before storing it if it is past a limit."""

    file: str
    sheet: str | None
    budget: Budget
    height: int = 0
    _width: int = 0
    _stored: int = 0
    _waiting: list[Sequence[Cell]] = field(default_factory=list)
    _columns: list[tuple[array[int], _Codes]] = field(default_factory=list)

    def reach(self, height: int, width: int) -> None:
        """Refuse a sheet that would have a cell in this row and column, counted from 1."""
        limits, wide = self.budget.limits, max(width, self._width)
        rows, cells = self.budget.rows + height, self.budget.cells + max(height, self.height) * wide
        if rows > limits.rows or cells > limits.cells or wide > limits.columns:
            place = Place(self.file, self.sheet)
            fix = (
                f"It reaches to cell {letters(max(width, 1) - 1)}{height}. Clear stray cells, or "
                "split it into several files."
            )
            for limit, count in (("rows", rows), ("cells", cells), ("columns", wide)):
                limits.hold(limit, count, place, fix)

    def put(self, row: int, cells: Sequence[Cell]) -> None:
        """Set a row below all that were set before."""
        self.reach(row + 1, len(cells))
        self._width = max(self._width, len(cells))
        if row - self.height > 100:
            self._store()
            for codes, _ in self._columns:
                codes.frombytes(bytes(4 * (row - self.height)))
            self._stored = row
        elif row > self.height:
            self._waiting += [()] * (row - self.height)
        self._waiting.append(cells)
        self.height = row + 1
        if len(self._waiting) >= 500:
            self._store()

    def extend(self, rows: Sequence[Sequence[Cell]]) -> None:
        width = max(map(len, rows))
        self.reach(self.height + len(rows), width)
        self._width, self.height = max(self._width, width), self.height + len(rows)
        self._waiting += rows
        self._store()

    def _store(self) -> None:
        while len(self._columns) < self._width:
            self._columns.append((array("i", bytes(4 * self._stored)), _Codes({"": 0})))
        given = itertools.zip_longest(*self._waiting, fillvalue="")
        for (codes, index), cells in itertools.zip_longest(self._columns, given):
            if cells is None:
                codes.frombytes(bytes(4 * len(self._waiting)))
            else:
                codes.extend(map(index.__getitem__, cells))
        self._stored += len(self._waiting)
        self._waiting = []

    def finish(self, merges: Sequence[Merge] = (), **facts: Any) -> Grid:
        self._store()
        self.budget.rows += self.height
        self.budget.cells += self.height * self._width
        self._spread(merges)
        columns = [Strip(np.frombuffer(c, np.int32), list(index)) for c, index in self._columns]
        for column in columns:
            longest = max(len(cell) for cell in column.values if isinstance(cell, str))
            place = Place(self.file, self.sheet)
            self.budget.limits.hold("cell_characters", longest, place, "Shorten that cell.")
        return Grid(self.file, self.sheet, columns, self.height, **facts)

    def _spread(self, merges: Sequence[Merge]) -> None:
        """A cell that is merged downwards speaks for each of its rows."""
        values: dict[int, list[Cell]] = {}
        covered = 0
        for top, bottom, left, _ in merges:
            if bottom <= top or top >= self.height or left >= self._width:
                continue
            stored, index = self._columns[left]
            codes = np.frombuffer(stored, np.int32)[top : bottom + 1]
            covered += len(codes)  # beyond the grid's size only if merges overlap
            self.budget.limits.hold("cells", covered, Place(self.file, self.sheet))
            known = values.get(left) or values.setdefault(left, list(index))
            cell = known[codes[0]] if codes[0] < len(known) else ""
            if not isinstance(cell, str | Broken):
                number = cell.number if isinstance(cell, Shown) else cell
                cell = Shown(number, shown_text(cell), "merged")
            codes[1:][codes[1:] == 0] = index[cell]
