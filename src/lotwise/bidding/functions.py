"""New prices for a price function: Mansouri (2014), section 5.3.

Each price moves between the last one and the announced one, and the function as a whole may stand
no further above the announced prices than it did at its minimum quantities.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from lotwise.bidding.advice import Offer, change_of
from lotwise.bidding.floor import Floor, rounded_down
from lotwise.bidding.position import Function, Position, units
from lotwise.bidding.programs import function_program, optimum
from lotwise.market.arrays import Floats
from lotwise.market.faults import listing
from lotwise.solver import Program

# In Rrt, r is the quantity at which profit is counted and t that at which the bid must compete.
RISKS = tuple(f"R{profit}{contest}" for profit in "123" for contest in "123")


@dataclass(frozen=True, eq=False)
class Repriced:
    """Signed unit prices, and the quantities at which they earn most."""

    price: Floats
    quantity: Floats


def by_quantity(
    function: Function, prices: Floats, floor: Floor, *, keep_lots: bool, program: bool
) -> Repriced | None:
    """QPMBD. Proposition 5.3's closed form is optimal only where every lot is kept."""
    if keep_lots and (function.low > function.high).any():
        return None
    if keep_lots and not program:
        quantity = np.where(prices >= function.cost, function.high, function.low)
        if quantity.any():
            weight = np.divide(
                function.last_low, quantity, np.ones(len(prices)), where=quantity > 0
            )
            price = prices + weight * (function.last - prices)
            if floor.met(float(price @ quantity), float(function.cost @ quantity)):
                return Repriced(price, quantity)
        if not (quantity.any() and floor.is_relative):
            return None
    found = function_program(function, prices, floor, keep_lots=keep_lots)
    if found is None or not (function.last_low.any() or (prices >= function.cost).any()):
        return None
    # Many prices give this revenue. Each takes the same share of its room, whatever the solver.
    quantity, revenue = found
    least, room = np.minimum(prices, function.last), abs(prices - function.last)
    share = (revenue - least @ quantity) / (room @ quantity) if room @ quantity else 0.0
    price = least + np.clip(share, 0, 1) * room
    return Repriced(np.where(quantity > 0, price, function.last), quantity)


def by_risk(
    function: Function, prices: Floats, floor: Floor, risk: str, *, program: bool
) -> Repriced | None:
    """RPMBD with every lot kept. Without its floor it is a fractional knapsack."""
    low, high = function.low, function.high
    if (low > high).any():
        return None
    counted, contested = ((low, (low + high) / 2, high)[int(level) - 1] for level in risk[1:])
    least, most = np.minimum(prices, function.last), np.maximum(prices, function.last)
    # A price that counts for nothing and costs nothing has no reason to move.
    idle = (counted == 0) & (contested == 0)
    least, most = (np.where(idle, function.last, end) for end in (least, most))
    limit = float(function.last_low @ (function.last - prices) + contested @ prices)
    cost = float(function.cost @ low)
    if not program:
        price = _fill(least, most, counted, contested, limit)
        if floor.met(float(price @ low), cost):
            return Repriced(price, counted)
    rows = floor.rows()
    found = optimum(
        Program(
            cost=-counted,
            lower=least,
            upper=most,
            integer=np.zeros(len(low), dtype=bool),
            matrix=sparse.csc_array(np.array([-contested, *(a * low for a, _, _ in rows)])),
            row_lower=np.array([-limit, *(c - b * cost for _, b, c in rows)]),
            row_upper=np.full(1 + len(rows), np.inf),
        )
    )
    return None if found is None else Repriced(found, counted)


def _fill(least: Floats, most: Floats, gain: Floats, weight: Floats, limit: float) -> Floats:
    worth = np.divide(gain, weight, np.full(len(gain), np.inf), where=weight > 0)
    order = np.argsort(-worth, kind="stable")
    room = (weight * (most - least))[order]
    taken = np.clip(limit - weight @ least - (np.cumsum(room) - room), 0, room)
    price = most.copy()
    weighed = weight[order] > 0
    price[order[weighed]] = least[order[weighed]] + taken[weighed] / weight[order[weighed]]
    return price


def describe(
    position: Position,
    function: Function,
    prices: Floats,
    found: Repriced | None,
    floor: Floor,
    *,
    keep_lots: bool,
) -> tuple[Offer, list[dict[str, Any]]]:
    if found is None:
        reason = _why_withdraw(function, prices, floor)
        return Offer(bid=function.name, action="withdraw", reason=reason), []
    sign, quantity = position.sign, found.quantity
    names = [position.market.lots.names[lot] for lot in function.lot.tolist()]
    price = np.array([rounded_down(each, 6) for each in found.price.tolist()])
    kept = (quantity > 0) | keep_lots
    margin = (found.price - function.cost) * kept
    asked, before = (sign * float(each @ quantity) for each in (found.price, function.last))
    moved = sign * (price - function.last) * kept
    parts = [
        f"{verb} {listing(names[at] for at in np.flatnonzero(where))}"
        for verb, where in (("rises on", moved > 1e-9), ("falls on", moved < -1e-9))
        if where.any()
    ]
    reason = (
        f"The unit price {', and '.join(parts)}, towards the announced price."
        if parts
        else "The prices stay: none can gain without making the bid less competitive."
    )
    if not kept.all():
        reason += f" Leaving out {listing(names[at] for at in np.flatnonzero(~kept))} earns more."
    offer = Offer(
        bid=function.name,
        action="bid",
        reason=reason,
        quantities={name: units(q) for name, q in zip(names, quantity, strict=True) if q},
        price=round(asked, 6),
        last_price=round(before, 6),
        change=change_of(asked, before),
        profit=round(float(margin @ quantity), 6) + 0.0,
        least_profit=round(
            float(np.minimum(margin * function.low, margin * function.high).sum()), 6
        ),
    )
    return offer, _rows(position, function, names, sign * price, np.flatnonzero(kept).tolist())


def _rows(
    position: Position, function: Function, names: list[str], price: Floats, kept: list[int]
) -> list[dict[str, Any]]:
    bids = position.market.bids
    rows = [
        {
            "bidder": position.name,
            "bid": function.name,
            "lot": names[at],
            "price": float(price[at]) + 0.0,
            "min_quantity": units(function.low[at]),
            "max_quantity": units(function.high[at]),
            **position.sets_of(function.bid),
        }
        for at in kept
    ]
    if fixed := float(bids.lump_sum[function.bid]):
        rows[0]["fixed_cost"] = fixed
    return rows


def _why_withdraw(function: Function, prices: Floats, floor: Floor) -> str:
    if (function.low > function.high).any():
        return "Its minimum quantities do not fit the lots."
    if not function.last_low.any() and (prices < function.cost).all():
        side = "covers your cost" if floor.sign > 0 else "is within its value to you"
        return f"No announced price on its lots {side}."
    return f"No competitive prices for it earn {floor}."
