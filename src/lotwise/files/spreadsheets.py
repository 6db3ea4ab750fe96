"""Read the sheets of one file, and say whose bids they are."""

from __future__ import annotations

from dataclasses import dataclass

from lotwise.files.inputs import Upload
from lotwise.files.layouts.extract import extract
from lotwise.files.layouts.heading import labelled_bidder, top_rows
from lotwise.files.layouts.layout import Harvest, Layout, Options
from lotwise.files.layouts.recognise import recognise
from lotwise.files.layouts.vocabulary import spoken, table_named
from lotwise.files.senders import public
from lotwise.files.sheet_choice import SheetChoice, has_prices, lots_of
from lotwise.files.sheets.grid import Grid
from lotwise.files.sheets.workbooks import Sheet
from lotwise.market.faults import Fault, InputError, Place, listing
from lotwise.market.schema import TABLES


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
        choice = SheetChoice(self.file, self.options, self.only, self._warn)
        layouts = choice.choose(sheets)
        self.harvest.sheets.update(dict.fromkeys(sheet.name for sheet in sheets))
        self._extract(layouts, choice.covers)
        used = {layout.grid.sheet for layout in layouts}
        if unused := [sheet for sheet in sheets if sheet.name not in used]:
            names = listing(f"{sheet.name!r}{' (hidden)' * sheet.hidden}" for sheet in unused)
            self.harvest.notes.append(f"{self.file.name}: sheets passed over: {names}")

    def _extract(self, layouts: list[Layout], covers: list[Grid]) -> None:
        filled = [each for each in layouts if each.grid.height > each.header_row + 1]
        singles = [each for each in filled if each.kind == "single"]
        shared = any(TABLES[each.table].by_bidder and each not in singles for each in filled)
        if shared:  # the blank form that the bids were made on
            blank = [each for each in singles if each.table == "bids" and not has_prices(each)]
            singles, layouts = ([e for e in some if e not in blank] for some in (singles, layouts))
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
                self.harvest.listed += map(public, self.harvest.tables[start:])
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
        unnamed = [repr(sheet) for sheet in labels if not table_named(sheet or "")[0]]
        if len(unnamed) > 1 and not given and not self.options.bidder:
            fix = "If each is another bidder's, write 'Bidder:' and the name above its table."
            self._warn(
                f"sheets {listing(unnamed)} are all read as bids of {fallback!r}. {fix}", None
            )
        return {sheet: label or fallback for sheet, label in labels.items()}

    def _warn(self, message: str, sheet: str | None) -> None:
        self.harvest.warnings.append(str(Fault(message, Place(self.file.name, sheet))))


def _price_the_same_lots(singles: list[Layout]) -> bool:
    seen: set[tuple[str, ...]] = set()
    for layout in singles:
        if layout.table != "bids" or table_named(layout.grid.sheet or "")[0] or len(singles) < 2:
            continue
        lots = lots_of(layout)
        if lots & seen:
            return True
        seen |= lots
    return False
