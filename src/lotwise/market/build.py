"""From raw tables to a checked market."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from lotwise.market import parts
from lotwise.market.bid_list import read_bids
from lotwise.market.bidders import read_bidders
from lotwise.market.cautions import warn_of_oddities
from lotwise.market.cells import parse_table, word
from lotwise.market.discounts import read_discounts
from lotwise.market.faults import Fault, InputError, Place, listing, suggestion
from lotwise.market.findings import Findings
from lotwise.market.lots import check_lot_columns_of_bids, lots_from_bids, read_lots
from lotwise.market.market import Market
from lotwise.market.names import Names
from lotwise.market.network import read_network
from lotwise.market.rules import read_adjustments, read_rules
from lotwise.market.schema import TABLES
from lotwise.market.settings import read_settings
from lotwise.market.table import Table, Texts, concatenate


def build_market(
    raw: Sequence[Table],
    *,
    exclude: Iterable[str] = (),
    faults: Iterable[Fault] = (),
    warnings: Iterable[str] = (),
    notes: Iterable[str] = (),
) -> Market:
    """Check the tables and make a market of them, or raise `InputError` with all their faults.

    Tables of one name are stacked. The bids of those in `exclude` are dropped. `faults`,
    `warnings` and `notes` are the reader's, so that the user gets one list.
    """
    findings = Findings()
    for fault in faults:
        findings.fault(fault.place, fault.message)
    parsed = [parse_table(table, findings) for table in raw]
    tables = {
        name: concatenate(
            [each for each in parsed if each.name == name and len(each)] or [Table(name, {})]
        )
        for name in TABLES
    }
    if len(tables["lots"]):
        derived = False
    else:
        tables["lots"], derived = lots_from_bids(tables, findings), True
    if not len(tables["lots"]):
        files = listing(
            dict.fromkeys(each.file for table in raw for each in table.sources if each.file)
        )
        message = "the market is empty: it has no lots and no bids. Add a bids or packages table."
        raise InputError(findings.faults or Fault(message, Place(files or None)))
    excluded = _exclude(tables, exclude, findings)

    settings = read_settings(tables["settings"], findings)
    network = read_network(tables["locations"], tables["distances"], findings)
    lots = read_lots(tables["lots"], network, findings)
    if not len(lots):
        findings.raise_faults()
    if not derived:
        check_lot_columns_of_bids(tables["bids"], lots, findings)
    drop_unknown_columns(tables, findings)
    bidders = read_bidders(tables, findings)
    bids = read_bids(tables["bids"], tables["packages"], lots, bidders, findings)
    if bids is None:  # go on with none, to find the faults of the other tables too
        bids = read_bids(Table("bids", {}), Table("packages", {}), lots, bidders, Findings())
    assert bids is not None
    for name in ("prices", "costs"):
        findings.look_up(tables[name], "lot", lots.names, "lot")
    market = Market(
        tables,
        settings,
        lots,
        bidders,
        network,
        bids,
        read_discounts(tables["discounts"], lots, bidders, findings),
        read_rules(tables["rules"], lots, bidders, findings),
        read_adjustments(tables["adjustments"], lots, bidders, findings),
        excluded=excluded,
        notes=tuple(notes),
        reader_warnings=tuple(warnings),
    )
    found = [read(market, findings) for read in parts.READERS]
    findings.raise_faults()
    market = replace(market, parts=tuple(part for part in found if part is not None))
    warn_of_oddities(market, findings)
    return replace(market, warnings=(*market.reader_warnings, *findings.warnings))


def _exclude(
    tables: dict[str, Table], exclude: Iterable[str], findings: Findings
) -> tuple[str, ...]:
    """Drop these bidders' bids. They stay listed, so that rules may still name them."""
    wanted = Names(exclude)
    if not len(wanted):
        return ()
    known = Names(name for table in tables.values() for name in table.texts("bidder").values)
    for name in wanted:
        if name not in known:
            hint = suggestion(name, known) or f" The bidders are {listing(known)}."
            findings.fault(Place(), f"cannot exclude {name!r}: there is no such bidder.{hint}")
    names = [name for name in known if name in wanted]
    for table in list(tables.values()):
        if TABLES[table.name].by_bidder:
            kept = ~table.texts("bidder").map(wanted.__contains__, bool)
            tables[table.name] = table.take(np.flatnonzero(kept))
    listed = Names(tables["bidders"].texts("bidder").values)
    added = Table("bidders", {"bidder": Texts.of(name for name in names if name not in listed)})
    tables["bidders"] = concatenate([tables["bidders"], added])
    return tuple(names)


def drop_unknown_columns(tables: dict[str, Table], findings: Findings) -> None:
    """A misspelt term must not vanish, so a near miss is a fault and anything else a warning."""
    of_lots = set(map(word, tables["lots"].columns))
    for table in list(tables.values()):
        spec = TABLES[table.name]
        unknown = [name for name in table.columns if spec.column(name) is None]
        if spec.attributes or not unknown:
            continue
        absent = [column.name for column in spec.columns if column.name not in table.columns]
        for name in unknown:
            place = table.place(None, name)
            if (
                table.name == "bids"
                and TABLES["lots"].column(name)
                and name in of_lots | {"quantity"}
            ):
                continue
            if hint := suggestion(word(name), absent, cutoff=0.85):
                findings.fault(place, f"unknown column.{hint} Rename or remove it.")
            elif table.name != "bids" or word(name) not in of_lots:
                findings.warn("this column is not used.", place)
        kept = {name: cells for name, cells in table.columns.items() if name not in unknown}
        tables[table.name] = replace(table, columns=kept)
