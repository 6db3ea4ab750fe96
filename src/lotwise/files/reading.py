"""Read a market from files."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterable, Mapping

import numpy as np

from lotwise.files import cats, orlib
from lotwise.files.inputs import PathLike, Upload, flatten, folder_entries, load
from lotwise.files.json_form import json_tables, parse_json
from lotwise.files.limits import Limits
from lotwise.files.text import decode
from lotwise.market.award import Award
from lotwise.market.build import build_market
from lotwise.market.market import Market
from lotwise.market.schema import TABLES
from lotwise.market.table import Source, Table


def read(
    *inputs: PathLike | Upload | Iterable[PathLike | Upload],
    format: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    exclude: Iterable[str] = (),
    rules: PathLike | Upload | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    limits: Limits | None = None,
) -> Market:
    """Read a market from files and folders."""
    limits = limits or Limits()
    tables: list[Table] = []
    for given in flatten([*inputs, *([rules] if rules else [])]):
        folder = not isinstance(given, Upload) and os.path.isdir(given)
        for each in folder_entries(given) if folder else [given]:  # type: ignore[arg-type]
            file = load(each, limits)
            text, _ = decode(file, encoding)
            if format == "cats" or cats.looks_like_cats(text):
                tables += cats.cats_tables(text, file.name, limits)
            elif format or orlib.looks_like_orlib(text):
                kind = format or orlib.orlib_format(text, file.name, limits)
                tables += orlib.orlib_tables(text, file.name, kind, limits)
            elif file.suffix == ".json":
                tables += json_tables(text, file.name, limits, "rules")
            else:
                header, *rows = csv.reader(io.StringIO(text))
                cells = dict(zip(header, zip(*rows, strict=True), strict=False))
                name = file.stem if file.stem in TABLES else "rules" if given is rules else "bids"
                tables.append(Table(name, cells, np.arange(len(rows)) + 2, [Source(file.name)]))
    return build_market(tables, exclude=exclude)


def read_result(path: PathLike | Upload) -> Award:
    """Read a result.json. Nothing is rechecked: `verify` does that."""
    file = load(path, Limits())
    return Award.from_dict(parse_json(decode(file)[0], file.name, Limits()))
