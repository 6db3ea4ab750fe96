"""Decide which table a grid holds, and in which layout."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from lotwise.files.layouts import side_by_side
from lotwise.files.layouts.fields import (
    add_lanes,
    candidates,
    fallback_lot,
    field_of,
    find_headers,
    having,
    settle,
)
from lotwise.files.layouts.heading import (
    header_candidates,
    labelled_bidder,
    names_below,
    one_line,
    top_rows,
)
from lotwise.files.layouts.layout import PRICES, Block, Fields, Layout, Options, Unrecognised
from lotwise.files.layouts.vocabulary import table_named
from lotwise.files.sheets.grid import Grid
from lotwise.market.cells import word
from lotwise.market.faults import Fault, InputError, listing, suggestion
from lotwise.market.schema import TABLES

_USUAL = {
    "bidder": ("bidder", "carrier", "supplier", "vendor", "bidder name", "contractor"),
    "lot": ("lot", "lane", "item", "lane id", "item no."),
    "price": ("price", "rate", "unit price", "rate per mile"),
}


def recognise(grid: Grid, name: str, options: Options, only: tuple[str, ...] = ()) -> Layout:
    """The layout of a grid from a file or sheet of this `name`, as one of `only` if that is given."""
    rows = header_candidates(grid, options)
    if not rows:
        first = max(top_rows(grid)[:10], key=lambda r: sum(map(bool, grid.texts(r))), default=None)
        if first is None:
            raise Unrecognised(
                Fault("this is empty. Give a table with a header row.", grid.place())
            )
        rows = [(first, [one_line(text) for text in grid.texts(first)])]
    failures = []
    for row, headers in rows:
        try:
            return _Attempt(grid, row, headers, options).layout(name, only)
        except Unrecognised as failure:
            failures.append(failure)
    raise failures[0]


@dataclass(frozen=True)
class _Attempt:
    """A reading of the grid with one row as its header."""

    grid: Grid
    row: int
    headers: list[str]
    options: Options

    def layout(self, name: str, only: tuple[str, ...]) -> Layout:
        named, own_name = table_named(name)
        if only:
            order = sorted(only, key=lambda table: table != named)
            return self._records(next((each for each in order if self._fits(each)), order[0]))
        # A file called prices.csv or carriers.csv may well hold bids.
        found = candidates(self.headers, "bids", self.options.columns)
        bidding = any(each in found for each in PRICES) and "bidder" in found
        if named and named != "bids" and self._fits(named):
            if own_name and not (bidding and named in ("prices", "bidders")):
                return self._records(named)
            if not own_name and not bidding and named != "lots":
                return self._records(named)
            if named == "packages":
                return self._records(named)
        by_content = self._by_content() if named != "bids" or "lot" not in found else None
        if by_content and not (bidding and "lot" in found and by_content != "packages"):
            return self._records(named if own_name and named not in (None, "bids") else by_content)
        try:
            return self._bids()
        except Unrecognised:
            rated = re.search("(?i)rate|price|loaded|empty", " ".join(self.headers))
            if named == "carriers" and not rated and not self._absent("bidders"):
                return self._records("bidders")  # a list of firms, and no cost functions
            if named and named != "bids" and (own_name or self._fits(named)):
                return self._records(named)
            if named != "bids" and self._is_list_of_lots(found):
                return self._records("lots")
            raise

    def _fields(self, table: str) -> Fields:
        found = candidates(self.headers, table, self.options.columns)
        return self._with_lot(settle(found, self.headers, self.grid.place(self.row)), table)

    def _with_lot(self, fields: Fields, table: str) -> Fields:
        if table in ("bids", "lots"):
            add_lanes(fields, self.headers)
            if "lot" not in fields and (columns := fallback_lot(fields, self.headers)):
                fields["lot"] = columns
        return fields

    def _absent(self, table: str) -> list[str]:
        found = candidates(self.headers, table, self.options.columns)
        fields = self._with_lot({name: each[0] for name, each in found.items()}, table)
        return [
            column.name
            for column in TABLES[table].columns
            if column.required and column.name not in fields
        ]

    def _fits(self, table: str) -> bool:
        return self._absent(table) in ([], ["bidder"] if TABLES[table].by_bidder else [])

    def _by_content(self) -> str | None:
        """The table whose own required columns these are; of several, the one that takes most."""
        own = set(map(word, self.headers))
        merits = {}
        for name, spec in TABLES.items():
            required = {column.name for column in spec.columns if column.required}
            telling = required - {"bidder", "lot", "price", "cost", "from", "to", "miles"}
            bundled = name == "packages" and all(having(self.headers, n) for n in ("bid", "lots"))
            if telling and self._fits(name) and (telling <= own or bundled):
                taken = sum(bool(field_of(header, name)[0]) for header in self.headers)
                if 2 * taken > sum(map(bool, self.headers)):
                    merits[name] = (taken, len(required))
        return max(merits, key=merits.__getitem__, default=None)

    def _is_list_of_lots(self, found: dict[str, list[tuple[int, ...]]]) -> bool:
        priced = any(each in found for each in (*PRICES, "bidder", "(total)"))
        missed = any(self._near_miss(name, ()) for name in ("bidder", "price"))
        described = any(name != "lot" and TABLES["lots"].column(name) for name in found)
        alone = sum(map(bool, self.headers)) == 1
        worded = bool(having(self.headers, "(description)"))
        return self._fits("lots") and not priced and not missed and (described or alone or worded)

    def _records(self, table: str) -> Layout:
        fields = self._fields(table)
        if not self._fits(table):
            raise self._lacking(self._absent(table), fields)
        single = TABLES[table].by_bidder and "bidder" not in fields
        if single and self._near_miss("bidder", self._free(fields)):
            raise self._lacking(["bidder"], fields)
        return replace(self._laid_out(table, fields), kind="single" if single else "rows")

    def _bids(self) -> Layout:
        grid, row, headers = self.grid, self.row, self.headers
        found = candidates(headers, "bids", self.options.columns)
        listed = found.get("bidder", [()])[0]
        outright = len(listed) > 1 or not any(each in found for each in (*PRICES, "(total)", "bid"))
        if (
            listed
            and "bidder" in self.options.columns
            and outright
            and all(side_by_side.holds_prices(grid, row, at) for at in listed[:2])
        ):
            return self._wide(side_by_side.price_blocks(grid, row, headers, list(listed)), set())
        prices = next((found[each] for each in (*PRICES, "(total)") if each in found), [])
        if "bidder" not in found:
            columns = [each[0] for each in prices]
            # One bidder's pair may say 'Price' where the others say 'Unit Price'.
            worded = having(headers, "price")
            if "price" not in self.options.columns and 1 < len(worded) == len(
                having(headers, "(total)")
            ):
                columns = list(worded)
            repeated = len({word(headers[at]) for at in columns}) < len(columns)
            if len(columns) > 1 and (repeated or (row and len(having(headers, "(total)")) > 1)):
                chosen = self.options.columns
                return self._wide(
                    *side_by_side.blocks_under_names(grid, row, headers, columns, chosen)
                )
            if len(columns) == 1 and (lower := names_below(grid, row, headers, columns[0])):
                return replace(self, row=row + 1, headers=lower)._bids()
            if wide := self._one_column_each(found):
                return wide
        fields = self._fields("bids")
        if not any(each in fields for each in PRICES):
            if "bid" in fields and side_by_side.holds_prices(grid, row, fields["bid"][0]):
                fields["price"] = fields.pop("bid")
            elif "(total)" not in fields or self._near_miss("price", self._free(fields)):
                raise self._lacking([n for n in _USUAL if n not in fields], fields)
        if "lot" not in fields:
            raise self._lacking(["lot"], fields)
        if "bidder" in fields and self._left_blank(fields["bidder"]):
            del fields["bidder"]
            return replace(self._laid_out("bids", fields), kind="single")
        if "bidder" in fields:
            return self._laid_out("bids", fields)
        self._refuse_further_bidders(fields)
        if self._near_miss("bidder", self._free(fields)):
            raise self._lacking(["bidder"], fields)
        return replace(self._laid_out("bids", fields), kind="single")

    def _left_blank(self, columns: tuple[int, ...]) -> bool:
        """On a form that all bidders got, one may not bother to write its name on each row."""
        if self.row + 1 >= self.grid.height or word(self.headers[columns[0]]) == "bidder":
            return False
        return not any(self.grid.columns[at].codes[self.row + 1 :].any() for at in columns)

    def _refuse_further_bidders(self, fields: Fields) -> None:
        prices = [fields[name][0] for name in (*PRICES, "(total)") if name in fields]
        names = [
            self.headers[at]
            for at in self._free(fields)
            if side_by_side.may_be_bidder(self.headers[at])
            and side_by_side.like_prices(self.grid, self.row, at, prices[:1])
        ]
        if len(names) > 1 and "price" not in self.options.columns:
            price = self.headers[prices[0]]
            message = (
                f"the prices could be in {price!r}, or in a column for each bidder. Say which, with "
                f'--column "price={price}" or --column "bidder={"+".join(names[:30])}".'
            )
            raise InputError(Fault(message, self.grid.place(self.row)))

    def _one_column_each(self, found: dict[str, list[tuple[int, ...]]]) -> Layout | None:
        grid, row, headers = self.grid, self.row, self.headers
        fields = self._with_lot({name: each[0] for name, each in found.items()}, "bids")
        if "lot" not in fields:
            return None
        free = [at for at in self._free(fields) if at not in fields["lot"]]
        # A header such as 'Carrier A' or 'A Rate' is no field, whatever its words.
        blocks = side_by_side.blocks_by_header(headers, free)
        if blocks and "price" not in found:
            self._refuse_labelled(blocks)
            return self._wide(blocks, set())
        if any(each in found for each in PRICES) or self._near_miss("price", free):
            return None
        blocks = side_by_side.blocks_by_column(grid, row, headers, free, self.options.exclude)
        if len(blocks) < 2:
            return None
        self._refuse_labelled(blocks)
        side_by_side.refuse_unlike_columns(grid, row, blocks, self.options.exclude)
        return self._wide(blocks, set())

    def _refuse_labelled(self, blocks: list[Block]) -> None:
        """On one bidder's own sheet, several columns of prices are kinds of service."""
        name = labelled_bidder(self.grid, [row for row in top_rows(self.grid) if row < self.row])
        if name and name not in (block.bidder for block in blocks):
            message = (
                f"this sheet is marked as {name!r}'s, and has several columns of prices: "
                f"{listing(repr(block.bidder) for block in blocks)}. Choose one with --column "
                '"price=HEADER"; or, if they are bidders, give --column "bidder=HEADER+HEADER".'
            )
            raise InputError(Fault(message, self.grid.place(self.row)))

    def _wide(self, blocks: list[Block], spanned: set[int]) -> Layout:
        spanned = spanned | {at for each in blocks for ats in each.fields.values() for at in ats}
        outside = ["" if at in spanned else header for at, header in enumerate(self.headers)]
        found = candidates(outside, "bids", self.options.columns)
        shared = side_by_side.shared_fields(dict.fromkeys(found, ()))
        fields = settle({n: found[n] for n in shared}, outside, self.grid.place(self.row))
        fields = replace(self, headers=outside)._with_lot(fields, "bids")
        if "lot" not in fields:
            raise self._lacking(["lot"], fields)
        layout = self._laid_out("bids", fields)
        others = tuple(at for at in layout.others if at not in spanned)
        return replace(layout, kind="columns", blocks=tuple(blocks), others=others, plain=False)

    def _free(self, fields: Fields) -> tuple[int, ...]:
        """The columns that are no field of their own. Parts of a lot's name stay as attributes."""
        used = {
            at for name, each in fields.items() for at in each if len(each) == 1 or name in PRICES
        }
        return tuple(at for at, header in enumerate(self.headers) if header and at not in used)

    def _laid_out(self, table: str, fields: Fields) -> Layout:
        plain = all(
            word(self.headers[at]) == name
            for name, columns in fields.items()
            for at in columns
            if not name.startswith("(")
        )
        fields = _with_equipment(self.grid, self.row, self.headers, fields)
        return Layout(
            self.grid, table, self.row, self.headers, fields, self._free(fields), plain=plain
        )

    def _near_miss(self, name: str, among: tuple[int, ...] | list[int]) -> str:
        """The header that is nearly a usual one for this field."""
        for at in among or range(len(self.headers)):
            header = self.headers[at]
            usual = _USUAL.get(name, (name,))
            # 'Rate per km' is no misspelling: it means something else.
            meant = field_of(header, "bids")[0] or (
                "per " in header.lower() and "mi" not in header.lower()
            )
            if header and not meant and suggestion(header, usual, 0.8):
                return header
        return ""

    def _lacking(self, absent: list[str], fields: Fields) -> Unrecognised:
        free = self._free(fields)
        near = {name: self._near_miss(name, free) if free else "" for name in absent}
        first = next((name for name in absent if near[name]), absent[-1])
        wanted = self.options.columns.get(first)
        if wanted and not find_headers(wanted, self.headers):
            absent_part = next(p for p in wanted.split("+") if not find_headers(p, self.headers))
            fix = f"No column is headed {absent_part!r}.{suggestion(absent_part, self.headers)}"
        elif near[first]:
            fix = f'Did you mean {near[first]!r}? Rename it, or give --column "{first}={near[first]}".'
        else:
            fix = f'Rename a column, or say which to use, as in --column "{first}=HEADER".'
        columns = listing((repr(header[:40]) for header in self.headers if header), 15)
        missing = "the column {} is missing" if len(absent) == 1 else "the columns {} are missing"
        message = (
            f"{missing.format(listing(map(repr, absent)))}. {fix} The columns here are {columns}."
        )
        return Unrecognised(
            Fault(message, self.grid.place(self.row)),
            near=len([name for name in fields if name[0] != "("]) > 1,
        )


def _with_equipment(grid: Grid, row: int, headers: list[str], fields: Fields) -> Fields:
    """A van and a reefer between the same two places are different lanes."""
    lot, kinds = fields.get("lot", ()), having(headers, "(equipment)")
    if not is_lane(fields) or not kinds or set(kinds) & set(lot):
        return fields
    lanes = np.array([grid.columns[at].codes[row + 1 :] for at in lot])
    both = np.vstack([lanes, *(grid.columns[at].codes[row + 1 :] for at in kinds)])
    both = both[:, both.all(axis=0)]
    if np.unique(both, axis=1).shape[1] > np.unique(both[: len(lot)], axis=1).shape[1]:
        return {**fields, "lot": (*lot, *kinds)}
    return fields


def is_lane(fields: Fields) -> bool:
    """Whether the lots are named by their origin and destination."""
    ends = [fields.get(side, ()) for side in ("origin", "destination")]
    return all(ends) and {*ends[0], *ends[1]} <= set(fields.get("lot", ()))
