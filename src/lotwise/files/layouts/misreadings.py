"""Signs that a sheet's rows do not mean what they seem to."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from lotwise.files.layouts import account
from lotwise.files.layouts.cleaning import Cleaner
from lotwise.files.layouts.layout import PRICES
from lotwise.files.layouts.side_by_side import rough_number
from lotwise.files.layouts.vocabulary import meaning
from lotwise.files.sheets.grid import letters, shown_text
from lotwise.market.arrays import Flags
from lotwise.market.faults import Fault
from lotwise.market.names import Names
from lotwise.market.table import Texts

_LISTED = 40
_OF_THE_LOT = ("(unit)", "(description)", "(equipment)", "origin", "destination")


def refuse_unheaded_cells(cleaner: Cleaner) -> None:
    """In a text file, a cell past the last header usually comes from an unquoted 1,250."""
    layout, grid = cleaner.layout, cleaner.layout.grid
    last = max(at for at, header in enumerate(layout.headers) if header)
    first = min(at for at, header in enumerate(layout.headers) if header)
    for at, header in enumerate(layout.headers):
        if header or at < first or not (filled := cleaner.strip(at).map(shown_text)).any():
            continue
        if grid.widths is not None and at > last and at >= grid.widths[layout.header_row]:
            why = (
                f"lies past the last header, so a {grid.delimiter!r} inside a cell may have split "
                "this row wrongly. Put quotes around that cell, or give the column a header."
            )
            cleaner.refuse(at, filled, why)
            return
        message = f"column {letters(at)} has no header, and is not read."
        cleaner.warn(message, grid.place(int(cleaner.rows[filled][0])))


def refuse_split_numbers(cleaner: Cleaner) -> None:
    """An unquoted 1,250 moves the rest of its row along, even if only blanks pass the last header."""
    layout, grid = cleaner.layout, cleaner.layout.grid
    if grid.widths is None or grid.delimiter != ",":
        return
    longer = grid.widths[cleaner.rows] > grid.widths[layout.header_row]
    # Where all rows are longer, each may simply end in a comma.
    tail = r"[0-9]{3}\.[0-9]+|0[0-9]+" if longer.all() else r"[0-9]{1,3}(\.[0-9]+)?"
    for at in layout.columns_of(*PRICES, "quantity") if longer.any() else ():
        if at + 1 < len(grid.columns) and layout.headers[at + 1]:
            first, second = (
                _matching(cleaner, at, r"\D{0,4}[0-9]{1,3}"),
                _matching(cleaner, at + 1, tail),
            )
            why = "may be the start of a number that a comma has split: the row has too many cells."
            cleaner.refuse(at, longer & first & second, f"{why} Put quotes around the number.")


def refuse_spilt_thousands(cleaner: Cleaner) -> None:
    """In a row that stops short, the 250.00 of an unquoted 1,250.00 lands in a column of notes."""
    layout = cleaner.layout
    if layout.grid.delimiter != ",":
        return
    for at in layout.columns_of("price"):
        if at + 1 not in layout.others:
            continue
        head, tail = (
            _matching(cleaner, at, r"\D{0,4}[1-9][0-9]?"),
            _matching(cleaner, at + 1, r"[0-9]{3}(\.[0-9]{2})?"),
        )
        rest = cleaner.strip(at + 1).take(np.flatnonzero(~(head & tail))).values
        larger = _matching(cleaner, at, r"\D{0,4}[0-9]{3,}(\.[0-9]+)?")
        if larger.any() and not any(rough_number(cell) > 0 for cell in rest):
            why = "may be the start of a number that a comma has split, with its end in the next cell."
            cleaner.refuse(
                at,
                head & tail & ~cleaner.spoilt.get(at, np.False_),
                f"{why} Put quotes around the number.",
            )


def warn_of_unlike_rows(cleaner: Cleaner, columns: Mapping[str, Any]) -> None:
    """Rows under one name compete as one lot, though one prices a case and another a piece."""
    layout, lots = cleaner.layout, columns["lot"]
    if layout.kind != "rows" or layout.plain:
        return
    lot, own = lots.map(Names(lots.values).find), layout.label(*layout.fields["lot"])
    for at, header in enumerate(layout.headers):
        if not header or meaning(header)[0] not in _OF_THE_LOT or at in layout.fields["lot"]:
            continue
        cells = cleaner.texts(at)
        said = cells.map(Names(cells.values).find)
        given = np.flatnonzero((said >= 0) & (lot >= 0))
        _, first, inverse = np.unique(lot[given], return_index=True, return_inverse=True)
        differs = np.flatnonzero(said[given] != said[given[first[inverse]]])
        if len(differs):
            one, other = given[first[inverse[differs[0]]]], given[differs[0]]
            message = (
                f"lot {lots[other]!r} has {cells[other][:40]!r} here and {cells[one][:40]!r} on row "
                f"{cleaner.rows[one] + 1}, yet these prices are compared as like for like. If the "
                f'rows are different lots, give --column "lot={own}+{header}".'
            )
            cleaner.warn(message, cleaner.place(int(other), at))


def _matching(cleaner: Cleaner, at: int, pattern: str) -> Flags:
    return cleaner.strip(at).map(lambda cell: bool(re.fullmatch(pattern, str(cell))))


def refuse_repeats(cleaner: Cleaner, columns: Mapping[str, Any], usable: Flags) -> None:
    """A lot that repeats is more often two lots under one name than two prices, so say both."""
    layout, lots = cleaner.layout, columns["lot"]
    apart = {"bid", "group", "plan", "min_quantity", "max_quantity"} & set(columns)
    if apart or (layout.plain and layout.kind == "rows"):
        return
    lot = np.where(usable, lots.map(Names(lots.values).find), -1)
    who = columns.get("bidder") or Texts.of("?" * len(lot))
    bidder = who.map(Names(who.values).find)
    known = np.flatnonzero((lot >= 0) & (bidder >= 0))
    pairs = lot[known] * len(who.values) + bidder[known]
    _, first, inverse, counts = np.unique(pairs, True, True, True)
    repeated = np.sort(first[counts > 1])
    own = layout.label(*layout.fields["lot"])
    fix = f'Keep one; or, if they are different lots, tell them apart: --column "lot={own}+HEADER".'
    if layout.kind == "single":
        fix += ' If they are different bidders\', say whose: --column "bidder=HEADER".'
    for at in repeated[:_LISTED].tolist():
        records = known[pairs == pairs[at]]
        name = "each bidder" if layout.blocks else repr(who[records[0]])
        rows = account.row_list(cleaner.rows[records])
        message = f"{name} has several prices for lot {lots[records[0]]!r}, on {rows}. {fix}"
        cleaner.faults.append(Fault(message, cleaner.place(records[1], *layout.fields["lot"])))
    if len(repeated) > _LISTED:
        more = f"{len(repeated) - _LISTED:,} more lots repeat in the same way."
        cleaner.faults.append(Fault(more, cleaner.place(None, *layout.fields["lot"])))
    usable[known[first[inverse] != np.arange(len(known))]] = False
