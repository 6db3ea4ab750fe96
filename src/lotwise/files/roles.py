"""Signs, seen only across files, that a list of lots was taken for bids, or bids for a list."""

from __future__ import annotations

import numpy as np

from lotwise.files.layouts.layout import Harvest
from lotwise.files.layouts.side_by_side import rough_number
from lotwise.files.layouts.vocabulary import table_named
from lotwise.files.senders import Delivery, bidders_in
from lotwise.market.faults import Fault, Place, listing
from lotwise.market.names import Names
from lotwise.market.schema import TABLES
from lotwise.market.table import Table, Texts


def doubt_roles(deliveries: list[Delivery], harvest: Harvest) -> None:
    bids = [(each, table) for each in deliveries for table in each.offers if table.name == "bids"]
    listed = any(table.name == "lots" for each in deliveries for table in each.terms)
    doubted = [(each, table) for each, table in bids if _named_as_lots(each, table)]
    if len(doubted) < len(bids) and not listed:
        _refuse_lots_as_bids(doubted, harvest)
    if not listed and sum(bool(each.offers) for each in deliveries) > 1:
        _tell_of_first_file(deliveries, harvest)
        _tell_of_lost_zeros([table for _, table in bids], harvest)
    for each in deliveries if bids else ():
        if not (each.leads or each.offers or table_named(each.stem)[0]):
            _tell_of_bids_as_lots(each, harvest)


def _named_as_lots(delivery: Delivery, bids: Table) -> bool:
    """One bidder's prices on a sheet called Lanes are the usual returned form."""
    if table_named(delivery.stem)[0] == "lots" and not table_named(bids.place().sheet or "")[0]:
        return True
    return table_named(bids.place().sheet or "")[0] == "lots" and len(delivery.bidders) > 1


def _refuse_lots_as_bids(doubted: list[tuple[Delivery, Table]], harvest: Harvest) -> None:
    sheets: dict[tuple[str, str | None], list[Table]] = {}
    for delivery, table in doubted:
        sheets.setdefault((delivery.file, table.place().sheet), []).append(table)
    for (file, sheet), tables in sheets.items():
        message = (
            f"this is named as a list of lots, and reads as bids of {_who(tables)}, beside the other "
            "bids. Name it 'lots' if it only describes the lots, or 'bids' if these are offers."
        )
        harvest.faults.append(Fault(message, Place(file, sheet)))


def _who(tables: list[Table]) -> str:
    return listing(map(repr, bidders_in(tables)), 5)


def _tell_of_first_file(deliveries: list[Delivery], harvest: Harvest) -> None:
    first, *rest = deliveries
    several = first.leads and len(first.bidders) > 1 and not first.terms
    if several and not table_named(first.stem)[0] and all(len(e.bidders) < 2 for e in rest):
        harvest.warnings.append(
            f"{first.file}: read as bids of {_who(first.offers)}. If it only describes the lots, "
            "name it 'lots'."
        )


def _tell_of_lost_zeros(bids: list[Table], harvest: Harvest) -> None:
    """A spreadsheet program turns one bidder's 00501 into 501, and the lane is then bought twice."""
    sheets = [set(table.texts("lot").values) for table in bids]
    names = set().union(*sheets)
    for name in sorted(each for each in names if each.startswith("0") and each.isdigit()):
        short = name.lstrip("0")
        if short in names and not any({name, short} <= each for each in sheets):
            harvest.warnings.append(
                f"{name!r} and {short!r} come from different files, and are read as two lots. If "
                "they are one, restore the zeros."
            )
            return


def _tell_of_bids_as_lots(delivery: Delivery, harvest: Harvest) -> None:
    for table in delivery.terms:
        if table.name != "lots" or table_named(table.place().sheet or "")[0]:
            continue
        numeric = Names(
            name
            for name, cells in table.columns.items()
            if isinstance(cells, Texts)
            and not TABLES["lots"].column(name)
            and not np.isnan([rough_number(cell) for cell in cells.values[:300]]).all()
        )
        if len(numeric):
            harvest.warnings.append(
                f"{delivery.file}: read as the list of lots, with no bids. If "
                f"{listing(map(repr, numeric))} holds a bidder's prices, give --column "
                '"price=HEADER".'
            )
