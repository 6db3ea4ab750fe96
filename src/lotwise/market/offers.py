"""Read the rows of `bids` and `packages` into lines."""

from __future__ import annotations

import math
from decimal import Decimal

import numpy as np

from lotwise.market.arrays import Floats, Ints, blank_as, spans
from lotwise.market.bids import Lines
from lotwise.market.cells import LARGEST, as_number
from lotwise.market.faults import figure
from lotwise.market.findings import Findings
from lotwise.market.lots import Lots
from lotwise.market.names import split_list
from lotwise.market.table import Table


def unit_lines(table: Table, lots: Lots, findings: Findings) -> Lines:
    """One line for each row; `bid` is still the row."""
    lot = findings.look_up(table, "lot", lots.names, "lot")
    low = blank_as(table.numbers("min_quantity"), 0.0)
    high = blank_as(table.numbers("max_quantity"), np.maximum(lots.quantity[lot], low))
    findings.fault_rows(
        table,
        low > high,
        "min_quantity",
        lambda row: (
            f"the minimum {figure(low[row])} is above the maximum {figure(high[row])}. "
            "Lower min_quantity or raise max_quantity."
        ),
    )
    rows = np.arange(len(table))
    return Lines(rows, lot, _unit_prices(table, lot, lots, findings), low, high, rows)


def _unit_prices(table: Table, lot: Ints, lots: Lots, findings: Findings) -> Floats:
    flat, rate = table.numbers("price"), table.numbers("rate_per_mile")
    if len(table) and not {"price", "rate_per_mile"} & set(table.columns):
        hint = findings.hint("price", table.columns)
        findings.fault(table.place(), f"the column 'price' (or 'rate_per_mile') is missing.{hint}")
        return flat
    why = "price is blank or NaN. Write a price or a rate_per_mile, or remove the row."
    findings.fault_rows(table, np.isnan(flat) & np.isnan(rate), "price", lambda _: why)
    miles, least = lots.miles[lot], table.numbers("min_charge")
    findings.fault_rows(
        table,
        np.isnan(flat) & ~np.isnan(rate) & np.isnan(miles) & (lot >= 0),
        "rate_per_mile",
        lambda row: (
            f"{figure(rate[row])} a mile needs the length of lot {lots.names[lot[row]]!r}. "
            "Give the lot its miles, or an origin and destination that are in locations."
        ),
    )
    rated = np.flatnonzero(~np.isnan(rate * miles))
    by_mile = np.full(len(table), np.nan)
    # In decimal, so that 1.1 a mile over 3 miles is 3.3 and not 3.3000000000000003.
    by_mile[rated] = [
        float(Decimal(repr(a)) * Decimal(repr(b)))
        for a, b in zip(rate[rated].tolist(), miles[rated].tolist(), strict=True)
    ]
    price = np.fmax(blank_as(flat, by_mile), least)
    findings.fault_rows(
        table,
        ~np.isnan(by_mile) & (np.abs(price - np.fmax(by_mile, least)) > 0.01),
        "price",
        lambda row: (
            f"{figure(flat[row])} is not what rate_per_mile gives ({figure(by_mile[row])}). "
            "Keep only one of the two."
        ),
    )
    why = "the unit price is too large. Check the rate and the lot's miles."
    findings.fault_rows(table, np.abs(price) > LARGEST, "rate_per_mile", lambda _: why)
    return price


def package_lines(table: Table, lots: Lots, findings: Findings) -> Lines:
    """One line for each lot of each row; `bid` is still the row."""
    cells = table.texts("lots")
    items = _Items(lots, findings)
    contents = [items.read(text) for text in cells.values]
    findings.fault_rows(
        table,
        cells.map(items.faults.__contains__, bool),
        "lots",
        lambda row: items.faults[cells[row]],
    )
    sizes = np.array([len(content) for content in contents], dtype=np.int64)
    lot = np.array([lot for content in contents for lot in content], dtype=np.int64)
    units = np.array([units for content in contents for units in content.values()], dtype=float)
    taken = spans((np.cumsum(sizes) - sizes)[cells.codes], sizes[cells.codes])
    rows = np.repeat(np.arange(len(table)), sizes[cells.codes])
    return Lines(rows, lot[taken], np.zeros(len(rows)), units[taken], units[taken], rows)


class _Items:
    """Reads 'A; B*4' into units by lot. Packages share most items, so each is read once."""

    def __init__(self, lots: Lots, findings: Findings) -> None:
        self.faults: dict[str, str] = {}
        self._lots, self._findings = lots, findings
        self._known: dict[str, tuple[int, float] | str] = {}

    def read(self, text: str) -> dict[int, float]:
        content: dict[int, float] = {}
        faults = []
        for item in [text] if text in self._lots.names else split_list(text):
            read = self._known.get(item) or self._known.setdefault(item, self._item(item))
            if isinstance(read, str):
                faults.append(read)
            elif read[0] in content:
                name = self._lots.names[read[0]]
                faults.append(
                    f"lot {name!r} is listed twice. List it once, as '{name}*2' for 2 units."
                )
            else:
                content[read[0]] = read[1]
        if text and not (content or faults):
            faults.append(f"{text!r} names no lot. Write the lots as 'A; B*4'.")
        if faults:
            self.faults[text] = " ".join(faults[:5])
        return content

    def _item(self, item: str) -> tuple[int, float] | str:
        lots = self._lots
        lot = lots.names.find(item)
        if lot >= 0:
            return lot, float(lots.quantity[lot])
        name, _, count = item.rpartition("*")
        lot, units = lots.names.find(name), as_number(count)
        if lot < 0:
            return self._findings.unknown("lot", name.strip() or item, lots.names)
        if math.isnan(units) or not 0 < units <= LARGEST:
            return f"{item!r} needs a quantity above zero after the *, as in '{name.strip()}*4'."
        if units % 1 and not lots.divisible[lot]:
            return f"{item!r} is a fraction of a unit. Write a whole number, or make the lot divisible."
        return lot, units
