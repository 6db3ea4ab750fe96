"""The buyer's workbook, and the bid sheet that goes out to suppliers."""

from __future__ import annotations

import io
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from lotwise.files.form_sheets import Form, explained
from lotwise.files.layouts.extract import tier_group
from lotwise.files.layouts.fields import field_of
from lotwise.files.layouts.vocabulary import meaning
from lotwise.files.output import workbook
from lotwise.market.cells import word
from lotwise.market.faults import InputError, listing, suggestion
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.records import plain_columns, plain_number, plain_records
from lotwise.market.schema import SETTINGS, TABLES, Column

Record = dict[str, Any]
_EVERYDAY = ("lots", "bidders", "bids", "packages", "discounts", "rules", "adjustments")
# The attributes without which a bidder cannot know what a lot is.
_NEEDED = ("(description)", "(unit)", "(equipment)", "(origin part)", "(destination part)")
_SIMPLE = ("price", "rate_per_mile", "min_charge", "min_quantity", "max_quantity")
_TIER = ("lot", "min_quantity", "max_quantity", "price")
_FOR_BIDDERS = {
    "price": "Your price for one unit. Leave it empty if you do not bid on this lot.",
    "rate_per_mile": "Instead of a price: your rate for one mile.",
    "min_charge": "With a rate per mile: the least that you charge for one load.",
    "min_quantity": "The fewest units that you will take. Empty for any.",
    "max_quantity": "The most units that you can take. Empty for all.",
}
_PURPOSES = {
    "bids": "Fill in the shaded cells of the lots that you want. Leave the others empty.",
    "tiers": "Optional. Prices that depend on volume: one row for each range. At most one tier of "
    "a lot wins, and its price holds for all units. Leave that lot empty on the first sheet.",
    "packages": "Optional. Several lots, all or nothing, for one total. 'A; B*4' is all of lot A "
    "and 4 units of lot B.",
    "discounts": "Optional. A percentage off your unit prices once you win enough.",
    "more bids": "Unit prices with further terms.",
}


def buyer_workbook(*, all_tables: bool = False) -> bytes:
    """A blank xlsx workbook with a sheet for each everyday table, or for all of them."""
    specs = [
        s for s in TABLES.values() if s.name in _EVERYDAY or (all_tables and s.name != "settings")
    ]
    file = io.BytesIO()
    with workbook(file) as book:
        form = Form(book)
        remarks = [
            "Fill in the sheets that you need and leave the others empty. Dark headers are required.",
            "Lists are separated by semicolons. Then run: lotwise check FILE, and lotwise solve FILE.",
        ]
        guide: dict[str, Any] = {"settings": (TABLES["settings"].help, SETTINGS)}
        guide |= {spec.name: (spec.help, spec.columns) for spec in specs}
        form.help(form.sheet("help", "How to describe a market", remarks), 4, guide)
        _settings_sheet(form)
        for spec in specs:
            form.table(form.sheet(spec.name), 0, spec.columns, {})
    return file.getvalue()


def _settings_sheet(form: Form) -> None:
    sheet, text = form.sheet("settings"), form.style(num_format="@")
    sheet.set_column(0, 1, 26, text)
    sheet.write_row(0, 0, ["setting", "value"], form.style(bold=True, bottom=1))
    for row, setting in enumerate(SETTINGS, 1):
        sheet.write(row, 0, setting.name, text)
        check: dict[str, Any] = {"validate": "any", "input_message": explained(setting)[:255]}
        if setting.choices:
            check |= {"validate": "list", "source": list(setting.choices)}
            check |= {"show_error": setting.kind != "list"}
        sheet.data_validation(row, 1, row, 1, check)


def public_lot_columns(market: Market, show: Iterable[str] = ()) -> list[str]:
    """The columns of lots that a bidder sees: what it needs, and those named in `show`."""
    spec, columns = TABLES["lots"], plain_columns(market.lots.table)
    asked = {word(name): name for name in ([show] if isinstance(show, str) else show)}
    for name, spelling in asked.items():
        if (column := spec.column(name)) and column.private:
            raise InputError(
                f"{spelling!r} is private to the buyer, and is never shown to bidders."
            )
        if name not in map(word, columns):
            hint = suggestion(name, columns) or f" They have {listing(columns, 20)}."
            raise InputError(f"cannot show {spelling!r}: the lots have no such column.{hint}")
    shown = ["lot"]
    for name, cells in columns.items():
        column = spec.column(name)
        needed = not column.private if column else meaning(name)[0] in _NEEDED
        filled = any(cell is not None for cell in cells)
        if name not in ("lot", "quantity") and (word(name) in asked or (needed and filled)):
            shown.append(name)
    return [*shown, "quantity"]


def bid_sheet(
    market: Market, bidder: str | None = None, *, prefill: bool = False, show: Iterable[str] = ()
) -> bytes:
    """An xlsx form for bidding on the market's lots, with nothing private in it.

    It is made out to `bidder` if one is given, and with `prefill` holds that bidder's own bids.
    `show` names further columns of the lots.
    """
    if prefill and not bidder:
        raise InputError("only one bidder's own bids can be filled in. Name the bidder.")
    own = _own_records(market, bidder) if prefill and bidder else {}
    simple, own["tiers"], own["more bids"] = _sort_bids(own.pop("bids", []))
    lots = _lot_cells(market, public_lot_columns(market, show))
    by_mile = not np.isnan(market.lots.miles).all()
    used = {name for record in simple.values() for name in record}
    entries = [
        n for n in _SIMPLE if by_mile or n in used or n not in ("rate_per_mile", "min_charge")
    ]
    for name in entries:
        lots[name] = [simple.get(key(lot), {}).get(name) for lot in lots["lot"]]
    further = {
        name: _entry_columns(name)
        for name in ("tiers", "packages", "discounts", "more bids", *TABLES)
        if name in ("tiers", "packages", "discounts") or own.get(name)
    }
    file = io.BytesIO()
    with workbook(file) as book:
        form = Form(book)
        top = _price_sheet(form, market, bidder, lots, entries)
        names = f"=bids!$A${top + 2}:$A${top + 1 + len(market.lots)}"
        for name, columns in further.items():
            records = own.get(name, [])
            columns = [
                c for c in columns if c.name != "submitted" or any(c.name in r for r in records)
            ]
            cells = {c.name: [record.get(c.name) for record in records] for c in columns}
            sheet = form.sheet(name, name.capitalize().replace("_", " "), _sentences(name))
            form.table(sheet, len(_sentences(name)) + 2, columns, cells, (), {"lot": names})
        guide = {"bids": (_PURPOSES["bids"], [_for_bidders(name) for name in entries])}
        guide |= {
            name: (" ".join(_sentences(name)), [c for c in columns if c.name != "submitted"])
            for name, columns in further.items()
        }
        form.help(form.sheet("help", "How to bid"), 2, guide)
    return file.getvalue()


def _price_sheet(
    form: Form, market: Market, bidder: str | None, cells: dict[str, list[Any]], entries: list[str]
) -> int:
    """Write the first sheet, and give the row of its header."""
    settings = market.settings
    money = f" All amounts are in {settings.currency}." if settings.currency else ""
    sheet = form.sheet("bids", f"Bid sheet: {settings.name}" if settings.name else "Bid sheet")
    sheet.write(1, 0, _PURPOSES["bids"] + money, form.remark)
    sheet.write(3, 0, "Bidder name:", form.style(bold=True))
    sheet.merge_range(3, 1, 3, 2, bidder or "", form.entry)
    sheet.data_validation(3, 1, 3, 1, {"validate": "any", "input_message": "Your company's name."})
    given = [name for name in cells if name not in entries]
    columns = [TABLES["lots"].column(name) or Column(name, "text", "") for name in given]
    form.table(sheet, 5, [*columns, *map(_for_bidders, entries)], cells, given)
    return 5


def _sentences(sheet: str) -> list[str]:
    first, _, rest = (_PURPOSES.get(sheet) or TABLES[sheet].help).partition(". At")
    return [f"{first}.", f"At{rest}"] if rest else [first]


def _for_bidders(name: str) -> Column:
    column = TABLES["bids"].column(name)
    assert column is not None
    return replace(column, help=_FOR_BIDDERS.get(name, column.help))


def _entry_columns(sheet: str) -> list[Column]:
    if sheet == "tiers":
        return [_for_bidders(name) for name in _TIER]
    columns = TABLES["bids" if sheet == "more bids" else sheet].columns
    return [column for column in columns if column.name != "bidder" and not column.private]


def _lot_cells(market: Market, shown: list[str]) -> dict[str, list[Any]]:
    lots = market.lots
    cells = plain_columns(lots.table)
    cells["quantity"] = list(map(plain_number, lots.quantity.tolist()))
    cells["miles"] = list(map(plain_number, lots.miles.tolist()))
    if "miles" not in shown and not np.isnan(lots.miles).all():
        shown = [*shown[:-1], "miles", shown[-1]]

    def header(name: str) -> str:
        """An attribute called 'Group' or 'Rate' must not come back as a term of the bid."""
        clashes = not TABLES["lots"].column(name) and field_of(name, "bids")[0]
        return f"{name} of lot" if clashes else name

    return {header(name): cells[name] for name in shown}


def _own_records(market: Market, bidder: str) -> dict[str, list[Record]]:
    own = {}
    for name, table in market.tables.items():
        if TABLES[name].by_bidder:
            rows = table.texts("bidder").map(lambda each: key(each) == key(bidder), bool)
            own[name] = plain_records(table.take(np.flatnonzero(rows)))
    return own


def _sort_bids(records: list[Record]) -> tuple[dict[str, Record], list[Record], list[Record]]:
    """The unit bids that fit a lot's own row, by lot; those that are tiers; and the rest."""
    simple: dict[str, Record] = {}
    tiers, rest = [], []
    for record in records:
        terms = set(record) - {"bidder", "lot"}
        if terms <= set(_SIMPLE) and key(record["lot"]) not in simple:
            simple[key(record["lot"])] = record
        elif terms <= {*_TIER, "group"} and record.get("group") == tier_group(record["lot"]):
            tiers.append(record)
        else:
            rest.append(record)
    return simple, tiers, rest
