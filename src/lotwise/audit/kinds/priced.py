"""The terms of unit bids and packages."""

from __future__ import annotations

import math
from collections import defaultdict
from fractions import Fraction

import numpy as np

from lotwise.audit.ledger import ZERO, Entry, Ledger, exact, shown, total
from lotwise.market.bids import Sets
from lotwise.market.faults import listing


def check(ledger: Ledger) -> None:
    bids = ledger.market.bids
    accepted: defaultdict[int, dict[int, Entry]] = defaultdict(dict)
    for entry in ledger.entries:
        bid = bids.find(entry.bidder, entry.bid)
        if bid >= 0:
            accepted[bid][entry.lot] = entry
    stated = {
        column: ledger.market.tables["bids"].numbers(column)
        for column in ("price", "rate_per_mile", "min_charge", "fixed_cost")
    }
    package_prices = ledger.market.tables["packages"].numbers("price")
    for bid, entries in accepted.items():
        bidder = int(bids.bidder[bid])
        ledger.accepted[bidder] += 1
        lines = range(bids.starts[bid], bids.starts[bid + 1])
        for line in lines:
            _check_range(ledger, bid, line, entries.get(int(bids.lines.lot[line])))
        if bids.package[bid]:
            _split_price(ledger, exact(package_prices[bids.lines.record[lines[0]]]), lines, entries)
            continue
        for line in lines:
            terms = {column: values[bids.lines.record[line]] for column, values in stated.items()}
            if not math.isnan(terms["fixed_cost"]):
                ledger.overhead[bidder] += exact(terms["fixed_cost"])
            if won := entries.get(int(bids.lines.lot[line])):
                won.money = won.quantity * _unit_price(terms, ledger.market.lots.miles[won.lot])
                won.discountable = True
    _check_groups(ledger, _memberships(bids.groups, list(accepted)))
    _check_plans(ledger, _memberships(bids.plans, list(accepted)))


def _unit_price(terms: dict[str, float], miles: float) -> Fraction:
    by_mile = math.isnan(terms["price"])
    price = exact(terms["rate_per_mile"]) * exact(miles) if by_mile else exact(terms["price"])
    return price if math.isnan(terms["min_charge"]) else max(price, exact(terms["min_charge"]))


def _check_range(ledger: Ledger, bid: int, line: int, entry: Entry | None) -> None:
    bids = ledger.market.bids
    low, high = exact(bids.lines.low[line]), exact(bids.lines.high[line])
    quantity, blur = (ZERO, ZERO) if entry is None else (entry.quantity, entry.blur)
    if entry is not None:
        entry.claimed = True
    if not low - blur <= quantity <= high + blur:
        offered = shown(low) if low == high else f"{shown(low)} to {shown(high)}"
        ledger.fault(
            f"Bid {bids.names[bid]!r} of {ledger.bidder(bids.bidder[bid])} gets {shown(quantity)} "
            f"of lot {ledger.lot(bids.lines.lot[line])}, but it is for {offered}."
        )


def _split_price(ledger: Ledger, price: Fraction, lines: range, entries: dict[int, Entry]) -> None:
    """By baseline value if every lot has one, else by quantity."""
    market = ledger.market
    weights = {
        int(market.bids.lines.lot[line]): exact(market.bids.lines.low[line]) for line in lines
    }
    if not any(math.isnan(market.lots.baseline[lot]) for lot in weights):
        values = {lot: units * exact(market.lots.baseline[lot]) for lot, units in weights.items()}
        weights = values if total(values.values()) > 0 else weights
    whole = total(weights.values())
    for lot, entry in entries.items():
        if whole and lot in weights:
            entry.money = price * weights[lot] / whole


def _memberships(sets: Sets, accepted: list[int]) -> dict[int, set[int]]:
    """The sets of each accepted bid that is in any."""
    inside = np.isin(sets.bid, accepted)
    found: defaultdict[int, set[int]] = defaultdict(set)
    for bid, member_of in zip(
        sets.bid[inside].tolist(), sets.member_of[inside].tolist(), strict=True
    ):
        found[bid].add(member_of)
    return found


def _check_groups(ledger: Ledger, groups_of: dict[int, set[int]]) -> None:
    bids = ledger.market.bids
    members = defaultdict(list)
    for bid, groups in groups_of.items():
        for group in groups:
            members[group].append(repr(bids.names[bid]))
    for group, names in members.items():
        if len(names) > 1:
            ledger.fault(
                f"{ledger.bidder(bids.groups.bidder[group])} wins the bids {listing(names)}, but only "
                f"one in its group {bids.groups.names[group]!r} may win."
            )


def _check_plans(ledger: Ledger, plans_of: dict[int, set[int]]) -> None:
    common: dict[int, set[int]] = {}
    for bid, plans in plans_of.items():
        bidder = int(ledger.market.bids.bidder[bid])
        common[bidder] = common.get(bidder, plans) & plans
    for bidder, plans in common.items():
        if not plans:
            ledger.fault(f"{ledger.bidder(bidder)} wins bids from more than one of its plans.")
