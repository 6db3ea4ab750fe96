"""Read what one bidder sends, in time that does not grow with the lots or with rivals' bids."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lotwise.market import parts
from lotwise.market.bid_list import read_bids
from lotwise.market.bidders import read_bidders
from lotwise.market.build import drop_unknown_columns
from lotwise.market.cautions import warn_of_oddities
from lotwise.market.cells import as_text, parse_table, word
from lotwise.market.discounts import read_discounts
from lotwise.market.faults import Fault, InputError, Place, listing, suggestion
from lotwise.market.findings import Findings
from lotwise.market.lots import check_lot_columns_of_bids
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.records import plain_records, tables_of
from lotwise.market.table import Table, Texts, concatenate
from lotwise.rounds.book import BID_TABLES, OWN_TERMS, Tables

Sent = Mapping[str, Any] | Sequence[Table]
_OWN_TABLES = (*BID_TABLES, "bidders")


def read_submission(lots: Market, bidder: str, sent: Sent) -> Market:
    """The market of these lots with this bidder's bids alone. Its warnings are the bidder's."""
    findings = Findings()
    parsed = [
        parse_table(_signed(table, bidder, findings), findings)
        for table in _raw_tables(sent)
        if len(table)
    ]
    own = {
        name: concatenate([table for table in parsed if table.name == name] or [Table(name, {})])
        for name in _OWN_TABLES
    }
    check_lot_columns_of_bids(own["bids"], lots.lots, findings)
    tables = {**lots.tables, **own}
    drop_unknown_columns(tables, findings)
    if not len(own["bidders"]):
        tables["bidders"] = Table("bidders", {"bidder": Texts.of([bidder])})
    bidders = read_bidders(tables, findings)
    bids = read_bids(tables["bids"], tables["packages"], lots.lots, bidders, findings)
    discounts = read_discounts(tables["discounts"], lots.lots, bidders, findings)
    market = replace(lots, tables=tables, bidders=bidders, discounts=discounts, parts=())
    market = market if bids is None else replace(market, bids=bids)
    found = [read(market, findings) for read in parts.READERS]
    if findings.faults:
        # A bidder cannot add to the lots table, so that fix is not offered.
        raise InputError(
            replace(fault, message=fault.message.replace(", or add it to the lots table", ""))
            for fault in findings.faults
        )
    market = replace(market, parts=tuple(part for part in found if part is not None))
    warn_of_oddities(market, findings)
    notes = (note for note in findings.warnings if not note.startswith("Nobody bid on"))
    return replace(market, warnings=tuple(notes))


def as_records(own: Market) -> Tables:
    """A submission as JSON. The time of a bid is the auction's to say, not the bidder's."""
    tables: Tables = {}
    for name in _OWN_TABLES:
        rows = plain_records(own.tables[name])
        for row in rows:
            del row["bidder"]
            row.pop("submitted", None)
        if any(rows):
            tables[name] = rows
    return tables


def _raw_tables(sent: Sent) -> list[Table]:
    if isinstance(sent, list | tuple) and all(isinstance(table, Table) for table in sent):
        names = [table.name for table in sent]
    elif isinstance(sent, Mapping):
        names = [word(str(name)) for name in sent if name not in OWN_TERMS]
    else:
        raise InputError('these are not bid tables. Send {"bids": [...], "packages": [...]}.')
    for name in names:
        if name not in _OWN_TABLES:
            hint = suggestion(name, _OWN_TABLES) or f" Send {listing(_OWN_TABLES, 20)}."
            raise InputError(Fault(f"a bid cannot have the table {name!r}.{hint}", Place()))
    if not isinstance(sent, Mapping):
        return list(sent)
    terms = {term: sent[term] for term in OWN_TERMS if sent.get(term) is not None}
    tables = tables_of({name: rows for name, rows in sent.items() if name not in OWN_TERMS})
    return tables + tables_of({"bidders": [terms] if terms else None})


def _signed(table: Table, bidder: str, findings: Findings) -> Table:
    columns = dict(table.columns)
    for header, cells in table.columns.items():
        if word(header) == "bidder":
            given = Texts.of(map(as_text, columns.pop(header)))
            findings.fault_rows(
                table,
                given.map(lambda name: key(name) not in ("", key(bidder)), bool),
                header,
                lambda _: f"you bid as {bidder!r}. Write that, or leave the column out.",
            )
        elif table.name == "bidders" and word(header) not in OWN_TERMS:
            del columns[header]
            if any(map(as_text, cells)):
                fix = f"a bidder sets only {listing(OWN_TERMS)}. Remove this column."
                findings.fault(table.place(None, header), fix)
    columns["bidder"] = Texts(np.zeros(len(table), np.int64), [bidder])
    return replace(table, columns=columns)
