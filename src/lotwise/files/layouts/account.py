"""Say what was understood of a sheet, and what in it deserves a second look."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from lotwise.files.layouts.body import BELOW_TOTAL, SIDE_CHARGES
from lotwise.files.layouts.cleaning import Cleaner, is_broken
from lotwise.files.layouts.layout import PRICES, Block, Harvest, Layout
from lotwise.files.layouts.side_by_side import holds_prices, like_prices, rough_number, sample
from lotwise.files.layouts.vocabulary import ESTIMATE, EXTRA_CHARGE, OWN_FIGURE, meaning, spoken
from lotwise.files.sheets.delimited import DELIMITERS
from lotwise.files.sheets.grid import letters
from lotwise.market.arrays import Ints
from lotwise.market.cells import word
from lotwise.market.faults import Fault, listing
from lotwise.market.names import Names, key

_ALTERNATIVES = {
    "group": "at most one bid of a bidder wins in each group",
    "plan": "only one plan of a bidder is used",
}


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
    for reason in filter(passed.__contains__, (BELOW_TOTAL, SIDE_CHARGES)):
        message = f"not read as lots, being {reason}: {row_list(passed[reason])}."
        harvest.warnings.append(str(Fault(message, grid.place())))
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


def warn_of_bidders(cleaner: Cleaner, columns: Mapping[str, Any], excluded: set[str]) -> None:
    """Names that are more likely the buyer's own figures, and rows that never compete."""
    layout = cleaner.layout
    bidders = {block.bidder: _price_column(block) for block in layout.blocks}
    if layout.kind == "rows" and not layout.plain:
        who, lots = columns["bidder"], columns["lot"]
        bidders = dict.fromkeys(who.values, layout.fields["bidder"][0])
        if len(bidders) > 1 and len(lots.values) == len(lots) > 5:
            message = 'no lot is on two rows. If this column only counts rows, give --column "lot=HEADER".'
            cleaner.warn(message, cleaner.place(None, *layout.fields["lot"]))
    for name, at in bidders.items():
        if key(name) not in excluded and (ESTIMATE.search(name) or OWN_FIGURE.search(name)):
            message = (
                f"{name!r} is read as a bidder, and can win. If it is a figure of your own, give "
                f'--exclude "{name}".'
            )
            cleaner.warn(message, cleaner.place(None, at))
    _warn_of_undercutting(cleaner, {n: at for n, at in bidders.items() if key(n) not in excluded})


def _warn_of_undercutting(cleaner: Cleaner, bidders: Mapping[str, int]) -> None:
    """A column of the buyer's own under an unknown header shows by taking every lot."""
    layout = cleaner.layout
    if not layout.blocks or len(bidders) < 2 or len(cleaner.rows) < 3:
        return
    prices = np.array([sample(layout.grid, layout.header_row, at) for at in bidders.values()])
    prices = prices[:, (prices > 0).sum(axis=0) > 1]
    for index, (name, at) in enumerate(bidders.items()):
        others = np.fmin.reduce(np.delete(prices, index, axis=0))
        if layout.headers[at] == name and len(others) > 2 and (prices[index] < 0.9 * others).all():
            message = (
                f"{name!r} is read as a bidder, and is well under all others on every lot. If it is "
                f'none, give --exclude "{name}", or --column "quantity={name}" for volumes.'
            )
            cleaner.warn(message, cleaner.place(None, at))


def warn_of_quantities(cleaner: Cleaner, columns: Mapping[str, Any], harvest: Harvest) -> None:
    """A quantity that goes unseen changes the award and nothing else shows it."""
    layout = cleaner.layout
    if layout.plain or layout.table not in ("bids", "lots"):
        return
    if "quantity" in columns:
        at = layout.fields["quantity"][0]
        blank = np.isnan(columns["quantity"]) & ~cleaner.spoilt.get(at, np.False_)
        if blank.any() and not blank.all():  # one row of a lot may give it for all
            lots = columns["lot"].map(Names(columns["lot"].values).find)
            blank &= ~np.isin(lots, lots[~blank])
        if blank.any() and not blank.all():
            message = f"a blank quantity is read as 1 on {row_list(cleaner.rows[blank])}."
            said = harvest.warnings if layout.table == "lots" else harvest.if_no_lots
            said.append(str(Fault(message, cleaner.place(None, at))))
        return
    numeric = [
        repr(layout.label(at))
        for at in (*layout.others[:50], *layout.fields.get("(total)", ()))
        if at not in layout.fields["lot"] and holds_prices(layout.grid, layout.header_row, at)
    ]
    if numeric:
        message = (
            f"no column is known to hold quantities, so each lot is one unit. If one of "
            f'{listing(numeric)} does, give --column "quantity=HEADER".'
        )
        harvest.if_no_quantities.append(str(Fault(message, layout.grid.place())))


def warn_of_columns(cleaner: Cleaner, columns: Mapping[str, Any]) -> None:
    """Columns of a bid sheet that do less, or more, than their author may think."""
    layout = cleaner.layout
    for at in layout.others:
        if message := _doubt_of_column(cleaner, at):
            cleaner.warn(message, cleaner.place(None, at))
    for name, effect in _ALTERNATIVES.items():
        if name in layout.fields and not layout.plain and any(columns[name].values):
            message = (
                f"this column makes bids alternatives: {effect}. If it only sorts lots, rename it."
            )
            cleaner.warn(message, cleaner.place(None, *layout.fields[name]))


def _doubt_of_column(cleaner: Cleaner, at: int) -> str:
    layout, cells = cleaner.layout, cleaner.strip(at).values
    header, prices = layout.headers[at], layout.columns_of(*PRICES)
    if any(map(is_broken, cells)):
        return "this column has error cells. It is not read as prices."
    if spoken(header).partition(" ")[0] in ("package", "bundle") and any(cells):
        return "this does not tie bids together. Offers of all or nothing go in a packages table."
    if EXTRA_CHARGE.search(spoken(header)):
        if not any("%" in str(cell) or abs(rough_number(cell)) > 0 for cell in cells):
            return ""
        price = layout.label(*layout.fields.get("price", ())) or "HEADER"
        fix = f'If it is an amount for each unit, add it with --column "price={price}+{header}".'
        return f"this is not counted in the price. {fix}"
    if layout.blocks and prices and like_prices(layout.grid, layout.header_row, at, prices):
        fix = 'If it is one, name all bidders\' columns with --column "bidder=HEADER+HEADER".'
        return f"this looks like prices, and is not read as a bidder. {fix}"
    return ""
