"""The thesis's Algorithms 2 and 3 and its swap, compiled.

`by_bid` and `by_lot` are the units offered, as (starts, indices, values) by column and by row.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from lotwise.solver.kernels import inner_kernel, kernel
from lotwise.solver.program import Flags, Floats

_NOTHING = 1e-9


@inner_kernel
def _set(by_bid: Any, chosen: Flags, given: Floats, bid: int, on: bool) -> None:
    starts, lot, units = by_bid
    chosen[bid] = on
    for k in range(starts[bid], starts[bid + 1]):
        given[lot[k]] += units[k] if on else -units[k]


@inner_kernel
def _fits(by_bid: Any, limit: Floats, given: Floats, bid: int) -> bool:
    starts, lot, units = by_bid
    for k in range(starts[bid], starts[bid + 1]):
        if given[lot[k]] + units[k] > limit[lot[k]] + _NOTHING:
            return False
    return True


@inner_kernel
def _use(by_bid: Any, demand: Floats, given: Floats, prices: Floats, bid: int, rule: int) -> float:
    """The shortage that a bid makes up: in units or money (odd rules), whole or as shares (2, 3)."""
    starts, lot, units = by_bid
    total = 0.0
    for k in range(starts[bid], starts[bid + 1]):
        short = demand[lot[k]] - given[lot[k]]
        if short > _NOTHING:
            weight = prices[lot[k]] if rule % 2 else 1.0
            total += weight * min(units[k], short) / (short if rule >= 2 else 1.0)
    return total


@kernel
def _supplied(by_bid: Any, limit: Floats, chosen: Flags) -> Floats:
    """The units of each lot, after dropping any chosen bid that goes over a limit."""
    given = np.zeros(len(limit))
    for bid in range(len(chosen)):
        if chosen[bid]:
            chosen[bid] = _fits(by_bid, limit, given, bid)
            if chosen[bid]:
                _set(by_bid, chosen, given, bid, chosen[bid])
    return given


@kernel
def repair(
    by_bid: Any, by_lot: Any, price: Floats, demand: Floats, limit: Floats, prices: Floats,
    chosen: Flags, lot_rule: int, bid_rule: int, barred: int,
) -> bool:  # fmt: skip
    """Add bids until no lot is short, then drop the redundant ones. False if it gets stuck.

    The lot rules take the largest shortage, the scarcest lot, the most plentiful, or the costliest
    shortage. The bid rules are those of `_use`, for each unit of price.
    """
    starts, bids, units = by_lot
    given, plenty = _supplied(by_bid, limit, chosen), np.zeros(len(demand))
    for lot in range(len(demand)):
        for k in range(starts[lot], starts[lot + 1]):
            plenty[lot] += units[k] / max(demand[lot], _NOTHING)
    while True:
        neediest, need = -1, -np.inf
        for lot in range(len(demand)):
            short = demand[lot] - given[lot]
            score = (short, -plenty[lot], plenty[lot], prices[lot] * short)[lot_rule]
            if short > _NOTHING and score > need:
                neediest, need = lot, score
        if neediest < 0:
            break
        best, most = -1, -1.0
        for k in range(starts[neediest], starts[neediest + 1]):
            bid = bids[k]
            if not chosen[bid] and bid != barred and _fits(by_bid, limit, given, bid):
                value = _use(by_bid, demand, given, prices, bid, bid_rule) / price[bid]
                if value > most:
                    best, most = bid, value
        if best < 0:
            return False
        _set(by_bid, chosen, given, best, True)
    kept = np.zeros(len(chosen), np.bool_)
    while True:
        dearest = -1
        for bid in range(len(chosen)):
            if chosen[bid] and not kept[bid] and (dearest < 0 or price[bid] > price[dearest]):
                dearest = bid
        if dearest < 0:
            return True
        _set(by_bid, chosen, given, dearest, False)
        if _use(by_bid, demand, given, prices, dearest, 0) > 0:
            _set(by_bid, chosen, given, dearest, True)
            kept[dearest] = True


@inner_kernel
def _drop_one(
    by_bid: Any, by_lot: Any, price: Floats, demand: Floats, given: Floats, chosen: Flags, sign: float
) -> int:  # fmt: skip
    """On the satisfied lot with the least surplus, drop the winner of most use, or least (sign -1)."""
    starts, bids, _ = by_lot
    tightest, surplus = -1, np.inf
    for lot in range(len(demand)):
        if demand[lot] > 0 and -_NOTHING <= given[lot] - demand[lot] < surplus:
            tightest, surplus = lot, given[lot] - demand[lot]
    if tightest < 0:
        return -1
    dropped, most = -1, -np.inf
    for k in range(starts[tightest], starts[tightest + 1]):
        bid = bids[k]
        if chosen[bid]:
            _set(by_bid, chosen, given, bid, False)
            value = sign * _use(by_bid, demand, given, demand, bid, 0) / price[bid]
            _set(by_bid, chosen, given, bid, True)
            if value > most:
                dropped, most = bid, value
    if dropped >= 0:
        _set(by_bid, chosen, given, dropped, False)
    return dropped


@kernel
def unsatisfy(
    by_bid: Any, by_lot: Any, price: Floats, demand: Floats, limit: Floats, chosen: Flags, ratio: float
) -> None:  # fmt: skip
    """Drop winners until under `ratio` of the lots are satisfied, to give the repairs more say."""
    given = _supplied(by_bid, limit, chosen)
    while True:
        lots = satisfied = 0
        for lot in range(len(demand)):
            lots += demand[lot] > 0
            satisfied += demand[lot] > 0 and given[lot] >= demand[lot] - _NOTHING
        if (
            satisfied < ratio * lots
            or _drop_one(by_bid, by_lot, price, demand, given, chosen, 1.0) < 0
        ):
            return


@kernel
def weakest(
    by_bid: Any, by_lot: Any, price: Floats, demand: Floats, limit: Floats, chosen: Flags
) -> int:
    """Drop the winner that the swap takes out, and return it, or -1."""
    return _drop_one(by_bid, by_lot, price, demand, _supplied(by_bid, limit, chosen), chosen, -1.0)
