"""What two lots are worth together."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lotwise.market.arrays import Floats, Ints
from lotwise.market.findings import Findings
from lotwise.market.market import Market
from lotwise.market.owned import bidders_of, joint, require_bids


@dataclass(frozen=True, eq=False)
class Synergies:
    """One entry for each row, sorted. A pair that is given in both orders counts twice."""

    bidder: Ints
    lot: Ints
    other_lot: Ints
    value: Floats

    def offers(self) -> tuple[Ints, Ints]:
        return self.bidder[:0], self.lot[:0]


def read_synergies(market: Market, findings: Findings) -> Synergies | None:
    table = market.tables["synergies"]
    if not len(table):
        return None
    require_bids(table, market, findings)
    bidder = bidders_of(table, market)
    lot, other = (
        findings.look_up(table, column, market.lots.names, "lot") for column in ("lot", "other_lot")
    )
    names = table.texts("other_lot")
    findings.fault_rows(
        table,
        (lot == other) & (lot >= 0),
        "other_lot",
        lambda row: f"{names[row]!r} is paired with itself. Name two different lots.",
    )
    keys = joint(bidder, joint(lot, other))
    findings.refuse_repeats(
        table, keys, "other_lot", lambda _: "this synergy is also on {earlier}. Remove one."
    )
    order = np.argsort(keys)
    return Synergies(bidder[order], lot[order], other[order], table.numbers("value")[order])
