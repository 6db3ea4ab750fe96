"""Choose the sheets of a file that count, and say whose they are."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lotwise.files.inputs import Upload
from lotwise.files.layouts.extract import extract
from lotwise.files.layouts.heading import labelled_bidder, top_rows
from lotwise.files.layouts.layout import PRICES, Harvest, Layout, Options, Unrecognised
from lotwise.files.layouts.recognise import recognise
from lotwise.files.layouts.side_by_side import rough_number
from lotwise.files.layouts.vocabulary import spoken, table_named
from lotwise.files.sheets.grid import Grid, shown_text
from lotwise.files.sheets.workbooks import Sheet
from lotwise.market.faults import Fault, InputError, Place, listing, suggestion
from lotwise.market.names import key
from lotwise.market.schema import TABLES
from lotwise.market.table import Table


@dataclass(frozen=True)
class Spreadsheet:
    """Reads one file's sheets into the harvest, as tables among `only` if that is given."""

    file: Upload
    options: Options
    harvest: Harvest
    only: tuple[str, ...] = ()

    def read_text(self, grid: Grid) -> None:
        if table_named(self.file.stem)[1] and not top_rows(grid):
            self._warn("this is empty.", None)
            return
        self._extract([recognise(grid, self.file.stem, self.options, self.only)], [])

    def read_workbook(self, sheets: list[Sheet]) -> None:
        wanted = set(map(key, self.options.sheets))
        self.harvest.sheets.update(dict.fromkeys(sheet.name for sheet in sheets))
        asked = [sheet for sheet in sheets if key(sheet.name) in wanted]
        visible = [sheet for sheet in sheets if not sheet.hidden and sheet not in asked]
        named = [sheet for sheet in visible if self._is_named(sheet, bool(asked))]
        rest = [] if asked else [sheet for sheet in visible if sheet not in named]
        if wanted and not asked and not named and len(rest) > 1:
            raise unknown_sheet(
                self.options.sheets[0], [each.name for each in sheets], self.file.name
            )
        layouts, faults = [], list[Fault]()
        for sheet in (*asked, *named):
            try:
                grid = sheet.read()
                if sheet in asked or top_rows(grid):
                    layouts.append(recognise(grid, sheet.name, self.options, self.only))
            except InputError as error:
                if (
                    isinstance(error, Unrecognised)
                    and sheet in named
                    and not table_named(sheet.name)[1]
                ):
                    rest.append(sheet)
                else:
                    faults += error.faults
        if faults:
            raise InputError(faults)
        found, covers = self._by_content(rest, layouts)
        used = {layout.grid.sheet for layout in (*layouts, *found)}
        self._extract([*layouts, *found], covers)
        unused = [sheet for sheet in sheets if sheet.name not in used]
        if unused:
            names = listing(f"{sheet.name!r}{' (hidden)' * sheet.hidden}" for sheet in unused)
            self.harvest.notes.append(f"{self.file.name}: sheets passed over: {names}")
        for sheet in unused:
            if sheet.hidden and table_named(sheet.name)[1]:
                self._warn(
                    "this sheet is hidden, and is not read. Unhide it if it counts.", sheet.name
                )

    def _is_named(self, sheet: Sheet, bids_chosen: bool) -> bool:
        table, own_name = table_named(sheet.name)
        if self.only:
            return table in self.only
        return (own_name and table != "bids") if bids_chosen else table is not None

    def _by_content(
        self, sheets: list[Sheet], named: list[Layout]
    ) -> tuple[list[Layout], list[Grid]]:
        """The sheets that count among those not named for a table, and the others' grids."""
        found, covers, failures = [], [], []
        for sheet in sheets:
            try:
                grid = sheet.read()
                covers.append(grid)
                name = self.file.stem if len(sheets) == 1 and not named else sheet.name
                found.append(recognise(grid, name, self.options, self.only))
                covers.pop()
            except InputError as error:
                failures.append(error)
        has_bids = any(each.table == "bids" and _has_prices(each) for each in named)
        bids = [each for each in found if each.table == "bids" and _has_prices(each)]
        serious = [each for each in failures if not isinstance(each, Unrecognised)]
        if serious and not has_bids and not (self.only and named):
            raise InputError([fault for error in serious for fault in error.faults])
        if has_bids or (self.only and named):
            chosen = []
        elif self.only or not (bids or named):
            chosen = found if self.only else found[:1]
        else:
            chosen = self._one_set_of_bids(bids)
        if not named and not chosen:
            near = [each for each in failures if getattr(each, "near", False)] or failures
            raise (
                near[0]
                if near
                else InputError(Fault("it has no visible sheet.", Place(self.file.name)))
            )
        for layout in found:
            if layout not in chosen and (layout in bids or layout.table not in ("bids", "lots")):
                fix = "If it counts, name it with --sheet, along with the other sheets of bids."
                self._warn(
                    f"this looks like {layout.table}, and is not read. {fix}", layout.grid.sheet
                )
        for failure in failures:
            if getattr(failure, "near", True):
                self._warn(f"not read: {failure.faults[0].message}", failure.faults[0].place.sheet)
        return chosen, covers

    def _one_set_of_bids(self, bids: list[Layout]) -> list[Layout]:
        """Several sheets are read unasked only if each is a single bidder's."""
        if len(bids) > 1 and any(layout.kind != "single" for layout in bids):
            names = listing((repr(layout.grid.sheet) for layout in bids), 12)
            message = (
                f"several sheets hold bids: {names}. Choose with --sheet, which may be repeated."
            )
            raise InputError(Fault(message, Place(self.file.name)))
        return bids

    def _extract(self, layouts: list[Layout], covers: list[Grid]) -> None:
        filled = [each for each in layouts if each.grid.height > each.header_row + 1]
        singles = [each for each in filled if each.kind == "single"]
        shared = any(TABLES[each.table].by_bidder and each not in singles for each in filled)
        owners = self._owners(singles, covers, shared)
        # A file that one bidder sent back has no say in the buyer's rules.
        returned = self.options.bidder or (len(set(owners.values())) == 1 and not shared)
        for layout in layouts:
            name = layout.grid.sheet or self.file.stem
            of_buyer = returned and not TABLES[layout.table].by_bidder
            if of_buyer and layout.table != "lots":
                self._warn(
                    f"a bidder's file cannot set {layout.table}; not read.", layout.grid.sheet
                )
                continue
            start = len(self.harvest.tables)
            tiers = spoken(name).endswith("tiers")
            extract(layout, owners.get(layout.grid.sheet, ""), self.options, self.harvest, tiers)
            if of_buyer:
                self.harvest.listed += map(_public, self.harvest.tables[start:])
                del self.harvest.tables[start:]

    def _owners(
        self, singles: list[Layout], covers: list[Grid], shared: bool
    ) -> dict[str | None, str]:
        """By a label in the file; else by sheet, if sheets price the same lots; else by the file.

        A file is `shared` if another of its sheets has several bidders, and is then nobody's.
        """
        labels = {
            each.grid.sheet: labelled_bidder(
                each.grid, [r for r in top_rows(each.grid) if r < each.header_row]
            )
            for each in singles
        }
        given = {label for label in labels.values() if label}
        if _price_the_same_lots(singles) and not self.options.bidder:
            return {sheet: label or sheet or "" for sheet, label in labels.items()}
        for cover in covers if singles and not given else ():
            given |= {labelled_bidder(cover, top_rows(cover)[:40]) or ""} - {""}
        if len(given) > 1 and not all(labels.values()):
            message = f"it names several bidders: {listing(sorted(given))}. Give each its own file."
            raise InputError(Fault(message, Place(self.file.name)))
        fallback = min(given, default=None) or self.options.bidder or self.file.stem
        if (
            singles
            and not given
            and not self.options.bidder
            and (shared or table_named(fallback)[1])
        ):
            message = (
                "the column 'bidder' is missing. Add it; or say which it is with --column "
                '"bidder=HEADER"; or, if all of this is one bidder\'s, name the file after it.'
            )
            raise InputError(Fault(message, singles[0].grid.place(singles[0].header_row)))
        if "" in labels.values() and not given and not self.options.bidder:
            self._warn(f"the bidder's name is not filled in, so it is called {fallback!r}.", None)
        return {sheet: label or fallback for sheet, label in labels.items()}

    def _warn(self, message: str, sheet: str | None) -> None:
        self.harvest.warnings.append(str(Fault(message, Place(self.file.name, sheet))))


def unknown_sheet(name: str, known: list[str], file: str | None) -> InputError:
    there = (
        f"The sheets are {listing(map(repr, known), 20)}." if known else "No input is a workbook."
    )
    message = f"there is no sheet {name!r}.{suggestion(name, known)} {there}"
    return InputError(Fault(message, Place(file)))


def _public(lots: Table) -> Table:
    private = {column.name for column in TABLES["lots"].columns if column.private}
    return replace(lots, columns={n: c for n, c in lots.columns.items() if n not in private})


def _has_prices(layout: Layout) -> bool:
    """A blank bid form has none, whatever its formulas make of that."""
    rows = np.arange(layout.header_row + 1, layout.grid.height)
    return any(
        abs(rough_number(cell)) > 0 or (not isinstance(cell, str | float) and cell[0] != 0)
        for at in layout.columns_of(*PRICES) or layout.columns_of("(total)")
        for cell in layout.grid.columns[at].take(rows).values
    )


def _price_the_same_lots(singles: list[Layout]) -> bool:
    seen: set[tuple[str, ...]] = set()
    for layout in singles:
        if layout.table != "bids" or table_named(layout.grid.sheet or "")[0] or len(singles) < 2:
            continue
        grid, columns = layout.grid, layout.fields["lot"]
        rows = range(layout.header_row + 1, min(grid.height, 10_000))
        lots = {tuple(key(shown_text(grid.columns[at][row])) for at in columns) for row in rows}
        lots = {lot for lot in lots if any(lot) and "total" not in "".join(lot)}
        if lots & seen:
            return True
        seen |= lots
    return False
