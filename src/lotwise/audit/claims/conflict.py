"""A conflict names hard rules and lots that must be filled, and counts their units rightly."""

from __future__ import annotations

import math

from lotwise.audit.ledger import ZERO, Ledger, exact, total


def check(ledger: Ledger) -> None:
    market, conflict = ledger.market, ledger.award.conflict
    if conflict is None:
        return
    if ledger.award.status != "infeasible":
        ledger.fault(f"The result names a conflict, but its status is {ledger.award.status}.")
    hard = {rule.name for rule in market.rules if rule.penalty is None}
    for name in conflict.rules:
        if name not in hard:
            ledger.fault(f"The conflict names {name!r}, which is not a hard rule in force.")
    lots = [market.lots.names.find(name) for name in conflict.lots]
    for name, lot in zip(conflict.lots, lots, strict=True):
        if lot < 0 or market.settings.selling or not math.isnan(market.lots.reserve[lot]):
            ledger.fault(f"The conflict names {name!r}, which is not a lot that must be filled.")
    if conflict.demand is not None and min(lots, default=0) >= 0:
        demand = total(exact(market.lots.quantity[lot]) for lot in lots)
        ledger.expect("The demand in the conflict", conflict.demand, demand, ZERO)
        if conflict.available is not None and exact(conflict.available) >= demand:
            ledger.fault("The conflict says that its lots' demand can be met.")
