"""When several files hold bids, some came from bidders, who have no say in the buyer's terms."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from lotwise.files.layouts.layout import Harvest
from lotwise.market.cells import as_text, word
from lotwise.market.faults import Fault, Place, listing
from lotwise.market.names import Names, key
from lotwise.market.schema import TABLES
from lotwise.market.table import Table, Texts

_PRIVATE = tuple(column.name for column in TABLES["lots"].columns if column.private)


@dataclass(frozen=True, eq=False)
class Delivery:
    """The filled tables of one file. It `leads` if it is the first input, and so the user's own."""

    file: str
    stem: str
    tables: list[Table]
    leads: bool
    named_for_table: bool

    @cached_property
    def offers(self) -> list[Table]:
        return [table for table in self.tables if TABLES[table.name].by_bidder]

    @cached_property
    def terms(self) -> list[Table]:
        return [table for table in self.tables if not TABLES[table.name].by_bidder]

    @cached_property
    def bidders(self) -> Names:
        return bidders_in(self.offers)


def bidders_in(tables: Iterable[Table]) -> Names:
    columns = [c for t in tables for name, c in t.columns.items() if word(name) == "bidder"]
    cells = (each.values if isinstance(each, Texts) else each for each in columns)
    return Names({as_text(name) for each in cells for name in each})


def public(lots: Table) -> Table:
    return replace(lots, columns={n: c for n, c in lots.columns.items() if word(n) not in _PRIVATE})


def limit_trust(deliveries: list[Delivery], harvest: Harvest) -> None:
    """Nothing in a file proves who sent it, so what cannot be ruled out is said aloud."""
    bidding = [each for each in deliveries if each.offers and not each.named_for_table]
    if not bidding or sum(bool(each.offers) for each in deliveries) < 2:
        return
    listed = any(t.name == "lots" for each in deliveries if not each.offers for t in each.terms)
    for each in bidding:
        if each.terms and len(each.bidders) == 1 and not each.leads:
            _deny_terms(each, listed, harvest)
        elif each.terms:
            names = listing(dict.fromkeys(table.name for table in each.terms))
            harvest.warnings.append(
                f"{each.file}: beside bids it holds {names}, which bind all bidders. Check that "
                "this file is yours, and not one that a bidder sent."
            )
    if not any(table.name == "lots" and len(table) for table in harvest.tables):
        _tell_of_private_columns(bidding, harvest)
    _tell_of_rivals(bidding, harvest)


def _deny_terms(delivery: Delivery, listed: bool, harvest: Harvest) -> None:
    """Its list of lots is a copy of the buyer's. Dropping a rule unasked could be as wrong as obeying."""
    for table in delivery.terms:
        private = _private_columns([table]) if table.name == "lots" else []
        if table.name == "lots" and (listed or not private):
            if private:
                message = f"a bidder's file cannot set {listing(private)}; not read."
                harvest.warnings.append(str(Fault(message, table.place())))
            harvest.tables.remove(table)
            harvest.listed.append(public(table))
            continue
        what = listing(private) if private else table.name
        message = (
            f"this file holds the bids of {delivery.bidders[0]!r} alone, and a bidder's file cannot "
            f"set {what}. Remove that; or, if the file is yours, give it as the first input."
        )
        harvest.faults.append(Fault(message, table.place()))


def _private_columns(tables: Iterable[Table]) -> list[str]:
    found = {
        word(name)
        for table in tables
        for name, cells in table.columns.items()
        if word(name) in _PRIVATE and any(as_text(cell) not in ("", "nan") for cell in cells)
    }
    return sorted(found)


def _tell_of_private_columns(bidding: list[Delivery], harvest: Harvest) -> None:
    for each in bidding:
        if len(each.bidders) == 1 and (columns := _private_columns(each.offers)):
            harvest.warnings.append(
                f"{each.file}: the lots' {listing(columns)} would come from this bidder's file. "
                "Give your own table of lots."
            )
            return


def _tell_of_rivals(bidding: list[Delivery], harvest: Harvest) -> None:
    """Where bidders have a file each, a second name in a file, or a second file, stands out."""
    own = [each for each in bidding if len(each.bidders) == 1]
    files: dict[str, list[str]] = {}
    for each in own:
        files.setdefault(key(each.bidders[0]), []).append(each.file)
    for each in own:
        same = files[key(each.bidders[0])]
        if len(same) > 1 and same[0] == each.file:
            message = (
                f"{each.bidders[0]!r} has bids in {listing(same)}. Check that it sent them all."
            )
            harvest.warnings.append(message)
    for each in bidding if own else ():
        twice = [name for name in each.bidders if key(name) in files]
        if len(each.bidders) > 1 and (twice or not (each.leads or each.terms)):
            also = f" {twice[0]!r} also has {files[key(twice[0])][0]}." if twice else ""
            message = (
                f"this names several bidders, {listing(map(repr, each.bidders), 5)}, while other "
                f"files name one each.{also} Check that no bidder has written in a rival's name."
            )
            harvest.warnings.append(str(Fault(message, Place(each.file))))
