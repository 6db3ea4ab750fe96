"""Synergies: each is due if its bidder wins some of both lots."""

from __future__ import annotations

from lotwise.audit.ledger import Ledger, exact
from lotwise.market.synergies import Synergies


def check(ledger: Ledger) -> None:
    synergies = ledger.market.part(Synergies)
    if synergies is None:
        return
    won = {(entry.bidder, entry.lot) for entry in ledger.entries}
    columns = (synergies.bidder, synergies.lot, synergies.other_lot, synergies.value)
    for bidder, lot, other_lot, value in zip(*(each.tolist() for each in columns), strict=True):
        if (bidder, lot) in won and (bidder, other_lot) in won:
            ledger.overhead[bidder] += exact(value)
