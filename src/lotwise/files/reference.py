"""The manual of the tables and their JSON Schema: `python -m lotwise.files.reference docs`."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lotwise.files.output import write_file
from lotwise.market.schema import SETTINGS, TABLES, Column, TableSpec

_NAME = {"type": ["string", "number"]}
_NUMBER = r"^\s*[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?\s*"
_KINDS: dict[str, tuple[str, dict[str, Any]]] = {
    "text": ("text", _NAME),
    "list": ("list", {"type": ["string", "number", "array"], "items": _NAME}),
    "number": ("number", {"type": ["number"]}),
    "nonnegative": ("number, 0 or more", {"type": ["number"], "minimum": 0}),
    "count": ("whole number", {"type": ["integer"], "minimum": 0}),
    "percent": ("percentage", {"type": ["number", "string"], "pattern": f"{_NUMBER}%?$"}),
    "limit": ("number or share", {"type": ["number", "string"], "pattern": f"{_NUMBER}%?$"}),
    "flag": ("yes or no", {"enum": ["yes", "no", True, False]}),
    "time": ("time", _NAME),
}
_INTRODUCTION = """\
# The tables

<!-- Made from the schema by `python -m lotwise.files.reference docs`. Do not edit. -->

A market is a set of tables: the sheets of a workbook, the CSV files of a folder (`lots.csv`, ...),
data frames, or one JSON object of `{"table": [records]}` with `settings` as a plain object.
[market.schema.json](market.schema.json) describes the JSON form, and [Files](files.md) says which
other headers and layouts are understood.

- Give only the tables that you need. **Bold** columns are required.
- Names are text, compared without regard to case or outer spaces.
- A list is separated by `;`. In JSON it may also be an array.
- A time is a number, or a date such as `2026-03-01 14:30`.
- A *private* column is the buyer's own, and is never shown to a bidder.
"""


def manual() -> str:
    parts = [_INTRODUCTION, " · ".join(f"[{name}](#{name})" for name in TABLES) + "\n"]
    for spec in TABLES.values():
        parts += [f"## {spec.name}\n", f"{spec.help}\n", _listed("Column", spec.columns)]
        if spec.name == "settings":
            parts.append(_listed("Setting", SETTINGS))
    return "\n".join(parts)


def _listed(heading: str, columns: Iterable[Column]) -> str:
    lines = [f"| {heading} | Holds | Meaning |", "|---|---|---|"]
    for column in columns:
        name = f"**`{column.name}`**" if column.required else f"`{column.name}`"
        holds = ", ".join(f"`{each}`" for each in column.choices) or _KINDS[column.kind][0]
        holds = f"list of {holds}" if column.choices and column.kind == "list" else holds
        meaning = column.help.replace("|", "\\|").replace("*", "\\*").replace("<", "&lt;")
        lines.append(f"| {name} | {holds} | {meaning}{' *Private.*' * column.private} |")
    return "\n".join(lines) + "\n"


def json_schema() -> dict[str, Any]:
    """The form that `write` gives. The reader also takes other cases and numbers as text."""
    tables = {
        spec.name: {"description": spec.help, "type": "array", "items": _record(spec)}
        for spec in TABLES.values()
    }
    tables["settings"] = {
        "description": TABLES["settings"].help,
        **_object(SETTINGS, further=False),
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A lotwise market",
        "type": "object",
        "properties": {"$schema": {"type": "string"}, **tables},
        "additionalProperties": False,
    }


def _record(spec: TableSpec) -> dict[str, Any]:
    """Further columns of `bids` describe the lot."""
    return _object(spec.columns, further=spec.attributes or spec.name == "bids")


def _object(columns: tuple[Column, ...], further: bool) -> dict[str, Any]:
    return {
        "type": "object",
        "properties": {column.name: _cell(column) for column in columns},
        "required": [column.name for column in columns if column.required],
        "additionalProperties": further,
    }


def _cell(column: Column) -> dict[str, Any]:
    cell = dict(_KINDS[column.kind][1])
    if column.choices and column.kind != "list":
        cell = {"enum": list(column.choices)}
    if not column.required:
        key, blank = ("enum", None) if "enum" in cell else ("type", "null")
        cell[key] = [*cell[key], blank]
    return {"description": column.help, **cell}


def pages() -> dict[str, str]:
    return {"tables.md": manual(), "market.schema.json": json.dumps(json_schema(), indent=1) + "\n"}


if __name__ == "__main__":
    for name, content in pages().items():
        write_file(Path(sys.argv[1], name), content)
