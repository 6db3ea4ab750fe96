"""The audit, step by step."""

from __future__ import annotations

import math

from lotwise.audit import kinds
from lotwise.audit.claims import conflict
from lotwise.audit.coverage import check_coverage
from lotwise.audit.ledger import DIVISIBLE_PRECISION, ZERO, Entry, Ledger, exact, shown
from lotwise.audit.rules import adjustments, check_rules
from lotwise.audit.totals import check_amounts, check_proof
from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.plugins import modules_of


class AuditError(RuntimeError):
    """An award failed its audit and was withheld. `faults` says how."""

    def __init__(self, faults: list[str]) -> None:
        super().__init__(faults)
        self.faults = tuple(faults)

    def __str__(self) -> str:
        return "The award failed its audit and was withheld: " + " ".join(self.faults[:5])


def verify(market: Market, award: Award) -> list[str]:
    """Every way in which the award breaks the market's terms or misstates a figure.

    An empty list means that it passed. The bound is checked for consistency, not proven again.
    """
    market = market.as_in(award)
    ledger = Ledger(market, award)
    if not award.found:
        if award.awards or award.bidders or award.total is not None:
            ledger.fault(f"The status is {award.status}, yet the result holds an award.")
        conflict.check(ledger)
        return ledger.faults
    _enter_lines(ledger)
    for check in kinds.SUPPLIERS:
        check(ledger)
    for entry in ledger.entries:
        if not entry.claimed:
            ledger.fault(
                f"{ledger.bidder(entry.bidder)} made no bid {entry.bid!r} on lot {ledger.lot(entry.lot)}."
            )
    for check in kinds.MODIFIERS:
        check(ledger)
    _check_bidders(ledger)
    reserves, penalties = check_coverage(ledger), check_rules(ledger)
    total = check_amounts(ledger)
    ledger.objective = total + reserves + adjustments(ledger) + market.settings.sign * penalties
    check_proof(ledger)
    for module in modules_of("lotwise.audit.claims"):
        module.check(ledger)
    return ledger.faults


def _enter_lines(ledger: Ledger) -> None:
    market, seen = ledger.market, set()
    for line in ledger.award.awards:
        bidder, lot = market.bidders.names.find(line.bidder), market.lots.names.find(line.lot)
        if bidder < 0 or lot < 0:
            unknown = f"bidder {line.bidder!r}" if bidder < 0 else f"lot {line.lot!r}"
            ledger.fault(f"The award names the {unknown}, which the market does not have.")
        elif not 0 < line.quantity < math.inf:
            ledger.fault(f"{line.bidder} gets {line.quantity} units of lot {line.lot}.")
        elif (bidder, key(line.bid), lot) in seen:
            ledger.fault(f"Bid {line.bid!r} of {line.bidder} is listed twice for lot {line.lot}.")
        else:
            seen.add((bidder, key(line.bid), lot))
            quantity, divisible = exact(line.quantity), market.lots.divisible[lot]
            if quantity.denominator > 1 and not divisible:
                ledger.fault(
                    f"{line.bidder} gets {shown(quantity)} of lot {line.lot}, which comes in whole units."
                )
            blur = DIVISIBLE_PRECISION if divisible else ZERO
            ledger.add(Entry(bidder, line.bid, lot, quantity, blur, line.amount))


def _check_bidders(ledger: Ledger) -> None:
    bidders = ledger.market.bidders
    for bidder in ledger.by_bidder:
        ledger.overhead[bidder] += exact(bidders.fixed_cost[bidder])
        if ledger.accepted[bidder] > bidders.max_bids[bidder]:
            ledger.fault(
                f"{ledger.bidder(bidder)} wins {ledger.accepted[bidder]} bids, but its max_bids is "
                f"{shown(bidders.max_bids[bidder])}."
            )
