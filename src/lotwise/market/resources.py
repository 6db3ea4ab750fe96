"""Capacity that a bidder's lots share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lotwise.market.arrays import Floats, Ints, marked
from lotwise.market.findings import Findings
from lotwise.market.market import Market
from lotwise.market.owned import OwnNames, joint, require_bids


@dataclass(frozen=True, eq=False)
class Resources:
    """The first three are by resource. One unit of `lot[i]` takes `per_unit[i]` of `resource[i]`."""

    bidder: Ints
    names: tuple[str, ...]
    available: Floats
    resource: Ints
    lot: Ints
    per_unit: Floats

    def offers(self) -> tuple[Ints, Ints]:
        return self.bidder[:0], self.lot[:0]


def read_resources(market: Market, findings: Findings) -> Resources | None:
    table, usage = market.tables["resources"], market.tables["usage"]
    if not len(table) and not len(usage):
        return None
    require_bids(table, market, findings)
    known = OwnNames(table, "resource", market, findings)
    resource = known.look_up(usage, findings)
    lot = findings.look_up(usage, "lot", market.lots.names, "lot")
    keys = joint(resource, lot)
    findings.refuse_repeats(
        usage, keys, "lot", lambda _: "this usage is also on {earlier}. Remove one."
    )
    for unused in np.flatnonzero(~marked(resource[resource >= 0], len(table)))[:5].tolist():
        findings.warn(
            f"no row of usage names {known.names[unused]!r}, so it limits nothing.",
            table.place(known.records[unused], "resource"),
        )
    order = np.argsort(keys)
    return Resources(
        known.bidder,
        known.names,
        table.numbers("available")[known.records],
        resource[order],
        lot[order],
        usage.numbers("per_unit")[order],
    )
