"""A market as JSON, a folder of CSV tables or a workbook, each of which reads back the same."""

from __future__ import annotations

import csv
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import IO, Any

from lotwise.files.inputs import PathLike
from lotwise.files.layouts.fields import field_of
from lotwise.files.layouts.vocabulary import meaning
from lotwise.files.output import csv_text, refuse_overwrite, whole_file, whole_folder, workbook
from lotwise.market.faults import Fault, InputError, Place, listing
from lotwise.market.market import Market
from lotwise.market.records import plain_columns
from lotwise.market.schema import TABLES

SHEET_ROWS = 1_048_575
_CELL_CHARACTERS = 32_767


def write(market: Market, path: PathLike, *, inputs: Iterable[PathLike] = ()) -> None:
    """Save a market as `.json`, as `.xlsx`, or, for a path with no suffix, as a folder of CSV.

    It is written whole or not at all, and never over the market's own files or other `inputs`.
    """
    inputs = [*inputs, *source_files(market)]
    suffix = "" if os.fspath(path).endswith(("/", os.sep)) else Path(path).suffix.lower()
    if not suffix or os.path.isdir(path):
        _write_folder(market, path, inputs)
    elif suffix in (".json", ".xlsx"):
        with whole_file(path, inputs) as file:
            (_write_json if suffix == ".json" else _write_workbook)(market, file)
    else:
        message = f"cannot write {suffix} files. Give a .json or .xlsx file, or a folder for CSV."
        raise InputError(Fault(message, Place(os.fspath(path))))


def source_files(market: Market) -> set[str]:
    return {each.file for table in market.tables.values() for each in table.sources if each.file}


def _write_json(market: Market, file: IO[bytes]) -> None:
    """One record a line, so that the file can be read and compared."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    file.write(b"{")
    for at, (name, content) in enumerate(market.to_tables().items()):
        if isinstance(content, dict):
            body = encode(content)
        else:
            body = "[\n    " + ",\n    ".join(map(encode, content)) + "\n  ]"
        file.write(f'{"," * (at > 0)}\n  "{name}": {body}'.encode())
    file.write(b"\n}\n")


def _write_folder(market: Market, path: PathLike, inputs: list[PathLike]) -> None:
    """The folder is replaced, since a table left from before would become part of the market."""
    refuse_overwrite(path, inputs)
    own = {f"{name}.csv" for name in TABLES}
    if os.path.isdir(path) and (others := sorted(set(os.listdir(path)) - own)):
        message = f"this folder also holds {listing(others, 3)}. Give a new or empty folder."
        raise InputError(Fault(message, Place(os.fspath(path))))
    with whole_folder(path, inputs) as folder:
        for name, columns in table_columns(market).items():
            cells = [
                [csv_text(cell) if isinstance(cell, str) else cell for cell in (header, *column)]
                for header, column in columns.items()
            ]
            # Excel needs the mark to read UTF-8, and other programs are better off without it.
            plain = all(c.isascii() for column in cells for c in column if isinstance(c, str))
            encoding = "utf-8" if plain else "utf-8-sig"
            with (folder / f"{name}.csv").open("w", encoding=encoding, newline="") as file:
                csv.writer(file).writerows(zip(*cells, strict=True))


def table_columns(market: Market) -> dict[str, dict[str, list[Any]]]:
    tables = {name: plain_columns(table) for name, table in market.tables.items() if len(table)}
    for name, columns in tables.items():
        # An attribute 'Volume' would read back as the quantity, unless that has a column too.
        for header in list(columns):
            usual = meaning(header)[0].removesuffix(" part)").lstrip("(")
            for field in (field_of(header, name)[0], usual):
                if TABLES[name].column(field) and field not in columns:
                    columns[field] = [None] * len(columns[header])
    return tables


def _write_workbook(market: Market, file: IO[bytes]) -> None:
    with workbook(file, constant_memory=True) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for name, columns in table_columns(market).items():
            for start in range(0, len(market.tables[name]), SHEET_ROWS):
                part = start // SHEET_ROWS + 1
                sheet = book.add_worksheet(name if part == 1 else f"{name} continued {part}")
                cells = [column[start : start + SHEET_ROWS] for column in columns.values()]
                for at, (header, column) in enumerate(zip(columns, cells, strict=True)):
                    worded = any(isinstance(cell, str) for cell in column[:200])
                    sheet.set_column(at, at, width_for(header, column), text if worded else None)
                sheet.freeze_panes(1, 0)
                sheet.write_row(0, 0, list(columns), bold)
                for row, record in enumerate(zip(*cells, strict=True), 1):
                    sheet.write_row(row, 0, map(exact_cell, record))


def width_for(header: str, cells: list[Any]) -> int:
    longest = max((len(str(cell)) for cell in cells[:500] if cell is not None), default=0)
    return min(max(len(header) + 4, longest + 2, 10), 50)


def exact_cell(cell: Any) -> Any:
    """A spreadsheet keeps 15 digits, so a number that needs more is written as text."""
    if isinstance(cell, float) and float(f"{cell:.15g}") != cell:
        return repr(cell)
    if isinstance(cell, str) and len(cell) > _CELL_CHARACTERS:
        raise InputError(
            f"{cell[:40]!r}... is longer than the {_CELL_CHARACTERS:,} characters that a cell of a "
            "workbook holds. Write JSON or a folder of CSV tables."
        )
    return cell
