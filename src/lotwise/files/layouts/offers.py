"""Which rows of a sheet are bids, and at what unit price."""

from __future__ import annotations

import re

import numpy as np

from lotwise.files.currencies import currency_in
from lotwise.files.layouts.account import row_list
from lotwise.files.layouts.cleaning import LUMP_SUM, Cleaner
from lotwise.files.layouts.layout import PRICES, Fields
from lotwise.files.layouts.vocabulary import PER_MILE, is_no_bid, spoken
from lotwise.files.sheets.grid import shown_text
from lotwise.market.arrays import Flags, Floats, blank_as
from lotwise.market.faults import figure, listing
from lotwise.market.schema import Column
from lotwise.market.table import Texts

_TOTAL = Column("total", "number", "")
_FLAT = re.compile(r"|flat( rate)?|fixed|all in|(per )?(load|unit|each|ea|truck|shipment|trip)")


def priced_rows(cleaner: Cleaner, fields: Fields, columns: dict[str, Texts | Floats]) -> Flags:
    """The rows that make a bid. Prices that stand in another column are moved into `columns`."""
    count = len(cleaner.rows)

    def numbers(name: str) -> Floats:
        cells = columns.get(name)
        return cells if isinstance(cells, np.ndarray) else np.full(count, np.nan)

    sources = [fields[name][0] for name in PRICES if name in fields]
    declined = np.zeros(count, dtype=bool)
    for at in sources or fields["(total)"]:
        declined |= cleaner.strip(at).map(lambda c: isinstance(c, str) and is_no_bid(c.strip()))
    spoilt = np.zeros(count, dtype=bool)
    for at in sources:
        spoilt |= cleaner.spoilt.get(at, False)
    if "(basis)" in fields and "price" in fields and "rate_per_mile" not in fields:
        per_mile = _per_mile(cleaner, fields["(basis)"][0], ~np.isnan(numbers("price")))
        if per_mile.any():
            columns["rate_per_mile"] = np.where(per_mile, numbers("price"), np.nan)
            columns["price"] = np.where(per_mile, np.nan, numbers("price"))
    if "price" in fields and "rate_per_mile" in fields and not cleaner.layout.plain:
        # Beside a flat rate, a rate per mile is usually worked out from it and rounded.
        miles, rate = numbers("miles"), numbers("rate_per_mile")
        derived = np.abs(numbers("price") - rate * miles) <= 0.005 * miles + 0.5
        derived &= np.isnan(numbers("min_charge"))
        columns["rate_per_mile"] = np.where(derived, np.nan, rate)
    if "(total)" in fields:
        open_ = (
            np.isnan(numbers("price")) & np.isnan(numbers("rate_per_mile")) & ~declined & ~spoilt
        )
        price = _with_totals(cleaner, fields, numbers("price"), numbers("quantity"), open_)
        if "price" in columns or not np.isnan(price).all():
            columns["price"] = price
    priced = ~np.isnan(numbers("price")) | ~np.isnan(numbers("rate_per_mile"))
    for at in fields.get("(currency)", ()):
        named = cleaner.strip(at).take(np.flatnonzero(priced)).values
        cleaner.note_currencies(at, {currency_in(t) or t.upper() for t in map(shown_text, named)})
    # Terms with no price are more likely a slip than a refusal, so these rows go on to be faulted.
    termed = ~declined & ((numbers("fixed_cost") > 0) | (numbers("min_charge") > 0))
    at = (sources or fields["(total)"])[0]
    _tell_of_gaps(cleaner, at, ~priced & declined, ~(priced | declined | termed | spoilt))
    free = (numbers("price") == 0) & ~(numbers("fixed_cost") > 0) & ~(numbers("min_charge") > 0)
    if free.any() and not cleaner.layout.plain:
        message = f"a price of 0 on {row_list(cleaner.rows[free])} is read as an offer for nothing."
        cleaner.warn(f"{message} If it means no bid, clear it.", cleaner.place(None, at))
    return priced | (termed & ~spoilt)


def _per_mile(cleaner: Cleaner, at: int, priced: Flags) -> Flags:
    """A 'Rate Type' column says row by row what the rate is for."""
    strip = cleaner.strip(at)
    per_mile: Flags = strip.map(
        lambda cell: (
            bool(PER_MILE.search(text := shown_text(cell)))
            or spoken(text) in ("mile", "mi", "mileage", "pm")
        )
    )
    flat = strip.map(lambda cell: bool(_FLAT.fullmatch(spoken(shown_text(cell)))))
    if len({shown_text(cell).lower() for cell in strip.take(np.flatnonzero(priced)).values}) > 1:
        why = "is a basis that cannot be compared with the others. Write 'flat' or 'per mile'."
        cleaner.refuse(at, priced & ~per_mile & ~flat, why)
    return priced & per_mile


def _with_totals(
    cleaner: Cleaner, fields: Fields, price: Floats, quantity: Floats, open_: Flags
) -> Floats:
    """A total stands in for a blank unit price only where there is one unit: a lump sum."""
    at = fields["(total)"][0]
    totals = cleaner.aside(at, _TOTAL, open_)
    lump = open_ & (np.nan_to_num(totals) != 0)
    if "price" in fields:
        marked = cleaner.strip(fields["price"][0]).map(
            lambda cell: bool(LUMP_SUM.fullmatch(shown_text(cell)))
        )
        why = "is a total with no unit price beside it. Fill in the unit price."
        single = (quantity == 1) | (np.isnan(quantity) & ("quantity" in fields or marked))
    else:
        why = (
            "is a total for several units, and no column holds unit prices. Add one; or, if this "
            f'is the unit price, give --column "price={cleaner.layout.headers[at]}".'
        )
        single = (blank_as(quantity, 1.0) == 1) & ("rate_per_mile" not in fields)
    cleaner.refuse(at, lump & ~single, why)
    if (lump & single).any():
        rows = row_list(cleaner.rows[lump & single])
        cleaner.warn(
            f"with no unit price, this is read as the price of one unit on {rows}.",
            cleaner.place(None, at),
        )
    # A unit price is rounded, so a total may be off by half a cent for each unit.
    off = np.abs(price * quantity - totals) > 0.005 * quantity + 0.51
    if off.any():
        first = int(np.argmax(off))
        cleaner.warn(
            f"this is not the unit price times the quantity on {row_list(cleaner.rows[off])}: "
            f"{figure(totals[first])} against {figure(price[first] * quantity[first])}. "
            "The unit price is used.",
            cleaner.place(None, at),
        )
    return np.where(lump & single, totals, price)


def _tell_of_gaps(cleaner: Cleaner, at: int, declined: Flags, blank: Flags) -> None:
    """A blank is the usual way not to bid, except in a table that has a row for each bid."""
    if declined.any():
        said = sorted(
            {shown_text(c) for c in cleaner.strip(at).take(np.flatnonzero(declined)).values}
        )
        words = listing((repr(text) for text in said if is_no_bid(text)), 4)
        message = f"{words} is read as no bid on {row_list(cleaner.rows[declined])}."
        cleaner.warn(message, cleaner.place(None, at))
    if blank.any() and cleaner.layout.kind == "rows":
        message = f"a blank price is read as no bid on {row_list(cleaner.rows[blank])}."
        cleaner.warn(message, cleaner.place(None, at))
