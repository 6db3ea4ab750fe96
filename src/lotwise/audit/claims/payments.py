"""Payments follow from the stated re-solves, and no winner does worse than it bid.

The re-solves' own optima are taken as stated, as the award's bound is.
"""

from __future__ import annotations

from fractions import Fraction

from lotwise.audit.ledger import ZERO, Ledger, exact, shown, total
from lotwise.market.results.allocation import Winner
from lotwise.market.results.payments import Absence, Payments


def check(ledger: Ledger) -> None:
    award, payments = ledger.award, ledger.award.payments
    if payments is None or payments.method == "bid" or award.objective is None:
        return
    if payments.method not in ("vcg", "core"):
        ledger.fault(f"The payment rule {payments.method!r} is unknown.")
    elif [each.bidders for each in payments.without] != [(each.bidder,) for each in award.bidders]:
        ledger.fault("The payments do not state one re-solve for each winner.")
    else:
        for winner, absence in zip(award.bidders, payments.without, strict=True):
            _check_winner(ledger, payments, winner, absence)
        for coalition in payments.coalitions:
            _check_coalition(ledger, coalition)
        _check_total(ledger, payments)


def _premium(ledger: Ledger, winner: Winner, payment: float) -> Fraction:
    return ledger.market.settings.sign * (exact(payment) - exact(winner.amount))


def _worsening(ledger: Ledger, objective: float) -> Fraction:
    return max(ledger.market.settings.sign * (exact(objective) - ledger.objective), ZERO)


def _rounding(ledger: Ledger, payments: int) -> Fraction:
    """An amount may be rounded either way, and a payment and an objective to the nearest."""
    return ledger.cent * (1 + 3 * payments) / 2 + abs(ledger.objective) / 10**10


def _check_winner(ledger: Ledger, payments: Payments, winner: Winner, absence: Absence) -> None:
    name, within = winner.bidder, _rounding(ledger, 1)
    if winner.payment is None or not absence.possible:
        if winner.payment is not None or absence.possible:
            ledger.fault(f"{name} must have a payment exactly if an award exists without it.")
        return
    premium = _premium(ledger, winner, winner.payment)
    if premium < 0:
        ledger.fault(
            f"The payment of {name}, {shown(winner.payment)}, is worse for it than its bid."
        )
    low, high = winner.payment_low, winner.payment_high
    if (low is not None and winner.payment < low) or (high is not None and winner.payment > high):
        ledger.fault(f"The payment of {name} lies outside its own interval.")
    proven = low is None and high is None
    if payments.proven and not proven:
        ledger.fault(f"The payments are called proven, but that of {name} is an interval.")
    least = ZERO if absence.bound is None else _worsening(ledger, absence.bound)
    most = least if absence.objective is None else _worsening(ledger, absence.objective)
    if proven and (absence.objective is None or most - least > within or not _tight(ledger)):
        ledger.fault(f"The payment of {name} is given as exact, but the solves behind it are not.")
    if premium > most + within or (payments.method == "vcg" and abs(premium - least) > within):
        ledger.fault(
            f"{name} gets a premium of {shown(premium)}, but without it the objective worsens by "
            f"{shown(least)}."
        )


def _tight(ledger: Ledger) -> bool:
    return ledger.award.status == "optimal" or (
        ledger.award.bound is not None
        and abs(exact(ledger.award.bound) - ledger.objective) <= ledger.cent
    )


def _check_coalition(ledger: Ledger, coalition: Absence) -> None:
    members = [each for each in ledger.award.bidders if each.bidder in coalition.bidders]
    names = ", ".join(coalition.bidders)
    if len(members) != len(coalition.bidders) or coalition.objective is None:
        ledger.fault(f"The coalition of {names} is not a set of winners with an objective.")
        return
    premiums = total(
        _premium(ledger, each, each.payment) for each in members if each.payment is not None
    )
    worth = _worsening(ledger, coalition.objective)
    if abs(premiums - worth) > _rounding(ledger, len(members)):
        ledger.fault(
            f"{names} get premiums of {shown(premiums)}, but are said to be held to {shown(worth)}."
        )


def _check_total(ledger: Ledger, payments: Payments) -> None:
    paid = [exact(each.payment) for each in ledger.award.bidders if each.payment is not None]
    if len(paid) == len(ledger.award.bidders):
        ledger.expect("The total of the payments", payments.total, total(paid), ZERO)
    elif payments.total is not None:
        ledger.fault("The payments have a total, but some winner's payment has no limit.")
