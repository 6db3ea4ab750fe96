"""Tables held by column, each row knowing where it came from."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from lotwise.market.arrays import Floats, Ints
from lotwise.market.faults import Place


@dataclass(frozen=True, eq=False)
class Texts:
    """A column of text that holds each distinct value once. A blank cell is ''."""

    codes: Ints
    values: Sequence[str]

    @classmethod
    def of(cls, cells: Iterable[str]) -> Texts:
        index: dict[str, int] = {}
        codes = [index.setdefault(cell, len(index)) for cell in cells]
        return cls(np.array(codes, dtype=np.int64), list(index))

    def map(self, function: Callable[[str], Any], dtype: DTypeLike = np.int64) -> NDArray[Any]:
        """`function` of each cell, worked out once for each distinct value."""
        return np.array([function(value) for value in self.values], dtype=dtype)[self.codes]

    def take(self, rows: Ints) -> Texts:
        used, codes = np.unique(self.codes[rows], return_inverse=True)
        return Texts(codes, [self.values[code] for code in used.tolist()])

    def __getitem__(self, row: int | np.integer[Any]) -> str:
        return self.values[int(self.codes[row])]

    def __iter__(self) -> Iterator[str]:
        return map(self.values.__getitem__, self.codes.tolist())

    def __len__(self) -> int:
        return len(self.codes)


Cells = Sequence[Any] | NDArray[Any] | Texts


@dataclass(frozen=True, eq=False)
class Source:
    """Where rows came from. `headers` gives the file's own header for each column."""

    file: str | None = None
    sheet: str | None = None
    headers: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Table:
    """One table of a market.

    A reader fills `columns` with lists of cells (text, numbers, booleans, dates, None for blank).
    In a market's own tables each column is `Texts`, or floats with NaN for blank. `rows` holds each
    record's row number in its source (by default 1, 2, ...), and `source` its index in `sources`.
    """

    name: str
    columns: Mapping[str, Cells]
    rows: Ints | None = None
    sources: Sequence[Source] = (Source(),)
    source: Ints | None = None

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def place(
        self, record: int | np.integer[Any] | None = None, column: str | None = None
    ) -> Place:
        source = self.sources[0 if record is None else int(self._source()[record])]
        row = (
            None if record is None else int(record + 1 if self.rows is None else self.rows[record])
        )
        header = None if column is None else source.headers.get(column, column)
        return Place(source.file, source.sheet, self.name, row, header)

    def texts(self, column: str) -> Texts:
        """A parsed text column; all blank if the table lacks it."""
        cells = self.columns.get(column)
        return cells if isinstance(cells, Texts) else Texts(np.zeros(len(self), np.int64), [""])

    def numbers(self, column: str) -> Floats:
        """A parsed number column; all blank if the table lacks it."""
        cells = self.columns.get(column)
        return cells if isinstance(cells, np.ndarray) else np.full(len(self), np.nan)

    def take(self, records: Ints) -> Table:
        """These records of a parsed table."""
        columns: dict[str, Cells] = {
            name: cells.take(records) if isinstance(cells, Texts) else np.asarray(cells)[records]
            for name, cells in self.columns.items()
        }
        return Table(
            self.name, columns, self._rows()[records], self.sources, self._source()[records]
        )

    def _rows(self) -> Ints:
        return np.arange(1, len(self) + 1) if self.rows is None else self.rows

    def _source(self) -> Ints:
        return np.broadcast_to(np.int64(0), len(self)) if self.source is None else self.source


def concatenate(tables: Sequence[Table]) -> Table:
    """Parsed tables of one name, one under another."""
    if len(tables) == 1:
        return tables[0]
    columns: dict[str, Cells] = {}
    for table in tables:
        for name, cells in table.columns.items():
            if name in columns:
                continue
            if isinstance(cells, Texts):
                columns[name] = Texts.of(cell for each in tables for cell in each.texts(name))
            else:
                columns[name] = np.concatenate([each.numbers(name) for each in tables])
    firsts = np.cumsum([0] + [len(table.sources) for table in tables])
    return Table(
        tables[0].name,
        columns,
        np.concatenate([table._rows() for table in tables]),
        [source for table in tables for source in table.sources],
        np.concatenate([table._source() + at for table, at in zip(tables, firsts, strict=False)]),
    )
