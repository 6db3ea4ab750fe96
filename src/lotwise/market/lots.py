"""What is bought or sold."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from lotwise.market.arrays import Flags, Floats, blank_as
from lotwise.market.cells import as_text
from lotwise.market.findings import Findings
from lotwise.market.names import Names, key, split_list
from lotwise.market.network import Network
from lotwise.market.roster import Roster, in_order
from lotwise.market.schema import TABLES
from lotwise.market.table import Cells, Table, Texts, concatenate

# These change the award, so bids that disagree on one of them cannot be passed over.
_DECISIVE = ("quantity", "reserve", "split", "divisible")


@dataclass(frozen=True, eq=False)
class Lots(Roster):
    """One entry for each lot. `reserve`, `baseline` and `miles` are NaN where there is none."""

    quantity: Floats
    reserve: Floats
    baseline: Floats
    miles: Floats
    split: Flags
    divisible: Flags


def read_lots(table: Table, network: Network, findings: Findings) -> Lots:
    names, table = in_order(table, "lot", (), findings)
    quantity = blank_as(table.numbers("quantity"), 1.0)
    start, end = (table.texts(side).map(network.names.find) for side in ("origin", "destination"))
    return Lots(
        names,
        table,
        quantity=quantity,
        reserve=table.numbers("reserve"),
        baseline=table.numbers("baseline"),
        miles=blank_as(table.numbers("miles"), network.miles(start, end)),
        split=table.texts("split").map(lambda flag: flag != "no", bool),
        divisible=table.texts("divisible").map(lambda flag: flag == "yes", bool)
        | (quantity % 1 > 0),
    )


def lots_from_bids(tables: Mapping[str, Table], findings: Findings) -> Table:
    """The lots table of a market that has none, with the bids' columns that describe lots."""
    bids = tables["bids"]
    named = [name for each in ("bids", "costs") for name in tables[each].texts("lot").values]
    known = Names(named)
    for text in tables["packages"].texts("lots").values:
        named += [
            item if item in known else item.rpartition("*")[0].strip() or item
            for item in split_list(text)
        ]
    names = Names(named)
    lot = bids.texts("lot").map(names.find)
    found, first = np.unique(lot, return_index=True)
    found, first = found[found >= 0], first[found >= 0]
    columns: dict[str, Cells] = {"lot": Texts.of(names[index] for index in found.tolist())}
    for column in bids.columns:
        if TABLES["bids"].column(column) is None:
            cells = _constant_cells(bids, column, names, findings)
            if cells is not None:
                columns[column] = cells.take(found)
    described = replace(bids.take(first), name="lots", columns=columns)
    rest = [names[index] for index in np.setdiff1d(np.arange(len(names)), found).tolist()]
    return concatenate([described, Table("lots", {"lot": Texts.of(rest)})])


def _constant_cells(
    bids: Table, column: str, names: Names, findings: Findings
) -> Texts | Floats | None:
    """Each lot's one value in this column of the bids, or None if some lot has several."""
    cells, lot = bids.columns[column], bids.texts("lot").map(names.find)
    if isinstance(cells, Texts):
        values = cells.map(Names(cells.values).find).astype(float)
        values[values < 0] = np.nan
    else:
        values = bids.numbers(column)
    given = np.flatnonzero(~np.isnan(values) & (lot >= 0))
    first = np.full(len(names) + 1, -1)
    first[lot[given[::-1]]] = given[::-1]
    differs = ~np.isnan(values) & (lot >= 0) & (values != values[first[lot]])
    if not differs.any():
        if isinstance(cells, Texts):
            return Texts.of(cells[row] if row >= 0 else "" for row in first[:-1].tolist())
        return np.where(first[:-1] >= 0, values[first[:-1]], np.nan)
    if column in _DECISIVE:
        capacity = " A bidder's own capacity goes in max_quantity." if column == "quantity" else ""
        findings.fault_rows(
            bids,
            differs,
            column,
            lambda row: (
                f"lot {names[lot[row]]!r} has {column} {as_text(cells[row])} here and "
                f"{as_text(cells[first[lot[row]]])} at {bids.place(first[lot[row]])}. "
                f"Make them agree, or give a lots table.{capacity}"
            ),
        )
    return None


def check_lot_columns_of_bids(bids: Table, lots: Lots, findings: Findings) -> None:
    """Bids may repeat what the lots table says, but a term that differs would be lost."""
    lot = bids.texts("lot").map(lots.names.find)
    for column in _DECISIVE:
        if column not in bids.columns or not len(lots):
            continue
        if column in ("split", "divisible"):
            said = bids.texts(column).map(
                lambda flag: key(flag) == "yes" if flag else np.nan, float
            )
        else:
            said = bids.numbers(column)
        _refuse_other_terms(
            bids,
            column,
            ~np.isnan(said) & (lot >= 0) & (said != getattr(lots, column)[lot]),
            findings,
        )


def _refuse_other_terms(bids: Table, column: str, differs: Flags, findings: Findings) -> None:
    capacity = ", or call it max_quantity if it is the bidder's capacity" * (column == "quantity")
    findings.fault_rows(
        bids,
        differs,
        column,
        lambda row: (
            f"{as_text(bids.columns[column][row])} is not the {column} that the lots table "
            f"gives lot {bids.texts('lot')[row]!r}. Correct it or remove the column{capacity}."
        ),
    )
