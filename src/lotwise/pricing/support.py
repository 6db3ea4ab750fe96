"""The price vectors that price the winners exactly: where every price system starts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.clearing.draft import Matrix, matrix_of
from lotwise.market.arrays import Flags, Floats, blank_as, marked
from lotwise.market.market import Market
from lotwise.pricing.clock import Clock
from lotwise.pricing.lexicographic import nearest_within
from lotwise.pricing.offers import Offers
from lotwise.pricing.region import Region, rows_of

_UNIT_NOISE = 1e-6


def supporting(
    offers: Offers, clock: Clock, *, capped: bool = True, aggregated: bool = False
) -> Region:
    """Prices for the goods, then the gains on the extras, as `Offers.distortions` has them.

    Unawarded lots are at their reserve, and twice-covered lots and unused groups at zero. No price
    is negative or, if `capped`, past its reserve. Where lots have several units, winners that
    share one may need a surplus; where even that fails, these limits give way as little as can be.
    """
    lower, upper = reserve_limits(offers.market, capped)
    unawarded, twice = offers.taken[: offers.lots] <= 0, covered_twice(offers)
    reserve = blank_as(offers.market.lots.reserve, 0.0)
    if not aggregated and (exact := _equilibrium(offers, lower, upper)):
        return exact
    pinned, pin = unawarded | twice, np.where(unawarded, reserve, 0.0)
    low, high = np.where(pinned, pin, lower), np.where(pinned, pin, upper)
    sharing = _sharing(offers)
    for gaining in (sharing & False, sharing)[: 1 + bool(sharing.any())]:
        if found := _region(offers, low, high, gaining, aggregated).inhabited():
            return found

    low, high = (np.where(unawarded, reserve, end) for end in (-np.inf, np.inf))
    region = _region(offers, low, high, sharing & False, aggregated).inhabited()
    region = region or _region(offers, low, high, sharing, aggregated).inhabited()
    assert region is not None, "winners with free prices and surpluses can always be priced"
    each, never = np.arange(offers.lots), np.full(offers.lots, np.inf)
    units = region.sizes[each]
    amounts = matrix_of(each, each, units, (offers.lots, region.width))
    for limit in ((lower, never), (-never, upper), (-never, np.where(twice, 0.0, np.inf))):
        region = nearest_within(region, amounts, units * limit[0], units * limit[1], clock)
    return region


def reserve_limits(market: Market, capped: bool = True) -> tuple[Floats, Floats]:
    """The least and the greatest unit price of each lot. Only a negative reserve goes below zero."""
    reserve = market.lots.reserve
    lower, upper = np.minimum(blank_as(reserve, 0.0), 0.0), np.full(len(reserve), np.inf)
    if not capped:
        return lower, upper
    if market.settings.selling:
        return blank_as(reserve, 0.0), upper
    return lower, blank_as(reserve, np.inf)


def covered_twice(offers: Offers) -> Flags:
    taken = offers.taken[: offers.lots]
    return (taken > 0) & (taken >= 2 * offers.market.lots.quantity - _UNIT_NOISE)


def ceiling(offers: Offers) -> float:
    """More money than any surplus that a bid could justify."""
    on_lots = offers.bundles[:, : offers.lots]
    top = np.abs(blank_as(offers.market.lots.reserve, 0.0))
    np.maximum.at(top, on_lots.indices, np.abs(offers.price[rows_of(on_lots)] / on_lots.data))
    np.maximum.at(top, offers.extras.lot, np.abs(offers.extras.price))
    return float((top * np.maximum(offers.supply, offers.taken)[: offers.lots]).sum()) + 1.0


def _sharing(offers: Offers) -> Flags:
    """The winners that have a lot in common with another winner."""
    won = offers.bundles[: offers.winners, : offers.lots]
    shared = np.bincount(won.indices, minlength=offers.lots) > 1
    return marked(rows_of(won)[shared[won.indices]], offers.winners)


def _equilibrium(offers: Offers, lower: Floats, upper: Floats) -> Region | None:
    """The limits of the LP's own duals, where they differ from ours and leave exact prices.

    The LP pins every lot with a unit to spare, and lets a price be negative if surplus is barred.
    """
    market = offers.market
    spare = offers.taken[: offers.lots] - market.lots.quantity
    pinned = np.abs(spare) > _UNIT_NOISE
    pin = np.where(spare < 0, blank_as(market.lots.reserve, 0.0), 0.0)
    partly = pinned & (offers.taken[: offers.lots] > 0) & ~covered_twice(offers)
    signed = not (market.settings.selling or market.settings.surplus_allowed)
    if not (partly.any() or signed):
        return None
    goals, offsets = offers.distortions()
    nobody = np.zeros(offers.winners, dtype=bool)
    for floor in (lower, lower - np.inf)[: 1 + signed]:
        low, high = np.where(pinned, pin, floor), np.where(pinned, pin, upper)
        region = _region(offers, low, high, nobody, aggregated=False)
        if found := region.with_rows(goals, -np.inf, offsets).inhabited():
            return replace(region, point=found.point)
    return None


def _region(offers: Offers, low: Floats, high: Floats, gaining: Flags, aggregated: bool) -> Region:
    most, lots, extras = ceiling(offers), offers.lots, offers.extras
    reach = 2 * most / np.where(offers.taken > 0, offers.taken, 1.0)[:lots]
    full = offers.taken >= offers.supply
    full[offers.first_own :] = False
    full[offers.first_own : offers.first_own + offers.winners] = gaining
    surplus = -offers.sign * most * full[lots:]
    low, high = np.where(np.isinf(low), -reach, low), np.where(np.isinf(high), reach, high)
    gain = extras.units * (np.maximum(-low, high)[extras.lot] + np.abs(extras.price))
    box = Region.box(
        np.concatenate([low, np.minimum(surplus, 0.0), np.zeros(len(extras))]),
        np.concatenate([high, np.maximum(surplus, 0.0), gain]),
        offers.magnitude,
        offers.supply[:lots],
    )
    won, price = (
        widened(offers.bundles[: offers.winners], box.width),
        offers.price[: offers.winners],
    )
    if aggregated:
        won, price = sparse.csr_array(won.sum(axis=0)[None, :]), price.sum(keepdims=True)
    gains, limits = offers.gains()
    return box.with_rows(won, price, price).with_rows(gains, -np.inf, limits)


def widened(matrix: Matrix, width: int) -> Matrix:
    shape = (matrix.shape[0], width)
    return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), shape=shape)
