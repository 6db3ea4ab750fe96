"""One bidder's file, read on its own and trusted with nothing but that bidder's bids."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from lotwise.files.currencies import may_agree
from lotwise.files.gather import read_file
from lotwise.files.inputs import Upload, load
from lotwise.files.layouts.layout import Harvest, Options
from lotwise.files.limits import Limits
from lotwise.market.cells import parse_table, word
from lotwise.market.faults import Place, listing
from lotwise.market.findings import Findings
from lotwise.market.names import key
from lotwise.market.records import plain_records
from lotwise.market.schema import TABLES
from lotwise.market.table import Table, concatenate


@dataclass(frozen=True)
class BidSheet:
    """One table for each kind of bid in the file. Nothing is checked against the lots yet."""

    tables: list[Table]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]

    def records(self) -> dict[str, list[dict[str, Any]]]:
        """The bids in their JSON form, without the bidder's name."""
        return {
            table.name: [
                {
                    n: cell
                    for n, cell in row.items()
                    if n != "bidder" and TABLES[table.name].column(n)
                }
                for row in plain_records(table)
            ]
            for table in self.tables
        }


def read_bid_sheet(upload: Upload, bidder: str, *, limits: Limits | None = None) -> BidSheet:
    """Read what `bidder` sent back. A file that names any other bidder is refused."""
    options, harvest = Options(limits=limits or Limits(), bidder=bidder), Harvest()
    read_file(load(upload, options.limits), options, harvest)
    findings = Findings()
    for fault in harvest.faults:
        findings.fault(fault.place, fault.message)
    if not may_agree(harvest.currencies):
        several = listing(harvest.currencies)
        findings.fault(Place(upload.name), f"prices are in several currencies: {several}. Use one.")
    stacks: dict[str, list[Table]] = {}
    for table in filter(len, harvest.tables):
        if TABLES[table.name].by_bidder:
            stacks.setdefault(table.name, []).append(_own(table, bidder, findings))
        else:
            findings.warn("only bids are read from a bidder's file.", table.place())
    if not stacks and not harvest.listed:
        findings.fault(Place(upload.name), "this holds no bids. Fill in the bid sheet.")
    findings.raise_faults()
    tables = [concatenate(stack) for stack in stacks.values()]
    return BidSheet(tables, (*harvest.warnings, *findings.warnings), tuple(harvest.notes))


def _own(raw: Table, bidder: str, findings: Findings) -> Table:
    """The table under this bidder's name, without what only the buyer may say of a lot."""
    if "bidder" not in map(word, raw.columns):
        raw = replace(raw, columns={**raw.columns, "bidder": [bidder] * len(raw)})
    table = parse_table(raw, findings)
    names = table.texts("bidder")
    other = names.map(lambda name: key(name) not in ("", key(bidder)), bool)
    if other.any():
        first = int(other.argmax())
        message = (
            f"this names the bidder {names[first]!r}, and you are {bidder!r}. Correct the name."
        )
        findings.fault(table.place(first, "bidder"), message)
    spec = TABLES[table.name]
    # The quantity stays, so that one which was changed to mean a capacity is refused and not lost.
    kept = {n: cells for n, cells in table.columns.items() if spec.column(n) or n == "quantity"}
    for name in table.columns:
        absent = [column.name for column in spec.columns if column.name not in kept]
        if (
            name not in kept
            and not TABLES["lots"].column(name)
            and (hint := findings.hint(name, absent))
        ):
            findings.warn(f"this column is not used.{hint}", table.place(None, name))
    return replace(table, columns=kept)
