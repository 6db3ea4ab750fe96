"""Each amount, the total, and what the result says of its own quality."""

from __future__ import annotations

import math
from fractions import Fraction

from lotwise.audit.ledger import DIVISIBLE_PRECISION, ZERO, Ledger, exact, shown, total
from lotwise.market.award import OPTIMAL_GAP


def check_amounts(ledger: Ledger) -> Fraction:
    """Returns the exact total. A part may be rounded either way, so that the parts add up."""
    award, cent = ledger.award, ledger.cent
    for bidder, entries in ledger.by_bidder.items():
        ledger.amounts[bidder] = ledger.overhead[bidder] + total(entry.money for entry in entries)
    for entry in ledger.entries:
        if entry.stated_amount is not None and entry.claimed:
            what = f"The amount of {ledger.bidder(entry.bidder)} on lot {ledger.lot(entry.lot)}"
            ledger.expect(what, entry.stated_amount, entry.money, cent + entry.money_blur)
    blur, listed = _money_blur(ledger), set()
    for winner in award.bidders:
        bidder = ledger.market.bidders.names.find(winner.bidder)
        if bidder not in ledger.amounts or bidder in listed:
            ledger.fault(f"{winner.bidder} is listed among the winners twice, or with no award.")
            continue
        listed.add(bidder)
        ledger.expect(
            f"The amount of {winner.bidder}", winner.amount, ledger.amounts[bidder], cent + blur
        )
        if award.payments is None or award.payments.method == "bid":
            ledger.expect(
                f"The payment of {winner.bidder}", winner.payment, exact(winner.amount), ZERO
            )
    for bidder in sorted(ledger.amounts.keys() - listed):
        ledger.fault(f"{ledger.bidder(bidder)} has an award but is not listed among the winners.")
    true_total = total(ledger.amounts.values())
    faults = len(ledger.faults)
    ledger.expect("The total", award.total, true_total, cent / 2 + blur)
    if len(ledger.faults) == faults:
        billed = total(exact(winner.amount) for winner in award.bidders)
        ledger.expect("The sum of the winners' amounts", award.total, billed, ZERO)
    return true_total


def check_proof(ledger: Ledger) -> None:
    award, sign = ledger.award, ledger.market.settings.sign
    if award.direction != ledger.market.settings.direction:
        ledger.fault(f"The result is of a market to {award.direction}, and this one is not.")
    ledger.expect(
        "The objective",
        award.objective,
        ledger.objective,
        ledger.cent / 2 + _objective_blur(ledger),
    )
    if award.objective is None:
        return
    if award.bound is None or award.gap is None:
        if award.status == "optimal":
            ledger.fault("The status is optimal, but no bound and gap support it.")
        return
    objective = exact(award.objective)
    distance, scale = sign * (objective - exact(award.bound)), max(abs(objective), Fraction(1))
    if distance < 0:
        ledger.fault(f"The bound {shown(award.bound)} is beaten by the award itself.")
    # Objective and bound are each rounded, and the gap is not.
    if (
        abs(exact(award.gap) * scale - distance)
        > ledger.cent * (1 + abs(exact(award.gap))) + scale / 10**11
    ):
        ledger.fault(
            f"The gap is given as {award.gap:.3g}, but it is {float(distance / scale):.3g}."
        )
    if award.status == "optimal" and award.gap > OPTIMAL_GAP:
        ledger.fault(f"The status is optimal, but the gap is {award.gap:.3g}.")


def _money_blur(ledger: Ledger) -> Fraction:
    """Divisible quantities are printed to nine places, a thousandth of what checks allow them."""
    return total(entry.money_blur for entry in ledger.entries) / 1000


def _objective_blur(ledger: Ledger) -> Fraction:
    market = ledger.market
    loose = [entry for entry in ledger.entries if entry.blur]
    reserves = (market.lots.reserve[entry.lot] for entry in loose)
    reserved = total(exact(abs(reserve)) for reserve in reserves if not math.isnan(reserve))
    penalties = total(exact(rule.penalty or 0) for rule in market.rules)
    per_unit = reserved + penalties * len(loose)
    return 2 * _money_blur(ledger) * (1 + penalties) + per_unit * DIVISIBLE_PRECISION / 1000
