"""Who bids."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lotwise.market.arrays import Floats, blank_as
from lotwise.market.findings import Findings
from lotwise.market.names import Names
from lotwise.market.roster import Roster, in_order
from lotwise.market.schema import TABLES
from lotwise.market.table import Table


@dataclass(frozen=True, eq=False)
class Bidders(Roster):
    """One entry for each bidder. `max_bids` is infinite where there is no cap."""

    fixed_cost: Floats
    max_bids: Floats


def read_bidders(tables: Mapping[str, Table], findings: Findings) -> Bidders:
    bidding = Names(
        name
        for table in tables.values()
        if TABLES[table.name].by_bidder or table.name == "costs"
        for name in table.texts("bidder").values
    )
    listed = tables["bidders"]
    names, table = in_order(listed, "bidder", bidding, findings)
    known = Names(listed.texts("bidder").values)
    unlisted = [name for name in bidding if name not in known]
    for row, name in enumerate(listed.texts("bidder")):
        if name not in bidding and (hint := findings.hint(name, unlisted)):
            findings.warn(f"{name!r} made no bid.{hint}", listed.place(row, "bidder"))
    return Bidders(
        names,
        table,
        fixed_cost=blank_as(table.numbers("fixed_cost"), 0.0),
        max_bids=blank_as(table.numbers("max_bids"), np.inf),
    )
