"""Conditional discounts: each line gets the best one reached that covers its lot."""

from __future__ import annotations

from fractions import Fraction

from lotwise.audit.ledger import Ledger, exact, limit_precision, total
from lotwise.market.discounts import Discount


def check(ledger: Ledger) -> None:
    reached = [discount for discount in ledger.market.discounts if _reached(ledger, discount)]
    for bidder in {discount.bidder for discount in reached}:
        own = [discount for discount in reached if discount.bidder == bidder]
        for entry in ledger.by_bidder.get(bidder, ()):
            best = max((each.percent for each in own if each.lots[entry.lot]), default=0)
            if entry.discountable:
                entry.money *= 1 - exact(best) / 100


def _reached(ledger: Ledger, discount: Discount) -> bool:
    entries = [
        each for each in ledger.by_bidder.get(discount.bidder, ()) if discount.lots[each.lot]
    ]
    if discount.measure == "lots":
        measure = Fraction(len({entry.lot for entry in entries}))
    elif discount.measure == "quantity":
        measure = total(entry.quantity + entry.blur for entry in entries)
    else:
        measure = total(entry.money + entry.money_blur for entry in entries)
    threshold = exact(discount.threshold)
    return measure >= threshold - limit_precision(threshold)
