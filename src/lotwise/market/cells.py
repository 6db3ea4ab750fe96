"""Turn a table's cells into typed columns, as the schema says."""

from __future__ import annotations

import datetime as dt
import math
import re
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from lotwise.market.arrays import Floats
from lotwise.market.faults import listing, suggestion
from lotwise.market.findings import Findings
from lotwise.market.names import key
from lotwise.market.schema import NUMERIC, TABLES, Column, TableSpec
from lotwise.market.table import Cells, Source, Table, Texts

# Above this a float no longer holds cents.
LARGEST = 1e13
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
_FLAGS = dict.fromkeys(("yes", "y", "true", "1"), "yes") | dict.fromkeys(
    ("no", "n", "false", "0"), "no"
)
_UNFIT = math.inf


def word(text: str) -> str:
    """A header or a choice in the schema's spelling: 'Min Quantity' is min_quantity."""
    return re.sub(r"[\s_-]+", "_", key(text))


def as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if cell is None:
        return ""
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    if isinstance(cell, float | np.floating):
        return "" if math.isnan(cell) else repr(float(cell)).removesuffix(".0")
    if isinstance(cell, list | tuple):
        return "; ".join(map(as_text, cell))
    if isinstance(cell, dt.datetime):
        return cell.isoformat().removesuffix("T00:00:00")
    return str(cell)


def as_number(cell: Any, *, percent: bool = False) -> float:
    """NaN for a blank cell; infinity for one that holds no finite number."""
    if isinstance(cell, str):
        text = cell.strip()
        if not text:
            return math.nan
        if percent:
            text = text.removesuffix("%").rstrip()
        return float(text) if _NUMBER.fullmatch(text) else _UNFIT
    if cell is None:
        return math.nan
    if isinstance(cell, bool | np.bool_):
        return _UNFIT
    try:
        number = float(cell)
    except (TypeError, ValueError, OverflowError):
        return _UNFIT
    return number if math.isfinite(number) else _UNFIT


def as_limit(text: str) -> float:
    number = as_number(text, percent=True)
    if text.endswith("%") and math.isfinite(number):
        return float(Decimal(repr(number)) / 100)
    return number


def as_time(text: str) -> float:
    number = as_number(text)
    if not math.isinf(number):
        return number
    try:
        moment = dt.datetime.fromisoformat(text)
        return (moment if moment.tzinfo else moment.replace(tzinfo=dt.UTC)).timestamp()
    except (ValueError, OverflowError):
        return _UNFIT


def parse_table(raw: Table, findings: Findings) -> Table:
    """The table with the schema's column names and types. A cell at fault is left blank."""
    spec = TABLES[raw.name]
    raw = _name_columns(raw, spec, findings)
    columns: dict[str, Cells] = {}
    for name in raw.columns:
        column = _column(spec, name) or Column(name, "text", "")
        parse = _numbers if column.kind in NUMERIC else _texts
        columns[name] = parse(raw, column, findings)
    for column in spec.columns:
        if column.required and column.name not in columns and len(raw):
            findings.fault(
                raw.place(),
                f"the column {column.name!r} is missing.{suggestion(column.name, raw.columns)} "
                f"Add it, or rename one of {listing(map(repr, raw.columns), 12)}.",
            )
    return replace(raw, columns=columns)


def _column(spec: TableSpec, name: str) -> Column | None:
    """A row of unit bids may also describe its lot."""
    column = spec.column(name)
    return TABLES["lots"].column(name) if column is None and spec.name == "bids" else column


def _name_columns(raw: Table, spec: TableSpec, findings: Findings) -> Table:
    columns: dict[str, Cells] = {}
    headers: dict[str, str] = {}
    seen: dict[str, str] = {}
    for header, cells in raw.columns.items():
        name = word(header) if _column(spec, word(header)) else header.strip()
        twin = seen.setdefault(word(name), name)
        if twin in columns:
            findings.fault(
                raw.place(None, header),
                f"{headers[twin]!r} is the same column. Remove or rename one.",
            )
            continue
        columns[name], headers[name] = cells, header
    sources = [
        Source(each.file, each.sheet, {n: each.headers.get(h, h) for n, h in headers.items()})
        for each in raw.sources
    ]
    return replace(raw, columns=columns, sources=sources)


def _numbers(raw: Table, column: Column, findings: Findings) -> Floats:
    cells, name = raw.columns[column.name], column.name
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiu":
        values = cells.astype(np.float64)
    else:
        percent = column.kind == "percent"
        values = np.array([as_number(cell, percent=percent) for cell in cells], dtype=np.float64)

    def refuse(where: Any, why: str) -> None:
        findings.fault_rows(raw, where, name, lambda row: f"{_shown(cells[row])} {why}")
        values[where] = np.nan

    blank = np.isnan(values)
    refuse(np.isinf(values), "is not a finite number. Write a number such as 1250.50.")
    refuse(
        np.abs(values) > LARGEST, f"is too large. Use bigger units, to stay under {LARGEST:,.0f}."
    )
    if column.kind in ("nonnegative", "count"):
        refuse(values < 0, f"is negative, and {name} cannot be. Write 0 or more.")
    if column.kind == "count":
        refuse(values % 1 > 0, "is not a whole number. Write one such as 1 or 2.")
    if column.required:
        findings.fault_rows(raw, blank, name, lambda _: f"{name} is blank or NaN. Write a number.")
    return values


def _shown(cell: Any) -> str:
    text = str(cell) if isinstance(cell, float) and math.isnan(cell) else as_text(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _texts(raw: Table, column: Column, findings: Findings) -> Texts:
    cells, name = raw.columns[column.name], column.name
    texts = cells if isinstance(cells, Texts) else Texts.of(map(as_text, cells))

    def refuse(where: Any, why: str) -> None:
        findings.fault_rows(raw, where, name, lambda row: f"{_shown(texts[row])} {why}")

    if column.required:
        blank = ~texts.map(bool, bool)
        findings.fault_rows(
            raw, blank, name, lambda _: f"{name} is blank. Fill it in, or remove the row."
        )
    if column.kind == "limit":
        unfit = np.abs(texts.map(as_limit, float)) > LARGEST
        refuse(unfit, "is not a usable number. Write one such as 20, 0.3 or 30%.")
    if column.kind == "time":
        refuse(np.isinf(texts.map(as_time, float)), "is not a time. Write it as 2026-03-01 14:30.")
    choices = _FLAGS if column.kind == "flag" else {choice: choice for choice in column.choices}
    if not choices:
        return texts
    chosen = Texts(texts.codes, [choices.get(word(value), "") for value in texts.values])
    allowed = ", ".join(dict.fromkeys(choices.values()))
    refuse(
        texts.map(bool, bool) & ~chosen.map(bool, bool), f"is not allowed. Write one of: {allowed}."
    )
    return chosen
