"""Unit bids, volume tiers, price functions and packages.

A line's units are `base * switch + extra`. The switch is the bid's acceptance, so a minimum
quantity needs no row, and a package is the case in which nothing is extra.
"""

from __future__ import annotations

import numpy as np

from lotwise.clearing.draft import Draft
from lotwise.clearing.wins import follow, require_units
from lotwise.market.arrays import Flags, Floats, Ints, marked, totals
from lotwise.market.market import Market


def encode(draft: Draft) -> None:
    market = draft.market
    bids, lines = market.bids, market.bids.lines
    count, bid = len(bids), lines.bid
    base, high = _ranges(market)
    possible = base <= high
    high = np.where(possible, high, 0.0)
    whole = ~market.lots.divisible[lines.lot]
    alone = np.diff(bids.starts)[bid] == 1
    tied = _tied(market)

    # To win one line of whole units is to win at least one unit.
    base = np.where(alone & whole & (base == 0) & (high > 0) & (tied[bid] | (high == 1)), 1.0, base)
    base = np.where(possible, base, 0.0)
    bound = (base > 0) & ((lines.low > 0) | alone)
    usable = ~marked(bid[~possible & (lines.low > 0)], count) & marked(bid[high > 0], count)
    firm = marked(bid[bound], count)

    switched = np.flatnonzero(tied | firm | ~usable)
    base_money = totals(bid, np.where(bound, base * lines.price, 0.0), count)
    draft.accept[switched] = draft.add_columns(
        len(switched),
        upper=usable[switched],
        bidder=bids.bidder[switched],
        money=_to_decimal(bids.lump_sum + base_money)[switched],
    )
    switch = draft.accept[bid]
    own = np.flatnonzero((base > 0) & ~bound)
    switch[own] = draft.add_columns(
        len(own),
        bidder=draft.slot_bidder[own],
        money=_to_decimal(base * lines.price)[own],
        gate=switch[own],
    )
    based, open_ended = np.flatnonzero(base > 0), np.flatnonzero(high > base)
    extra = draft.add_columns(
        len(open_ended),
        upper=(high - base)[open_ended],
        integer=whole[open_ended],
        bidder=draft.slot_bidder[open_ended],
        money=lines.price[open_ended],
        gate=switch[open_ended],
    )
    draft.supply(based, switch[based], base[based])
    draft.supply(open_ended, extra, 1.0)
    draft.book(based, switch[based], (base * lines.price + _package_shares(market))[based])
    draft.book(open_ended, extra, lines.price[open_ended])
    _accept_only_with_units(draft, switched[~firm[switched] & usable[switched]])

    def start(x: Floats, units: Floats) -> None:
        won = np.flatnonzero(units[: len(lines)] > 0)
        for columns in (switch[won], draft.accept[bid[won]]):
            x[columns[columns >= 0]] = 1.0
        x[extra] = np.maximum(units[open_ended] - base[open_ended], 0.0)

    draft.hooks.start.append(start)


def _to_decimal(amounts: Floats) -> Floats:
    """Takes the float noise off sums and products, so that a solver can see whole cents."""
    clean = np.round(amounts, 6)
    return np.where(np.abs(clean - amounts) <= 4e-15 * np.abs(amounts), clean, amounts)


def _ranges(market: Market) -> tuple[Floats, Floats]:
    """The fewest and the most units of each line, if it has any."""
    lines, lots = market.bids.lines, market.lots
    quantity, whole = lots.quantity[lines.lot], ~lots.divisible[lines.lot]
    low = np.where(whole, np.ceil(lines.low), lines.low)
    high = np.where(whole, np.floor(lines.high), lines.high)
    low = np.where(lots.split[lines.lot], low, np.maximum(low, quantity))
    if not market.settings.surplus_allowed:
        return low, np.minimum(high, quantity)
    surplus_may_help = (
        bool(market.discounts or market.parts)
        or sum(min(each.percent, 0) for each in market.adjustments) <= -100
        or any(rule.is_share or rule.min > -np.inf for rule in market.rules)
    )
    if surplus_may_help:
        return low, high
    return low, np.where(lines.price < 0, high, np.minimum(high, np.maximum(low, quantity)))


def _tied(market: Market) -> Flags:
    """The bids whose acceptance matters beyond their units."""
    bids = market.bids
    capped = market.bidders.max_bids < np.inf
    in_sets = marked(np.concatenate([bids.groups.bid, bids.plans.bid]), len(bids))
    tied: Flags = bids.package | (bids.lump_sum != 0) | in_sets | capped[bids.bidder]
    return tied


def _package_shares(market: Market) -> Floats:
    """Each line's part of its package's price: by baseline value, else by quantity."""
    bids, lines = market.bids, market.bids.lines
    value = market.lots.baseline[lines.lot] * lines.low
    valued = totals(lines.bid, value, len(bids)) > 0  # false where a baseline is missing
    weight = np.where(valued[lines.bid], value, lines.low)
    whole = totals(lines.bid, weight, len(bids))
    rate = np.divide(
        bids.lump_sum, whole, out=np.zeros(len(bids)), where=bids.package & (whole > 0)
    )
    shares: Floats = rate[lines.bid] * weight
    return shares


def _accept_only_with_units(draft: Draft, loose: Ints) -> None:
    """A bid whose ranges all start at zero is accepted only when it gets something."""
    bids = draft.market.bids
    slots = np.flatnonzero(marked(loose, len(bids))[bids.lines.bid])
    key = np.searchsorted(loose, bids.lines.bid[slots])
    units = draft.sum_slots(draft.units, slots, key, len(loose))
    follow(draft, draft.accept[loose], units)
    if draft.money_may_help:
        paid = np.flatnonzero(bids.lump_sum[loose])
        require_units(draft, draft.accept[loose[paid]], units[paid])
