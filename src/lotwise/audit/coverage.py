"""Each lot is covered as the market asks, and the unawarded units are listed."""

from __future__ import annotations

import math
from fractions import Fraction

from lotwise.audit.ledger import DIVISIBLE_PRECISION, ZERO, Entry, Ledger, exact, shown, total


def check_coverage(ledger: Ledger) -> Fraction:
    """Returns the reserve value of the unawarded units."""
    market, lots = ledger.market, ledger.market.lots
    by_lot: list[list[Entry]] = [[] for _ in range(len(lots))]
    for entry in ledger.entries:
        by_lot[entry.lot].append(entry)
    listed = _listed_as_unawarded(ledger)
    optional = market.settings.selling or ledger.award.allow_shortfall
    reserves = []
    for lot, entries in enumerate(by_lot):
        name, quantity = ledger.lot(lot), exact(lots.quantity[lot])
        blur = DIVISIBLE_PRECISION * (len(entries) + 1) if lots.divisible[lot] else ZERO
        given = total(entry.quantity for entry in entries)
        short = max(quantity - given, ZERO)
        has_reserve = not math.isnan(lots.reserve[lot])
        if given > quantity + blur and not market.settings.surplus_allowed:
            ledger.fault(f"Lot {name} has {shown(quantity)} units, but {shown(given)} are awarded.")
        if short > blur and not (optional or has_reserve) and market.bid_on[lot]:
            ledger.fault(
                f"Lot {name} needs {shown(quantity)} units, but {shown(given)} are awarded."
            )
        if not lots.split[lot] and any(entry.quantity < quantity - blur for entry in entries):
            ledger.fault(f"Lot {name} may not be split, but a bid gets only part of it.")
        if short or lot in listed:
            ledger.expect(f"The unawarded quantity of lot {name}", listed.get(lot, 0), short, blur)
        if short and has_reserve:
            reserves.append(short * exact(lots.reserve[lot]))
    return total(reserves)


def _listed_as_unawarded(ledger: Ledger) -> dict[int, float]:
    listed: dict[int, float] = {}
    for line in ledger.award.unawarded:
        lot = ledger.market.lots.names.find(line.lot)
        if lot < 0 or lot in listed:
            ledger.fault(f"The unawarded lot {line.lot!r} is unknown or listed twice.")
        listed[lot] = line.quantity
    return listed
