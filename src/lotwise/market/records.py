"""Tables from and to plain Python: records, columns and data frames."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lotwise.market.cells import as_number, as_text, word
from lotwise.market.faults import Fault, InputError, Place, listing, suggestion
from lotwise.market.schema import TABLES
from lotwise.market.table import Cells, Source, Table, Texts

_SHAPES = "Give a list of records, a mapping of columns or a data frame."


def tables_of(data: Mapping[str, Any], file: str | None = None) -> list[Table]:
    """The tables of `{"table": records}`, where `settings` may be a plain mapping."""
    tables, faults = [], []
    for given, content in data.items():
        name = word(str(given))
        if name not in TABLES:
            hint = suggestion(name, TABLES) or f" The tables are {listing(TABLES, 30)}."
            faults.append(Fault(f"unknown table {given!r}.{hint}", Place(file)))
        elif isinstance(content, Table):
            tables.append(content)
        elif content is not None:
            try:
                columns = _columns(content, Place(file, table=name))
                tables.append(Table(name, columns, sources=[Source(file)]))
            except InputError as error:
                faults += error.faults
    if faults:
        raise InputError(faults)
    return tables


def _columns(content: Any, place: Place) -> Mapping[str, Cells]:
    if hasattr(content, "collect"):  # a lazy polars frame
        content = content.collect()
    if hasattr(content, "columns"):
        return _frame_columns(content, place)
    if isinstance(content, Mapping):
        if place.table == "settings" and "setting" not in content:
            return {"setting": list(content), "value": list(content.values())}
        lists = all(
            isinstance(each, list | tuple | np.ndarray | Texts) for each in content.values()
        )
        if not lists or len({len(each) for each in content.values()}) > 1:
            raise InputError(Fault(f"the columns are not lists of one length. {_SHAPES}", place))
        return {str(name): cells for name, cells in content.items()}
    if isinstance(content, str) or not isinstance(content, Sequence):
        raise InputError(Fault(f"{as_text(content)[:40]!r} is not a table. {_SHAPES}", place))
    names: dict[Any, None] = {}
    for row, record in enumerate(content, 1):
        if not isinstance(record, Mapping):
            message = f'{as_text(record)[:40]!r} is not a record. Write {{"column": value, ...}}.'
            raise InputError(Fault(message, Place(place.file, table=place.table, row=row)))
        names.update(dict.fromkeys(record))
    return {str(name): [record.get(name) for record in content] for name in names}


def _frame_columns(frame: Any, place: Place) -> Mapping[str, Cells]:
    """A pandas or polars frame, read without importing either. NaN and null are blank."""
    is_pandas = hasattr(frame, "iloc")
    if is_pandas and any(name and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    if len(set(frame.columns)) < len(frame.columns):
        raise InputError(Fault("two columns have the same name. Rename one.", place))
    columns: dict[str, Cells] = {}
    for name in frame.columns:
        series = frame[name]
        if is_pandas:
            cells = series.astype(object).where(series.notna(), None).tolist()
        else:
            cells = (series.fill_nan(None) if series.dtype.is_float() else series).to_list()
        columns[str(name)] = cells
    return columns


def plain_columns(table: Table) -> dict[str, list[Any]]:
    """A parsed table's columns as text, ints and floats, with None for blank."""
    columns: dict[str, list[Any]] = {}
    for name, cells in table.columns.items():
        column = TABLES[table.name].column(name)
        if not isinstance(cells, Texts):
            columns[name] = [plain_number(number) for number in table.numbers(name).tolist()]
        elif column and column.kind == "limit":
            columns[name] = [
                text if text.endswith("%") else plain_number(as_number(text)) for text in cells
            ]
        else:
            columns[name] = [text or None for text in cells]
    return columns


def plain_records(table: Table) -> list[dict[str, Any]]:
    """A parsed table's rows, each without its blank cells."""
    columns = plain_columns(table)
    return [
        {name: cell for name, cell in zip(columns, row, strict=True) if cell is not None}
        for row in zip(*columns.values(), strict=True)
    ]


def plain_number(number: float) -> float | None:
    if math.isnan(number):
        return None
    return int(number) if number.is_integer() else number
