"""Choose the sheets of a workbook that count: by the user's word, their names or their content."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from lotwise.files.inputs import Upload
from lotwise.files.layouts.heading import top_rows
from lotwise.files.layouts.layout import PRICES, Layout, Options, Unrecognised
from lotwise.files.layouts.recognise import recognise
from lotwise.files.layouts.side_by_side import rough_number
from lotwise.files.layouts.vocabulary import EXTRA_CHARGE, spoken, table_named
from lotwise.files.sheets.grid import Broken, Grid, shown_text
from lotwise.files.sheets.workbooks import Sheet
from lotwise.market.faults import Fault, InputError, Place, listing, suggestion
from lotwise.market.names import key
from lotwise.market.schema import TABLES

_ADVICE = ("prices", "costs")


@dataclass
class SheetChoice:
    """With `only`, the workbook is read for those tables alone. `warn` takes a message and a sheet."""

    file: Upload
    options: Options
    only: tuple[str, ...]
    warn: Callable[[str, str | None], None]
    # The sheets that hold no table. One of them may say whose file this is.
    covers: list[Grid] = field(default_factory=list)
    _failures: list[InputError] = field(default_factory=list)

    def choose(self, sheets: list[Sheet]) -> list[Layout]:
        wanted = set(map(key, self.options.sheets))
        asked = [sheet for sheet in sheets if key(sheet.name) in wanted]
        visible = [sheet for sheet in sheets if not sheet.hidden and sheet not in asked]
        named = [sheet for sheet in visible if self._is_named(sheet, bool(asked))]
        if wanted and not asked and not named and len(visible) > 1:
            raise unknown_sheet(self.options.sheets[0], [s.name for s in sheets], self.file.name)
        for sheet in sheets:
            if sheet.hidden and sheet not in asked and table_named(sheet.name)[1]:
                self.warn(
                    "this sheet is hidden, and is not read. Unhide it if it counts.", sheet.name
                )
        # On its own, a sheet called Prices is a bidder's quote and no table of announced prices.
        quote = not asked and all(table_named(sheet.name)[0] in _ADVICE for sheet in named)
        named = [] if quote else named
        layouts = self._read_named(asked, named)
        rest = [] if asked else [sheet for sheet in visible if sheet not in named]
        found = self._read_rest(rest, alone=len(visible) == 1)
        chosen = self._among(found, layouts)
        layouts += chosen
        self._tell_of_failures(layouts)
        if asked:
            found = self._beside_asked([s for s in visible if s not in named], layouts)
            layouts += [each for each in found if _loosely_named(each) and each.table != "lots"]
        return [*layouts, *self._missing_lots(layouts, found)]

    def _beside_asked(self, sheets: list[Sheet], layouts: list[Layout]) -> list[Layout]:
        """Choosing the sheet of bids does not put away the lots and rules on the others."""
        found = []
        for sheet in sheets:
            if _has_quantities(layouts) and not table_named(sheet.name)[0]:
                continue
            with suppress(InputError):
                found.append(recognise(sheet.read(), sheet.name, self.options))
        return [each for each in found if not TABLES[each.table].by_bidder]

    def _missing_lots(self, layouts: list[Layout], found: list[Layout]) -> list[Layout]:
        """A sheet under any name that gives the quantities which the bids lack."""
        bids = [each for each in layouts if each.table == "bids"]
        if _has_quantities(layouts):
            return []
        lists = [each for each in found if each.table == "lots" and "quantity" in each.fields]
        bid_on = {lot for each in bids for lot in lots_of(each)} if lists else set()
        lists = [each for each in lists if bid_on & lots_of(each)]
        if len(lists) > 1:
            names = listing(repr(each.grid.sheet) for each in lists)
            message = f"{names} could each give the lots' quantities. Name one of them 'lots'."
            raise InputError(Fault(message, Place(self.file.name)))
        return lists

    def _is_named(self, sheet: Sheet, bids_chosen: bool) -> bool:
        table, own_name = table_named(sheet.name)
        if self.only:
            return table in self.only
        return (own_name and table != "bids") if bids_chosen else table is not None

    def _read_named(self, asked: list[Sheet], named: list[Sheet]) -> list[Layout]:
        """A sheet that was asked for, or has a table's own name, must be readable."""
        layouts, faults = [], list[Fault]()
        for sheet in (*asked, *named):
            try:
                grid = sheet.read()
                if sheet in asked or top_rows(grid):
                    layouts.append(recognise(grid, sheet.name, self.options, self.only))
            except Unrecognised as error:
                if sheet in asked or (table_named(sheet.name)[1] and not asked):
                    faults += error.faults
                else:
                    self._failures.append(Unrecognised(error.faults[0], near=True))
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(faults)
        return layouts

    def _read_rest(self, sheets: list[Sheet], alone: bool) -> list[Layout]:
        """A workbook's only sheet goes by the name of the file, as a CSV file does."""
        found = []
        for sheet in sheets:
            try:
                self.covers.append(grid := sheet.read())
                found.append(recognise(grid, self.file.stem * alone, self.options, self.only))
                self.covers.pop()
            except InputError as error:
                self._failures.append(error)
        return found

    def _among(self, found: list[Layout], named: list[Layout]) -> list[Layout]:
        """Of the sheets that no name marks, those that supply what the named ones lack."""
        bids = [each for each in found if each.table == "bids" and has_prices(each)]
        if self.only:
            chosen = [] if named else found
        elif any(each.table == "bids" and has_prices(each) for each in named):
            chosen = []
        else:
            doubts = [each for each in self._failures if not isinstance(each, Unrecognised)]
            if doubts:
                raise InputError([fault for error in doubts for fault in error.faults])
            # A schedule of detention and fuel charges looks like bids, and its rows are no lots.
            main = [e for e in bids if not EXTRA_CHARGE.search(spoken(e.grid.sheet or ""))]
            chosen = (main or bids) if bids or named else found[:1]
        if len(chosen) > 1 and not self.only and any(each.kind != "single" for each in chosen):
            names = listing((repr(layout.grid.sheet) for layout in chosen), 12)
            message = (
                f"several sheets hold bids: {names}. Choose with --sheet, which may be repeated."
            )
            raise InputError(Fault(message, Place(self.file.name)))
        for layout in found:
            if layout not in chosen and (layout in bids or layout.table not in ("bids", "lots")):
                fix = "If it counts, name it with --sheet, along with the other sheets of bids."
                self.warn(
                    f"this looks like {layout.table}, and is not read. {fix}", layout.grid.sheet
                )
        return chosen

    def _tell_of_failures(self, layouts: list[Layout]) -> None:
        """A sheet that seems meant as a table is a fault if the workbook has no bids without it."""
        near = [each for each in self._failures if getattr(each, "near", True)]
        has_bids = any(TABLES[layout.table].by_bidder for layout in layouts)
        if not layouts or (near and not has_bids and not self.only and not self.options.sheets):
            empty = InputError(Fault("this workbook is empty.", Place(self.file.name)))
            raise (*near, *self._failures, empty)[0]
        for fault in (failure.faults[0] for failure in near):
            self.warn(f"not read: {fault.message}", fault.place.sheet)


def _has_quantities(layouts: list[Layout]) -> bool:
    return any(each.table == "lots" or each.columns_of("quantity") for each in layouts)


def _loosely_named(layout: Layout) -> bool:
    return table_named(layout.grid.sheet or "")[0] == layout.table


def lots_of(layout: Layout) -> set[tuple[str, ...]]:
    """The lots on a sheet's first rows, enough to tell whether two sheets are about the same."""
    grid, columns = layout.grid, layout.fields["lot"]
    rows = range(layout.header_row + 1, min(grid.height, 10_000))
    lots = {tuple(key(shown_text(grid.columns[at][row])) for at in columns) for row in rows}
    return {lot for lot in lots if any(lot) and "total" not in "".join(lot)}


def unknown_sheet(name: str, known: list[str], file: str | None) -> InputError:
    there = (
        f"The sheets are {listing(map(repr, known), 20)}." if known else "No input is a workbook."
    )
    message = f"there is no sheet {name!r}.{suggestion(name, known)} {there}"
    return InputError(Fault(message, Place(file)))


def has_prices(layout: Layout) -> bool:
    """A blank bid form has none, whatever its formulas make of that."""
    rows = np.arange(layout.header_row + 1, layout.grid.height)
    return any(
        isinstance(cell, Broken) or abs(rough_number(cell)) > 0
        for at in layout.columns_of(*PRICES) or layout.columns_of("(total)")
        for cell in layout.grid.columns[at].take(rows).values
    )
