"""Strict JSON: what the standard leaves open, or Python lets through, is refused."""

from __future__ import annotations

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from lotwise.files.limits import Limits
from lotwise.market.faults import Fault, InputError, Place
from lotwise.market.records import tables_of
from lotwise.market.table import Table

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_HALF_PAIR = re.compile(r"\\u[dD][89a-fA-F]")


class _Repeated(dict[str, Any]):
    """An object that gave `key` twice. It is kept until its place in the file is known."""

    key: str


def parse_json(text: str, file: str, limits: Limits) -> Any:
    """NaN and Infinity come back as text, so that they are refused where they stand."""
    _hold_limits(text, Place(file), limits)
    repeated: list[_Repeated] = []

    def checked(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            repeated.append(record := _Repeated(record))
            record.key = Counter(name for name, _ in pairs).most_common(1)[0][0]
        return record

    try:
        data = json.loads(text, object_pairs_hook=checked, parse_constant=str)
        if _HALF_PAIR.search(text):
            json.dumps(data, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        near = text[max(error.pos - 20, 0) : error.pos + 20]
        message = (
            f"this is not valid JSON at line {error.lineno}, column {error.colno}, near {near!r}: "
            f"{error.msg.removesuffix(' at')}."
        )
        raise InputError(Fault(message, Place(file))) from None
    except UnicodeError:
        message = "a \\u escape is half of a character. Correct or remove it."
        raise InputError(Fault(message, Place(file))) from None
    except ValueError:
        raise InputError(Fault("a number has thousands of digits.", Place(file))) from None
    if repeated:
        message = f"the key {repeated[-1].key!r} is given twice. Remove one."
        raise InputError(Fault(message, _place_of(repeated[-1], data, file)))
    return data


def _hold_limits(text: str, place: Place, limits: Limits) -> None:
    """Measured on the brackets alone, before any of it is built."""
    plain = text.encode(errors="replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(plain.translate(None, _NOT_STRUCTURE).replace(b'""', b""), np.uint8)
    marks = marks[~np.logical_xor.accumulate(marks == ord('"'))]
    opens = (marks == ord("[")) | (marks == ord("{"))
    closes = (marks == ord("]")) | (marks == ord("}"))
    steps = opens[opens | closes][: 4 * limits.rows].astype(np.int8) * 2 - 1
    depth = int(np.cumsum(steps, dtype=np.int32).max(initial=0))
    limits.hold("nesting", depth, place, 'A market is {"table": [{"column": value}]}.')
    limits.hold("rows", int(opens.sum()), place)
    limits.hold("cells", int((marks == ord(",")).sum()), place)


def _place_of(record: Any, data: Any, file: str) -> Place:
    for name, content in data.items() if isinstance(data, dict) else [(None, data)]:
        if content is record:
            return Place(file, table=name)
        for row, each in enumerate(content if isinstance(content, list) else (), 1):
            if each is record:
                return Place(file, table=name, row=row)
    return Place(file)


def json_tables(text: str, file: str, limits: Limits, bare: str | None = None) -> list[Table]:
    """The tables of a JSON market. A bare list of records is the table named by `bare`."""
    data = parse_json(text, file, limits)
    if bare and (isinstance(data, list) or (bare == "settings" and _is_flat(data))):
        data = {bare: data}
    if not isinstance(data, dict):
        message = 'a market is one object of tables. Write {"lots": [...], "bids": [...]}.'
        raise InputError(Fault(message, Place(file)))
    if "format" in data and "status" in data:
        raise InputError(Fault("this is a result, not a market. Give the bids.", Place(file)))
    data.pop("$schema", None)
    tables = tables_of(data, file)
    faults = [fault for table in tables for fault in _nested_cells(table)]
    if faults:
        raise InputError(faults)
    return tables


def _is_flat(data: Any) -> bool:
    return isinstance(data, dict) and "settings" not in data


def _nested_cells(table: Table) -> list[Fault]:
    """A cell is a value or a list of values; anything deeper would be read as its own spelling."""
    faults = []
    for name, cells in table.columns.items():
        if {dict, list}.isdisjoint(map(type, cells)):
            continue
        for row, cell in enumerate(cells):
            items = cell if isinstance(cell, list) else [cell]
            if any(isinstance(item, dict | list) for item in items):
                message = f"{json.dumps(cell)[:60]} is nested. Write text, a number or a list."
                faults.append(Fault(message, table.place(row, name)))
                break
    return faults
