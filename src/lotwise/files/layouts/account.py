"""Say what was understood of a sheet, and what in it deserves a second look."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from lotwise.files.layouts.cleaning import Cleaner, is_broken
from lotwise.files.layouts.layout import PRICES, Block, Harvest, Layout
from lotwise.files.layouts.side_by_side import rough_number
from lotwise.files.layouts.vocabulary import ESTIMATE, EXTRA_CHARGE, meaning, spoken
from lotwise.files.sheets.delimited import DELIMITERS
from lotwise.files.sheets.grid import letters
from lotwise.market.arrays import Ints
from lotwise.market.cells import word
from lotwise.market.faults import Fault, listing
from lotwise.market.table import Texts


def row_list(rows: Ints) -> str:
    """'rows 8-20 and 23', numbered as a spreadsheet shows them."""
    breaks = np.flatnonzero(np.diff(rows) != 1)
    firsts, lasts = rows[np.r_[0, breaks + 1]][:6] + 1, rows[np.r_[breaks, -1]][:6] + 1
    runs = [
        run
        for a, b in zip(firsts.tolist(), lasts.tolist(), strict=True)
        for run in (range(a, b + 1) if b - a < 2 else [f"{a}-{b}"])
    ]
    more = int((rows >= lasts[-1]).sum())
    return f"row{'s' * (len(rows) > 1)} {listing([*runs, f'{more:,} more'] if more else runs)}"


def is_equipment(header: str) -> bool:
    return meaning(header)[0] == "(equipment)"


def describe(
    layout: Layout, bidder: str, rows: Ints, passed: Mapping[str, Ints], harvest: Harvest
) -> None:
    grid = layout.grid
    kind = {
        "rows": layout.table,
        "columns": "bids, with the bidders side by side",
        "single": f"{layout.table} of {bidder!r}",
    }[layout.kind]
    facts = [
        kind,
        f"{len(rows):,} row{'s' * (len(rows) != 1)}",
        f"header on row {layout.header_row + 1}",
    ]
    if grid.delimiter not in ("", ","):
        facts.append(f"{DELIMITERS[grid.delimiter]} between cells")
    lines = []
    renamed = [
        f"{name.strip('()')} = {layout.label(*columns)!r}"
        for name, columns in layout.fields.items()
        if word(layout.label(*columns)) != name
    ]
    if renamed:
        lines.append(f"columns: {', '.join(renamed)}")
    if layout.blocks:
        each = [f"{block.bidder!r} ({letters(_price_column(block))})" for block in layout.blocks]
        lines.append(f"bidders: {listing(each, 40)}")
        if all("price" not in block.fields for block in layout.blocks):
            lines[-1] += ", as rates per mile" * bool(layout.columns_of("rate_per_mile"))
    if layout.others and not layout.plain:
        lines.append(
            f"other columns: {listing((repr(layout.label(at)) for at in layout.others), 12)}"
        )
    if passed:
        each = [f"{row_list(where)} ({reason})" for reason, where in passed.items()]
        lines.append(f"passed over: {'; '.join(each)}")
    harvest.notes += [f"{grid.place()}: {'; '.join(facts)}", *(f"  {line}" for line in lines)]
    hidden = rows[np.isin(rows, grid.hidden_rows)]
    unseen = [row_list(hidden)] if len(hidden) else []
    unseen += [
        f"column {letters(at)}" for at in layout.columns_of(*PRICES) if at in grid.hidden_columns
    ]
    if unseen:
        message = f"hidden, and read all the same: {listing(unseen)}. Delete what should not count."
        harvest.warnings.append(str(Fault(message, grid.place())))


def _price_column(block: Block) -> int:
    return next(block.fields[name][0] for name in (*PRICES, "(total)") if name in block.fields)


def warn_of_estimate(cleaner: Cleaner, block: Block) -> None:
    if ESTIMATE.search(block.bidder):
        message = (
            f"{block.bidder!r} is read as a bidder, and can win. If it is your own estimate, give "
            f'--exclude "{block.bidder}".'
        )
        cleaner.warn(message, cleaner.place(None, _price_column(block)))


def warn_of_columns(cleaner: Cleaner, columns: Mapping[str, Any]) -> None:
    """Columns of a bid sheet that do less, or more, than their author may think."""
    layout = cleaner.layout
    for at in layout.others:
        header, strip = layout.headers[at], cleaner.strip(at)
        if any(map(is_broken, strip.values)):
            cleaner.warn("this column has error cells; it is no price.", cleaner.place(None, at))
        if not EXTRA_CHARGE.search(spoken(header)):
            continue
        if any("%" in str(cell) or abs(rough_number(cell)) > 0 for cell in strip.values):
            price = layout.label(*layout.fields.get("price", ())) or "HEADER"
            fix = (
                f'If it is an amount for each unit, add it with --column "price={price}+{header}".'
            )
            cleaner.warn(f"this is not counted in the price. {fix}", cleaner.place(None, at))
    for name, effect in (
        ("group", "At most one bid of a bidder wins in each"),
        ("plan", "Only one plan of a bidder is used"),
    ):
        cells = columns.get(name)
        if (
            name in layout.fields
            and not layout.plain
            and isinstance(cells, Texts)
            and any(cells.values)
        ):
            message = (
                f"this column makes bids alternatives. {effect}. If it only sorts lots, rename it."
            )
            cleaner.warn(message, cleaner.place(None, *layout.fields[name]))
