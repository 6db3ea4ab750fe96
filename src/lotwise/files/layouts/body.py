"""Tell a table's records from the totals, headings and footnotes among them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from lotwise.files.layouts.heading import is_words, one_line
from lotwise.files.layouts.layout import PRICES, Layout
from lotwise.files.layouts.side_by_side import rough_number
from lotwise.files.layouts.vocabulary import (
    EXTRA_CHARGE,
    FOOTNOTE,
    is_total_label,
    may_sum_up,
    mentions_total,
)
from lotwise.files.sheets.grid import Broken, Cell, is_filled, shown_text
from lotwise.market.arrays import Flags, Floats, Ints
from lotwise.market.faults import Fault, InputError
from lotwise.market.schema import TABLES

_UNIT = re.compile(r"[(\[].*[)\]]|[$€£]|[A-Z]{3}|\S*/\S+|per .*|units?|loads|each")
_CLOSING_ROWS = 5
SIDE_CHARGES = "under a heading of extra charges, with no quantity"
BELOW_TOTAL = "below the total, with no quantity"


def split_rows(layout: Layout) -> tuple[Ints, dict[str, Ints]]:
    """The rows that are records, and those passed over, by the reason."""
    body = _Body(layout)
    left = body.filled > 0
    passed: dict[str, Ints] = {}
    for reason, test in (
        ("a repeated header", body.repeated_headers),
        ("a total", body.totals),
        ("a heading or note", body.remarks),
        (BELOW_TOTAL, lambda left: body.afterthoughts(left, passed.get("a total"))),
        (SIDE_CHARGES, lambda left: body.side_charges(passed.get("a heading or note"), left)),
    ):
        found = test(left) & left
        left &= ~found
        if found.any():
            passed[reason] = body.rows[found]
    if layout.kind == "columns":
        _refuse_other_bidders(layout, passed)
    return body.rows[left], passed


class _Body:
    """Tests of all rows under the header at once. What is costly is asked only of odd rows."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.rows = np.arange(layout.header_row + 1, layout.grid.height)
        self.filled = np.zeros(len(self.rows), dtype=np.int32)
        for at in range(len(layout.headers)):
            self.filled += self.any([at], is_filled)
        spec = TABLES[layout.table]
        required = [column.name for column in spec.columns if column.required]
        self.complete = np.ones(len(self.rows), dtype=bool)
        for name in required:
            if name in layout.fields:
                self.complete &= self._given(name)
        self.prices = layout.columns_of(*PRICES) or layout.columns_of("(total)")

    def any(
        self, columns: Iterable[int], test: Callable[[Cell], object], among: Flags | None = None
    ) -> Flags:
        """For each row (`among` these), whether a cell in these columns passes the test."""
        found = np.zeros(len(self.rows), dtype=bool)
        chosen = slice(None) if among is None else np.flatnonzero(among)
        rows = self.rows[chosen]
        for at in columns if len(rows) else ():
            found[chosen] |= self.layout.grid.columns[at].take(rows).map(lambda c: bool(test(c)))
        return found

    def _given(self, name: str) -> Flags:
        fields = self.layout.fields
        ends = [fields.get(side, ()) for side in ("origin", "destination")]
        if name == "lot" and all(ends) and set(ends[0]) <= set(fields["lot"]):
            return self.any(ends[0], is_filled) & self.any(ends[1], is_filled)
        return self.any(fields[name], is_filled)

    def priced(self, among: Flags) -> Flags:
        return self.any(self.prices, _is_number, among)

    @cached_property
    def lacks_quantity(self) -> Flags:
        """Rows with no quantity, in a sheet whose records have one."""
        given = self.any(self.layout.fields.get("quantity", ()), is_filled)
        if not given.any():
            return given
        records = self.complete & (self.filled > 1)
        if self.prices and 2 * given.sum() < records.sum():
            records &= given | self.priced(records & ~given)
        return ~given & bool(2 * given.sum() >= records.sum())

    def repeated_headers(self, left: Flags) -> Flags:
        same = left & (self.filled > 1)
        for at, header in enumerate(self.layout.grid.texts(self.layout.header_row)):
            if header:
                same = self.any([at], _text(one_line(header).__eq__), same)
        return same

    def totals(self, left: Flags) -> Flags:
        layout = self.layout
        every = range(len(layout.headers))
        if "lot" not in layout.fields and layout.table != "packages":
            bare = ("total", "totals", "grand total", "subtotal", "sum")
            return self.any(every, lambda c: shown_text(c).lower() in bare, left & ~self.complete)
        lots, bidders = layout.columns_of("lot", "lots"), layout.columns_of("bidder")
        labelled = self.any(lots, _text(is_total_label), left & self.complete)
        found = self.any(every, _text(is_total_label), left & ~self.complete)
        # A firm may be called Total, and a row with no name at all may be one.
        nameless = left & ~self.complete
        nameless &= ~self.any([*lots, *bidders], is_filled, nameless)
        if layout.plain:
            full = np.flatnonzero(left & self.complete & (self.filled > 1))
            labelled[: full.max(initial=0)] = False
            return found | self._adds_up(labelled | nameless | found, left, least=1)
        doubtful = labelled | nameless | self.any(bidders, _text(is_total_label), left)
        doubtful |= self.any(lots, _text(may_sum_up), left & self._at_end(left))
        found |= self._adds_up(doubtful | found, left, least=2)
        found |= self._is_spend(
            left & ~found & self._at_end(left) & self.lacks_quantity, left & ~found
        )
        # 'Total station' with a quantity and a unit price is a lot.
        odd = left & (~self.complete | self.lacks_quantity)
        if layout.table == "bids":
            found |= self.any(every, _text(mentions_total), odd & ~self.priced(odd))
            found |= self.any(every, _text(is_total_label), odd) & self._adds_up(odd, left, least=1)
        has_totals = bool(layout.columns_of("(total)")) and bool(layout.columns_of(*PRICES))
        is_item = self.priced(labelled) & ~self.lacks_quantity & has_totals
        found |= labelled & ~is_item
        return found

    def _adds_up(self, where: Flags, left: Flags, least: int) -> Flags:
        """Whether a row sums at `least` so many above it: all, or those since the last such row."""
        found = np.zeros(len(self.rows), dtype=bool)
        if not where.any():
            return found
        marks = np.flatnonzero(where)
        for at in self.layout.columns_of(*PRICES, "quantity", "cost", "(total)"):
            values = self.layout.grid.columns[at].take(self.rows).map(rough_number, float)
            terms = np.where(left & ~where, np.nan_to_num(values), 0.0)
            running = np.array([np.cumsum(terms)[marks], np.cumsum(terms != 0)[marks]])
            for sums, counts in (running, np.diff(running, prepend=0.0)):
                found[marks] |= (counts >= least) & (np.abs(values[marks] - sums) < 0.011)
        return found

    @staticmethod
    def _at_end(left: Flags) -> Flags:
        last: Flags = np.cumsum(left[::-1])[::-1] <= _CLOSING_ROWS
        return last

    def _is_spend(self, where: Flags, left: Flags) -> Flags:
        """Whether a row holds the prices above it times their quantities, whatever its label."""
        found = np.zeros(len(self.rows), dtype=bool)
        if not where.any():
            return found

        def numbers(at: int) -> Floats:
            return self.layout.grid.columns[at].take(self.rows).map(rough_number, float)

        quantity = np.where(left & ~where, numbers(self.layout.fields["quantity"][0]), 0.0)
        for prices in map(numbers, self.prices):
            terms = np.nan_to_num(prices * quantity)
            found |= (np.cumsum(terms != 0) > 1) & (np.abs(prices - np.cumsum(terms)) < 0.011)
        return found & where

    def remarks(self, left: Flags) -> Flags:
        layout = self.layout
        every = range(len(layout.headers))
        lone = left & (self.filled == 1)
        odd = left & (lone | ~self.complete | self.lacks_quantity)
        if layout.table == "bids":
            odd |= left & ~self.any(self.prices, is_filled)
        wordy = odd & ~self.any(every, _is_number, odd)
        found = self.any(every[:3], _text(FOOTNOTE.match), wordy & (lone | (self.filled <= 3)))
        # Below the last full record and a gap, a sentence is no record.
        full = np.flatnonzero(left & ~odd)
        below = np.arange(len(left)) > (full[-1] if len(full) else len(left))
        apart = below & (np.cumsum(below & ~left) > 0)
        sentence = self.any(every, lambda cell: len(shown_text(cell).split()) > 3, wordy)
        sentence |= self.any(every, lambda cell: len(shown_text(cell).split()) > 2, wordy & lone)
        found |= wordy & apart & (~self.complete | sentence)
        if layout.table in ("bids", "lots", "packages"):  # a second header row, of units
            first = wordy & (np.cumsum(left) == 1) & ~self.complete
            found |= first & self.any(every, _text(_UNIT.fullmatch), first)
        if layout.table == "lots" and not layout.plain:
            found |= lone & wordy & (self.lacks_quantity | ~self.complete)
        if layout.table != "bids":
            return found
        unpriced = odd & ~self.priced(odd) & ~self.any(layout.columns_of("lot"), _is_broken, odd)
        typed = self.any(self.prices, _text(is_words), odd) & ~apart
        only_totals = self.any(layout.columns_of("(total)"), _is_number, odd) & self.complete
        bare = unpriced & ~typed & ~only_totals
        found |= (
            bare & ~self.complete & (lone | ~self.any(layout.columns_of("lot"), is_filled, odd))
        )
        found |= bare & self.lacks_quantity & (lone | apart | (not layout.plain))
        found |= unpriced & ~self.complete & (layout.kind == "columns")
        return found

    def afterthoughts(self, left: Flags, totals: Ints | None) -> Flags:
        """Tax, bonds and delivery times follow the last total, in the columns of the prices."""
        if totals is None or self.layout.plain:
            return np.zeros(len(left), dtype=bool)
        records = self.rows[left & ~self.lacks_quantity]
        closing = totals[totals > records.max(initial=0)]
        below: Flags = self.rows > closing.min(initial=self.layout.grid.height)
        return self.lacks_quantity & below

    def side_charges(self, headings: Ints | None, left: Flags) -> Flags:
        """Detention and the like are priced under the lanes, and are not bought."""
        if headings is None or self.layout.table != "bids":
            return np.zeros(len(left), dtype=bool)
        last = self.rows[left & ~self.lacks_quantity].max(initial=0)
        starts = self.any(
            range(len(self.layout.headers)),
            _text(lambda text: EXTRA_CHARGE.search(text.lower())),
            np.isin(self.rows, headings[headings > last]),
        )
        below: Flags = np.cumsum(starts) > 0
        return self.lacks_quantity & below


def _text(test: Callable[[str], object]) -> Callable[[Cell], object]:
    return lambda cell: isinstance(cell, str) and test(one_line(cell))


def _is_broken(cell: Cell) -> bool:
    return isinstance(cell, Broken)


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, Broken) or not np.isnan(rough_number(cell))


def _refuse_other_bidders(layout: Layout, passed: dict[str, Ints]) -> None:
    """A second page with other names above it would give its prices to the first page's bidders."""
    grid, first = layout.grid, min(layout.columns_of(*PRICES, "(total)"), default=0)
    above = {
        (at, text)
        for row in range(max(layout.header_row - 15, 0), layout.header_row + 1)
        for at, text in enumerate(grid.texts(row))
    }
    headers = passed.get("a repeated header", np.zeros(0, np.int64))
    remarks = passed.get("a heading or note", np.zeros(0, np.int64))
    for row in remarks[remarks < headers.max(initial=0)][:1000].tolist():
        new = [
            text
            for at, text in enumerate(grid.texts(row))
            if at >= first and is_words(text) and (at, text) not in above
        ]
        if new and headers[headers > row][0] - row <= 8:
            message = (
                f"another table starts here, under {new[0][:40]!r}. Put all bidders side by side, "
                "or each table on a sheet of its own."
            )
            raise InputError(Fault(message, grid.place(row)))
