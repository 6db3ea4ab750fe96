"""Bills add up to the payments, follow the lots' amounts, and keep within the reserves."""

from __future__ import annotations

import math
from collections import defaultdict
from fractions import Fraction

from lotwise.audit.ledger import ZERO, Ledger, exact, shown, total
from lotwise.market.names import key
from lotwise.market.results.shares import NO_BUYER, Shares


def check(ledger: Ledger) -> None:
    shares, names = ledger.award.shares, ledger.market.lots.names
    if shares is None or ledger.faults:
        return
    if shares.method not in ("max-gain", "min-loss", "shapley"):
        ledger.fault(f"The shares have the unknown method {shares.method!r}.")
    elif set(shares.lots) != set(names) or [each.lot for each in shares.lot_ranges] != list(names):
        ledger.fault("The shares do not give one amount for each lot, with its range.")
    elif any(winner.payment is None for winner in ledger.award.bidders):
        ledger.fault("There are shares, though not every payment is known.")
    else:
        amounts = [exact(shares.lots[name]) for name in names]
        _check_balance(ledger, amounts)
        _check_bills(ledger, shares, amounts)
        _check_limits(ledger, shares, amounts)


def _check_balance(ledger: Ledger, amounts: list[Fraction]) -> None:
    """In all to the cent; and no lot pays for a winner with which it has nothing to do."""
    bidders = ledger.market.bidders.names
    paid = {bidders.find(each.bidder): exact(each.payment or 0) for each in ledger.award.bidders}
    if total(amounts) != total(paid.values()):
        ledger.fault(
            f"The lots' shares add up to {shown(total(amounts))}, but the payments to "
            f"{shown(total(paid.values()))}."
        )
        return
    suppliers = defaultdict(set)
    for entry in ledger.entries:
        suppliers[entry.lot].add(entry.bidder)
    for lot, amount in enumerate(amounts):
        if amount and lot not in suppliers:
            ledger.fault(f"Lot {ledger.lot(lot)} is unawarded, yet has a share of {shown(amount)}.")
    left = set(paid)
    while left:
        circle: set[int] = set()
        lots: set[int] = set()
        fresh = {min(left)}
        while fresh:
            circle |= fresh
            found = {entry.lot for bidder in fresh for entry in ledger.by_bidder[bidder]} - lots
            lots |= found
            fresh = {bidder for lot in found for bidder in suppliers[lot]} - circle
        left -= circle
        billed, due = total(amounts[lot] for lot in lots), total(paid[each] for each in circle)
        if abs(billed - due) > ledger.cent * (len(lots) + len(circle)):
            ledger.fault(
                f"The lots of {ledger.bidder(min(circle))}, and of the winners that share them, are "
                f"billed {shown(billed)} for payments of {shown(due)}."
            )


def _check_bills(ledger: Ledger, shares: Shares, amounts: list[Fraction]) -> None:
    due: defaultdict[str, Fraction] = defaultdict(Fraction)
    for owner, amount in zip(ledger.market.lots.table.texts("buyer"), amounts, strict=True):
        due[key(owner or NO_BUYER)] += amount
    ranged = {each.buyer for each in shares.buyer_ranges}
    if sorted(map(key, shares.buyers)) != sorted(due) or ranged != set(shares.buyers):
        ledger.fault("The shares do not give one bill for each buyer, with its range.")
        return
    for buyer, bill in shares.buyers.items():
        ledger.expect(f"The bill of {buyer}", bill, due[key(buyer)], ZERO)
    blur = ledger.cent * len(amounts)
    for each in shares.buyer_ranges if shares.in_price_set else ():
        if not exact(each.lowest) - blur <= due[key(each.buyer)] <= exact(each.highest) + blur:
            ledger.fault(f"The bill of {each.buyer} lies outside the range given for it.")


def _check_limits(ledger: Ledger, shares: Shares, amounts: list[Fraction]) -> None:
    market = ledger.market
    units = [ZERO] * len(amounts)
    for entry in ledger.entries:
        units[entry.lot] += entry.quantity
    for lot, name in enumerate(market.lots.names):
        reserve, wanted = (
            market.lots.reserve[lot],
            min(units[lot], exact(market.lots.quantity[lot])),
        )
        if math.isnan(reserve) or name in shares.off_reserve:
            continue
        if market.settings.sign * (amounts[lot] - wanted * exact(reserve)) > ledger.cent:
            ledger.fault(
                f"The share of lot {name}, {shown(amounts[lot])}, is past its reserve, and the "
                "result does not say so."
            )
    for each in shares.lot_ranges if shares.in_price_set else ():
        amount, blur = (
            exact(shares.lots[each.lot]),
            2 * ledger.cent + exact(abs(each.highest)) / 10**7,
        )
        if not exact(each.lowest) - blur <= amount <= exact(each.highest) + blur:
            ledger.fault(f"The share of lot {each.lot} lies outside the range given for it.")
