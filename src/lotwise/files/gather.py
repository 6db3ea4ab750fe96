"""Send each file to the reader that its content calls for."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path

from lotwise.files import cats, orlib
from lotwise.files.inputs import SUFFIXES, PathLike, Upload, folder_entries, load
from lotwise.files.json_form import json_tables
from lotwise.files.layouts.layout import Harvest, Options, Unrecognised
from lotwise.files.layouts.vocabulary import is_header, table_named
from lotwise.files.roles import doubt_roles
from lotwise.files.senders import Delivery, limit_trust
from lotwise.files.sheets.delimited import delimited_grid
from lotwise.files.sheets.workbooks import is_workbook, open_workbook
from lotwise.files.spreadsheets import Spreadsheet
from lotwise.files.text import decode
from lotwise.market.faults import Fault, InputError, Place, listing
from lotwise.market.table import Table

FORMATS = ("cats", *orlib.FORMATS)
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[{\[\]])')
_MARKUP = re.compile(r"\s*(<\?xml|<!doctype|<html|<table|<meta|MIME-Version|%PDF)", re.I)


def gather(
    inputs: Iterable[PathLike | Upload], options: Options, harvest: Harvest, seen: set[str]
) -> list[Fault]:
    """Read all that can be read, and give the faults of the files that cannot."""
    faults: list[Fault] = []
    deliveries = []
    for position, given in enumerate(inputs):
        folder = Path(given) if not isinstance(given, Upload) and os.path.isdir(given) else None
        try:
            files = _tables_in(folder, harvest) if folder else [given]
        except InputError as error:
            faults += error.faults
            continue
        for each in files:
            if not isinstance(each, Upload):
                if os.path.realpath(each) in seen:
                    continue
                seen.add(os.path.realpath(each))
            try:
                file, start = load(each, options.limits), len(harvest.tables)
                read_file(file, options, harvest)
                tables = list(filter(len, harvest.tables[start:]))
                # Only a file of one table is accounted for by its name.
                named = table_named(file.stem)[1] and len({table.name for table in tables}) == 1
                deliveries.append(
                    Delivery(file.name, file.stem, tables, not position and not folder, named)
                )
            except InputError as error:
                prose = folder and str(each).lower().endswith(".txt")
                if prose and isinstance(error, Unrecognised) and not error.near:
                    harvest.notes.append(f"{each}: passed over, as it holds no table")
                else:
                    faults += error.faults
    limit_trust(deliveries, harvest)
    doubt_roles(deliveries, harvest)
    return faults


def _tables_in(folder: Path, harvest: Harvest) -> list[PathLike | Upload]:
    entries = folder_entries(folder)
    files = [each for each in entries if each.suffix.lower() in SUFFIXES and not each.is_dir()]
    rest = [each for each in entries if each not in files and each.suffix.lower() != ".md"]
    if not files:
        message = "the market is empty: this folder has no CSV, workbook or JSON file."
        if inner := [each.name for each in entries if each.is_dir()]:
            message += f" Folders inside it ({listing(inner)}) are read only if given as inputs."
        raise InputError(Fault(message, Place(str(folder))))
    if rest:
        names = listing(each.name + "/" * each.is_dir() for each in rest)
        harvest.warnings.append(f"{folder}: not read: {names}. Any bids in there do not count.")
    return list(files)


def read_file(file: Upload, options: Options, harvest: Harvest, only: tuple[str, ...] = ()) -> None:
    """Add a file's tables to the harvest: with `only`, just those of these names."""
    spreadsheet = Spreadsheet(file, options, harvest, only)
    if is_workbook(file):
        spreadsheet.read_workbook(open_workbook(file, options.limits))
        return
    if _MARKUP.match(file.data[:200].lstrip(b"\xef\xbb\xbf").decode("latin-1")):
        message = (
            "this is a web page, XML or PDF, whatever its name says. Save its table as xlsx or CSV."
        )
        raise InputError(Fault(message, Place(file.name)))
    text, warning = decode(file, options.encoding)
    if warning:
        harvest.warnings.append(f"{file.name}: {warning}")
    if not text.strip() and not (table_named(file.stem)[1] and file.suffix in (".csv", ".tsv")):
        raise Unrecognised(
            Fault("the file is empty. Give one with lots or bids.", Place(file.name))
        )
    tables = _whole_tables(text, file, options, only, harvest)
    if tables is None:
        spreadsheet.read_text(delimited_grid(text, file.name, options.limits, is_header))
        return
    for table in tables:
        if not only or table.name in only:
            harvest.tables.append(table)
        elif len(table):
            harvest.warnings.append(
                f"{file.name}: only {listing(only)} are read, not {table.name}."
            )


def _whole_tables(
    text: str, file: Upload, options: Options, only: tuple[str, ...], harvest: Harvest
) -> list[Table] | None:
    """The tables of the formats that leave nothing to interpret. None for any other."""
    limits, format = options.limits, options.format
    if file.suffix == ".json" or (not format and _JSON.match(text)):
        named, own_name = table_named(file.stem)
        bare = named if own_name else only[0] if only else None
        tables, kind = json_tables(text, file.name, limits, bare), "JSON"
    elif only or options.bidder or (file.suffix in (".csv", ".tsv") and table_named(file.stem)[1]):
        return None
    elif format == "cats" or (not format and cats.looks_like_cats(text)):
        tables, kind = cats.cats_tables(text, file.name, limits), "a sale in CATS format"
    elif format or orlib.looks_like_orlib(text):
        format = format or orlib.orlib_format(text, file.name, limits)
        tables = orlib.orlib_tables(text, file.name, format, limits)
        kind = f"a purchase in OR-Library's {format} format"
    else:
        return None
    sizes = ", ".join(
        f"{table.name} {len(table):,}" for table in tables if table.name != "settings"
    )
    harvest.notes.append(f"{file.name}: {kind}; rows: {sizes or 'none'}")
    return tables
