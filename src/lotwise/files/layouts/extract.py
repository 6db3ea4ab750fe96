"""From a recognised sheet to raw tables."""

from __future__ import annotations

import numpy as np

from lotwise.files.layouts import account, misreadings
from lotwise.files.layouts.body import split_rows
from lotwise.files.layouts.cleaning import Cleaner
from lotwise.files.layouts.fields import find_headers
from lotwise.files.layouts.layout import (
    Block,
    Fields,
    Harvest,
    Layout,
    Options,
    schema_column,
)
from lotwise.files.layouts.offers import priced_rows
from lotwise.files.layouts.recognise import is_lane
from lotwise.files.sheets.grid import letters
from lotwise.market.arrays import Flags, Floats
from lotwise.market.cells import word
from lotwise.market.names import key
from lotwise.market.schema import NUMERIC, TABLES
from lotwise.market.table import Source, Table, Texts

Columns = dict[str, Texts | Floats]


def extract(layout: Layout, bidder: str, options: Options, harvest: Harvest, tiers: bool) -> None:
    """Add the sheet's tables to the harvest. `bidder` is whose it is, if no column says so."""
    rows, passed = split_rows(layout)
    harvest.headers.update(dict.fromkeys(filter(None, layout.headers)))
    harvest.mapped.update(
        name
        for name, wanted in options.columns.items()
        if schema_column(layout.table, name) and find_headers(wanted, layout.headers)
    )
    if not len(rows):
        source = Source(layout.grid.file, layout.grid.sheet)
        harvest.tables.append(Table(layout.table, {}, sources=[source]))
        return
    account.describe(layout, bidder, rows, passed, harvest)
    cleaner = Cleaner(layout, rows, options, harvest)
    misreadings.refuse_unheaded_cells(cleaner)
    misreadings.refuse_split_numbers(cleaner)
    misreadings.refuse_spilt_thousands(cleaner)
    columns, headers = _columns(cleaner, layout.fields)
    taken = set(columns)
    for at in layout.others:
        name = _attribute_name(layout, at, taken)
        taken.add(word(name))
        cells = cleaner.texts(at)
        if any(cells.values) or layout.plain:
            columns[name], headers[name] = cells, layout.label(at)
    if layout.kind == "single":
        columns["bidder"] = _constant(bidder, len(rows))
    account.warn_of_quantities(cleaner, columns, harvest)
    usable = np.ones(len(rows), dtype=bool)
    for at in layout.columns_of("lot", "bidder"):
        usable &= ~cleaner.spoilt.get(at, ~usable)
    if layout.table == "bids":
        if tiers and not {"group", "bid"} & set(columns):
            lots = _as_texts(columns["lot"])
            columns["group"] = Texts(lots.codes, list(map(tier_group, lots.values)))
        _add_bids(cleaner, columns, headers, usable, options, harvest)
    else:
        harvest.tables.append(_table(cleaner, layout.table, columns, headers, usable))
    harvest.faults += sorted(cleaner.faults, key=lambda fault: fault.place.row or np.inf)


def tier_group(lot: str) -> str:
    """On a sheet of tiers, the rows of one lot are alternatives."""
    return f"tiers of {lot}".replace(";", ",")


def _add_bids(
    cleaner: Cleaner,
    shared: Columns,
    headers: dict[str, str],
    usable: Flags,
    options: Options,
    harvest: Harvest,
) -> None:
    layout, lots = cleaner.layout, _as_texts(shared["lot"])
    misreadings.refuse_repeats(cleaner, shared, usable)
    misreadings.warn_of_unlike_rows(cleaner, shared)
    excluded, whole = set(map(key, options.exclude)), layout.kind == "rows"
    for block in layout.blocks or [Block("", {})]:
        before = len(cleaner.faults), len(harvest.warnings), dict(harvest.currencies)
        own, own_headers = _columns(cleaner, block.fields)
        columns = {**shared, **own}
        if block.bidder:
            columns["bidder"] = _constant(block.bidder, len(usable))
        kept = priced_rows(cleaner, {**layout.fields, **block.fields}, columns) & usable
        if block.bidder and key(block.bidder) in excluded:
            # What is wrong with the prices of one who is left out does not matter.
            del cleaner.faults[before[0] :], harvest.warnings[before[1] :]
            harvest.currencies = before[2]
        named = {**headers, **own_headers}
        named.setdefault("price", layout.label(*layout.columns_of("(total)")[:1]) or "price")
        harvest.tables.append(_table(cleaner, "bids", columns, named, kept))
        harvest.bidders.update(dict.fromkeys(_as_texts(columns["bidder"]).values))
        whole = whole and bool(kept.all())
    if not whole:
        about = {n: c for n, c in shared.items() if n == "lot" or not TABLES["bids"].column(n)}
        for block in layout.blocks[:1]:
            about |= _columns(cleaner, {n: c for n, c in block.fields.items() if n == "quantity"})[
                0
            ]
        harvest.listed.append(
            _table(cleaner, "lots", about, headers, usable & lots.map(bool, bool))
        )
    account.warn_of_bidders(cleaner, shared, excluded)
    account.warn_of_columns(cleaner, shared)


def _columns(cleaner: Cleaner, fields: Fields) -> tuple[Columns, dict[str, str]]:
    layout = cleaner.layout
    columns: Columns = {}
    for name, parts in fields.items():
        column = schema_column(layout.table, name)
        if column is None:
            continue
        if column.kind in NUMERIC:
            columns[name] = cleaner.summed(parts, column)
        elif column.kind == "limit":
            columns[name] = cleaner.limits(parts[0], column)
        elif name == "lot" and is_lane(fields) and not cleaner.chosen("lot"):
            columns[name] = _lane_names(cleaner, fields)
        else:
            joint = ", " if name in ("origin", "destination") else " / "
            columns[name] = _joined([cleaner.texts(at, column) for at in parts], joint)
    return columns, {name: layout.label(*fields[name]) for name in columns}


def _lane_names(cleaner: Cleaner, fields: Fields) -> Texts:
    """'Dayton, OH to Tulsa, OK', with any further part, such as the equipment, after a slash."""
    column, parts = TABLES["lots"].column("lot"), fields["lot"]
    second = parts.index(fields["destination"][0])
    rest = [at for at in parts[second:] if account.is_equipment(cleaner.layout.headers[at])]
    ends = [
        _joined([cleaner.texts(at, column) for at in side if at not in rest], ", ")
        for side in (parts[:second], parts[second:])
    ]
    lanes = _joined(ends, " to ", every=True)
    return _joined([lanes, *(cleaner.texts(at, column) for at in rest)], " / ")


def _joined(parts: list[Texts], joint: str, every: bool = False) -> Texts:
    """Blank parts are left out; or, if `every` part is needed, they leave the whole blank."""
    joined = parts[0]
    for part in parts[1:]:
        pairs, codes = np.unique(joined.codes * len(part.values) + part.codes, return_inverse=True)
        both = [
            (joined.values[pair // len(part.values)], part.values[pair % len(part.values)])
            for pair in pairs.tolist()
        ]
        names = Texts.of(
            "" if every and not all(each) else joint.join(filter(None, each)) for each in both
        )
        joined = Texts(names.codes[codes], names.values)
    return joined


def _attribute_name(layout: Layout, at: int, taken: set[str]) -> str:
    """A column that lost its name to another must not be taken for that one."""
    header = layout.headers[at]
    clashes = word(header) in taken or schema_column(layout.table, word(header))
    return f"{header} (column {letters(at)})" if clashes else header


def _constant(text: str, count: int) -> Texts:
    return Texts(np.zeros(count, dtype=np.int64), [text])


def _as_texts(cells: Texts | Floats) -> Texts:
    assert isinstance(cells, Texts)
    return cells


def _table(
    cleaner: Cleaner, name: str, columns: Columns, headers: dict[str, str], kept: Flags
) -> Table:
    grid, records = cleaner.layout.grid, np.flatnonzero(kept)
    table = Table(name, columns, cleaner.rows + 1, [Source(grid.file, grid.sheet, headers)])
    return table if kept.all() else table.take(records)
