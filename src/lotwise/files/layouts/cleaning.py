"""A sheet's cells as the clean text and numbers of a table."""

from __future__ import annotations

import datetime as dt
import re
from decimal import Decimal
from functools import cached_property

import numpy as np

from lotwise.files.currencies import currency_in
from lotwise.files.layouts.amounts import Amount, read_amount
from lotwise.files.layouts.layout import PRICES, Harvest, Layout, Options, schema_column
from lotwise.files.layouts.vocabulary import ERROR, is_no_bid
from lotwise.files.sheets.grid import Broken, Cell, Shown, Strip, letters, shown_text
from lotwise.market.arrays import Flags, Floats, Ints
from lotwise.market.cells import LARGEST, as_text
from lotwise.market.faults import Fault, Place, figure, listing
from lotwise.market.schema import NUMERIC, Column
from lotwise.market.table import Texts

_LISTED = 200
_TYPED = re.compile(r"0$|[^0-9.-]")
_BREAKS = re.compile(r"\s*[^\S ]\s*")
_NOTHING = ("-", "--", "–", "—", "n/a")
_NO_LIMIT = ("unlimited", "no limit", "any")
LUMP_SUM = re.compile(r"(1 )?(l\.? ?s\.?|lump sum|lump)", re.I)
_DATE = re.compile(
    r"([0-9]{1,2})([./-])([0-9]{1,2})\2([0-9]{4})(?:[ T]+([0-9:]{4,8}) ?([ap]m)?)?", re.I
)


def is_broken(cell: Cell) -> bool:
    if isinstance(cell, str):
        return cell[:1] in "#E " and bool(ERROR.fullmatch(cell.strip()))
    return isinstance(cell, Broken)


class Cleaner:
    """Cleans the columns of one sheet. A cell at fault is noted, and comes out blank."""

    def __init__(self, layout: Layout, rows: Ints, options: Options, harvest: Harvest) -> None:
        self.layout, self.rows = layout, rows
        self._options, self._harvest = options, harvest
        self.faults: list[Fault] = []
        # The records with a cell at fault, for each column.
        self.spoilt: dict[int, Flags] = {}
        self._said: set[str] = set()

    def strip(self, at: int) -> Strip:
        return self.layout.grid.columns[at].take(self.rows)

    def place(self, record: int | None, *columns: int) -> Place:
        grid, row = self.layout.grid, None if record is None else int(self.rows[record]) + 1
        return Place(grid.file, grid.sheet, self.layout.table, row, self.layout.label(*columns))

    def warn(self, message: str, place: Place) -> None:
        self._harvest.warnings.append(str(Fault(message, place)))

    def refuse(self, at: int, where: Flags, why: str | dict[int, str]) -> None:
        """`why` follows the cell's value. It may differ by the value's code in the column's strip."""
        records = np.flatnonzero(where)
        if not len(records):
            return
        self.spoilt[at] = self.spoilt.get(at, False) | where
        strip = self.strip(at)
        for record in records[:_LISTED].tolist():
            reason = why if isinstance(why, str) else why[int(strip.codes[record])]
            shown = shown_text(strip[record])[:60]
            self.faults.append(
                Fault(f"{shown!r} {reason}" if shown else reason, self.place(record, at))
            )
        if len(records) > _LISTED:
            more = f"{len(records) - _LISTED:,} more rows have the same kind of fault."
            self.faults.append(Fault(more, self.place(None, at)))

    def refuse_broken(self, at: int, among: Flags | bool = True) -> None:
        """One fault for a column, since one broken reference usually spoils a run of cells."""
        strip = self.strip(at)
        where = strip.map(is_broken) & among
        records = np.flatnonzero(where)
        if not len(records) or (where <= self.spoilt.get(at, False)).all():
            return
        self.spoilt[at] = self.spoilt.get(at, False) | where
        cells = [f"{letters(at)}{row + 1}" for row in self.rows[records].tolist()]
        if strip[records[0]] == Broken(""):
            what = "is a formula with no stored value"
            fix = "Open the file in a spreadsheet program, recalculate and save it."
        else:
            what = f"holds the error {shown_text(strip[records[0]])}"
            fix = "Repair the formula, or type the value."
        more = f" The same goes for {listing(cells[1:], 5)}." if len(cells) > 1 else ""
        message = f"cell {cells[0]} {what}. {fix}{more}"
        self.faults.append(Fault(message, self.place(int(records[0]), at)))

    def texts(self, at: int, column: Column | None = None) -> Texts:
        """An attribute has no `column`; an error in it stays as the text that it shows."""
        strip = self.strip(at)
        values = [shown_text(cell) for cell in strip.values]
        if not self.layout.plain:
            values = [text if text.isprintable() else _BREAKS.sub(" ", text) for text in values]
        if column is not None:
            self.refuse_broken(at)
            if not column.required and column.name not in ("bid", "value", "rule"):
                values = ["" if text.lower() in _NOTHING else text for text in values]
            if column.kind == "time":
                values = _iso_dates(values)
            values = ["" if is_broken(c) else t for c, t in zip(strip.values, values, strict=True)]
        return _texts(strip, values)

    def limits(self, at: int, column: Column) -> Texts:
        """Numbers that stay text, since 30% and 30 are different limits."""
        strip = self.strip(at)
        numbers = self._values(at, strip, column)
        signs = ["%" * ("%" in shown_text(cell)) for cell in strip.values]
        texts = [as_text(number) for number in numbers.tolist()]
        return _texts(
            strip, [text and text + sign for text, sign in zip(texts, signs, strict=True)]
        )

    def numbers(self, at: int, column: Column) -> Floats:
        strip = self.strip(at)
        return self._values(at, strip, column).take(strip.codes)

    def aside(self, at: int, column: Column, needed: Flags) -> Floats:
        """The numbers of a column whose faults matter only in the `needed` rows."""
        strip = self.strip(at)
        self.refuse_broken(at, needed)
        amounts = [_amount(cell) for cell in strip.values]
        mark = self._options.decimal or min(self._marks_of_sheet, default="")
        mark = mark or ("point" if self.layout.grid.delimiter == "," else "")
        read = [self._value(c, a, column, mark) for c, a in zip(strip.values, amounts, strict=True)]
        reasons = {code: each for code, each in enumerate(read) if isinstance(each, str)}
        self.refuse(at, needed & np.isin(strip.codes, list(reasons)), reasons)
        return np.array([np.nan if isinstance(v, str) else v for v in read]).take(strip.codes)

    def chosen(self, name: str) -> bool:
        return name in self._options.columns

    def summed(self, columns: tuple[int, ...], column: Column) -> Floats:
        """Added in decimal. Blank where the first part is, since a surcharge alone is no bid."""
        first, *rest = (self.numbers(at, column) for at in columns)
        for part in rest:
            pairs = zip(first.tolist(), np.nan_to_num(part).tolist(), strict=True)
            first = np.array([float(Decimal(repr(a)) + Decimal(repr(b))) for a, b in pairs])
        return first

    def _values(self, at: int, strip: Strip, column: Column) -> Floats:
        """The number of each distinct cell."""
        self.refuse_broken(at)
        amounts = [_amount(cell) for cell in strip.values]
        mark = self._mark(at, strip, amounts)
        values, reasons = np.full(len(amounts), np.nan), {}
        for code, (cell, amount) in enumerate(zip(strip.values, amounts, strict=True)):
            read = self._value(cell, amount, column, mark)
            if isinstance(read, str):
                reasons[code] = read
            else:
                values[code] = read
        self.refuse(at, np.isin(strip.codes, list(reasons)), reasons)
        if column.name in PRICES:
            # Where the header is a bidder's name, USD in it may be just that.
            header = self.layout.headers[at]
            stated = currency_in(header.partition("(")[2] if self.layout.blocks else header)
            self.note_currencies(at, {stated, *(amount.currency for amount in amounts if amount)})
        return values

    def note_currencies(self, at: int, found: set[str]) -> None:
        for currency in sorted(found - {""}):
            self._harvest.currencies.setdefault(currency, str(self.place(None, at)))

    def _value(self, cell: Cell, amount: Amount | None, column: Column, mark: str) -> float | str:
        """A cell's number, NaN if it has none to give, or why it cannot be read."""
        if amount is None:
            return _without_number(cell, column, self.layout.table)
        if abs(amount.point or amount.comma or 0) > LARGEST:
            return f"is too large. Use bigger units, to stay under {LARGEST:,.0f}."
        if amount.percent and column.kind not in ("percent", "limit"):
            return f"is a percentage, and {column.name} is not. Write a plain number."
        if amount.per_mile and "rate" not in column.name:
            return "is a rate per mile. Put it in a column headed rate_per_mile."
        if isinstance(cell, Shown) and cell.kind == "merged" and column.name in PRICES:
            return "is one price merged over several rows. Give each row its own, or make it a package."
        if amount.point == amount.comma:
            return amount.point or 0.0
        if not mark and amount.ambiguous:
            return (
                f"could be {figure(amount.point or 0).replace(',', '')} or "
                f"{figure(amount.comma or 0).replace(',', '')}, and nothing here settles it. Say "
                "which mark is the decimal one with --decimal point or --decimal comma."
            )
        mark = mark or amount.settles
        value = amount.point if mark == "point" else amount.comma
        if value is None:
            why = "as --decimal says" if self._options.decimal else "as in the rest of its column"
            return f"cannot be read with a decimal {mark}, {why}. Write them all in one way."
        return value

    def _mark(self, at: int, strip: Strip, amounts: list[Amount | None]) -> str:
        """The decimal mark: by the user's word, the column, the sheet, or the delimiter; or ''."""
        if self._options.decimal:
            return self._options.decimal
        shown = [amount.settles if amount else "" for amount in amounts]
        if len(set(shown) - {""}) > 1:
            counts = np.bincount(strip.codes, minlength=len(shown))
            return max(("point", "comma"), key=lambda mark: counts[np.array(shown) == mark].sum())
        open_ = [
            shown_text(cell)
            for cell, amount in zip(strip.values, amounts, strict=True)
            if amount and amount.ambiguous
        ]
        mark = max(shown, default="")
        if mark or not open_:
            return self._noted(mark)
        if len(self._marks_of_sheet) == 1:
            return self._noted(min(self._marks_of_sheet))
        if self._marks_of_sheet or self.layout.grid.delimiter != ",":
            return ""
        # Where commas part the cells the point is the decimal mark, but no program writes 1.250 or 1.255 €.
        typed = next((text for text in open_ if _TYPED.search(text)), None)
        if typed is None:
            return "point"
        if "." in typed and any(
            a and a.point == a.comma and (a.point or 0) >= 100 for a in amounts
        ):
            return ""
        value = figure((read_amount(typed) or Amount(0, 0)).point or 0).replace(",", "")
        self.warn(
            f"{typed!r} is read as {value}, since commas part the cells. If that is wrong, give "
            "--decimal comma.",
            self.place(None, at),
        )
        return "point"

    def _noted(self, mark: str) -> str:
        if mark == "comma" and mark not in self._said:
            self._said.add(mark)
            self._harvest.notes.append("  numbers have a decimal comma")
        return mark

    @cached_property
    def _marks_of_sheet(self) -> set[str]:
        """Only columns of numbers count: an item 1.10 or a date says nothing of them."""
        layout = self.layout
        names = {*layout.fields, *(name for block in layout.blocks for name in block.fields)}
        numeric = [
            name
            for name in names
            if name == "(total)"
            or (
                (column := schema_column(layout.table, name)) and column.kind in (*NUMERIC, "limit")
            )
        ]
        return {
            amount.settles
            for at in layout.columns_of(*numeric)
            for cell in self.strip(at).values
            if isinstance(cell, str) and (amount := _amount(cell)) and amount.settles
        }


def _texts(strip: Strip, values: list[str]) -> Texts:
    distinct = Texts.of(values)
    return Texts(distinct.codes[strip.codes], distinct.values)


def _amount(cell: Cell) -> Amount | None:
    if isinstance(cell, float):
        return Amount(cell, cell)
    if isinstance(cell, Shown):
        percent = cell.text.endswith("%")
        number = float(cell.text[:-1]) if percent else cell.number
        return Amount(number, number, percent, currency=cell.text * (cell.kind == "money"))
    return read_amount(shown_text(cell)) if isinstance(cell, str) else None


def _without_number(cell: Cell, column: Column, table: str) -> float | str:
    text = shown_text(cell)
    if not text or is_broken(cell):
        return np.nan
    if LUMP_SUM.fullmatch(text) and column.name in ("quantity", "price"):
        return 1.0 if column.name == "quantity" else np.nan
    if column.name != "quantity" and is_no_bid(text):
        return np.nan
    if column.name.startswith("max") and text.lower() in _NO_LIMIT:
        return np.nan
    if text[-1] in "*†‡" and read_amount(text.rstrip("*†‡ ")):
        return "has a footnote mark, so it may come with a condition. Settle that, and remove the mark."
    other = ", or 'No Bid'" if table == "bids" and column.name in PRICES else ""
    return f"is not a finite number. Write a number such as 1250.50{other}."


def _iso_dates(texts: list[str]) -> list[str]:
    """Dates such as 25/03/2026, if the column shows which part is the day. Else they are left."""
    dates = [_DATE.fullmatch(text) for text in texts]
    day_first = any(date[2] == "." or int(date[1]) > 12 for date in dates if date)
    month_first = any(int(date[3]) > 12 for date in dates if date)
    if day_first == month_first:
        return texts

    def iso(date: re.Match[str]) -> str:
        day, month = (date[1], date[3]) if day_first else (date[3], date[1])
        try:
            hour, *rest = map(int, (date[5] or "0:0").split(":"))
            hour = hour % 12 + 12 * (date[6].lower() == "pm") if date[6] else hour
            minute, second = (*rest, 0, 0)[:2]
            return dt.datetime(int(date[4]), int(month), int(day), hour, minute, second).isoformat()
        except (ValueError, OverflowError):
            return date[0]

    return [iso(date) if date else text for date, text in zip(dates, texts, strict=True)]
