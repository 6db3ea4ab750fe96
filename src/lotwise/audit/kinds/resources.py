"""Shared resources: no bidder needs more than it has."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction

from lotwise.audit.ledger import Ledger, exact, limit_precision, shown
from lotwise.market.resources import Resources


def check(ledger: Ledger) -> None:
    resources = ledger.market.part(Resources)
    if resources is None:
        return
    least: defaultdict[tuple[int, int], Fraction] = defaultdict(Fraction)
    for entry in ledger.entries:
        least[entry.bidder, entry.lot] += entry.quantity - entry.blur
    used: defaultdict[int, Fraction] = defaultdict(Fraction)
    bidders = resources.bidder.tolist()
    columns = (resources.resource, resources.lot, resources.per_unit)
    for resource, lot, per_unit in zip(*(each.tolist() for each in columns), strict=True):
        if units := least.get((bidders[resource], lot)):
            used[resource] += units * exact(per_unit)
    for resource, amount in used.items():
        available = exact(resources.available[resource])
        if amount > available + limit_precision(available):
            ledger.fault(
                f"{ledger.bidder(bidders[resource])} needs {shown(amount)} of its resource "
                f"{resources.names[resource]!r}, but has {shown(available)}."
            )
