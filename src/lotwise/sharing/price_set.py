"""The splits of the bill that the losing bids object to least."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from lotwise.clearing import Cleared
from lotwise.clearing.draft import Matrix, matrix_of
from lotwise.market.arrays import Floats, blank_as
from lotwise.market.carriers import Carriers
from lotwise.market.money import amount_decimals
from lotwise.pricing.clock import Clock
from lotwise.pricing.lexicographic import greatest, least, nearest_within
from lotwise.pricing.linear import rival_offers
from lotwise.pricing.offers import Offers, offers_of
from lotwise.pricing.region import Region
from lotwise.pricing.support import covered_twice, reserve_limits
from lotwise.sharing.pots import Pots, pots_of


@dataclass(frozen=True, eq=False)
class PriceSet:
    """Crainic et al. (2009), sections 3 and 4, over the parts of the pots.

    Their one price for each lot becomes the lot's amount, which `amounts` gives from a point, so
    that winners can share a lot at different prices. `allowed` holds every split within the
    reserves, and `region` those of them with the least distortions. `units` are those wanted.
    """

    offers: Offers
    pots: Pots
    units: Floats
    amounts: Matrix
    allowed: Region
    region: Region
    lowest: Floats
    highest: Floats
    greatest_distortion: float


def price_set(cleared: Cleared, clock: Clock, reserves: str = "cap") -> PriceSet:
    offers, pots = offers_of(cleared), pots_of(cleared)
    units = np.minimum(offers.taken, offers.supply)[: offers.lots]
    capped = reserves == "cap"
    amounts, allowed = _within_reserves(offers, pots, units, capped, clock)
    past = past_reserve(offers, units, amounts @ allowed.point)
    if capped and (past > 0.1 ** amount_decimals(offers.market) / 2).any():
        # A winner's other lots can carry what one of its unit prices asks beyond the reserve.
        pots = pots_of(cleared, set(pots.bidder[pots.pot[past[pots.lot] > offers.noise]].tolist()))
        amounts, allowed = _within_reserves(offers, pots, units, capped, clock)

    to_prices, unawarded = _to_prices(offers, units, amounts)
    gains, limits = offers.gains()
    region = allowed.with_rows(gains @ to_prices, -np.inf, limits - gains @ unawarded)
    rivals, offsets = rival_offers(offers, reserves)
    trips, costs = _round_trips(offers, rivals.shape[1])
    rivals, offsets = sparse.vstack([rivals, trips], format="csr"), np.append(offsets, costs)
    goals, offsets = sparse.csr_array(rivals @ to_prices), offsets - rivals @ unawarded
    region = least(region, goals, offsets, clock, floor=0.0)

    lowest, highest = ranges(region, amounts, clock)
    return PriceSet(
        offers,
        pots,
        units,
        amounts,
        allowed,
        region.with_rows(amounts, lowest, highest),
        lowest,
        highest,
        float((goals @ region.point - offsets).max(initial=0.0)),
    )


def ranges(region: Region, terms: Matrix, clock: Clock) -> tuple[Floats, Floats]:
    """The least and the greatest value of each term."""
    lowest, highest = np.split(
        greatest(region, sparse.vstack([-terms, terms], format="csr"), clock), 2
    )
    return -lowest, highest


def past_reserve(offers: Offers, units: Floats, amounts: Floats) -> Floats:
    """How far each awarded lot's amount is above its reserve, or in a sale below it."""
    limit = reserve_limits(offers.market)[0 if offers.sign < 0 else 1]
    return np.where(units > 0, offers.sign * (amounts - limit * np.maximum(units, 1e-12)), 0.0)


def _within_reserves(
    offers: Offers, pots: Pots, units: Floats, capped: bool, clock: Clock
) -> tuple[Matrix, Region]:
    """The columns are the pots' parts, then the losers' gains on their extras."""
    parts, extras = np.arange(len(pots.pot)), offers.extras
    width, whole = len(parts) + len(extras), pots.money[pots.pot]
    amounts = matrix_of(pots.lot, parts, 1.0, (offers.lots, width))
    most = np.bincount(pots.lot, np.abs(whole), offers.lots) / np.where(units > 0, units, 1.0)
    most = most + np.abs(blank_as(offers.market.lots.reserve, 0.0))
    gain = extras.units * (most[extras.lot] + np.abs(extras.price))
    box = Region.box(
        np.append(np.minimum(whole, 0.0), np.zeros(len(extras))),
        np.append(np.maximum(whole, 0.0), gain),
        max(offers.magnitude, float(np.abs(pots.money).max(initial=0.0))),
    )
    region = replace(box, point=np.append(whole / np.bincount(pots.pot)[pots.pot], gain))
    sums = matrix_of(pots.pot, parts, 1.0, (len(pots.money), width))
    region = region.with_rows(sums, pots.money, pots.money)

    won = units > 0
    lower, upper = (limit[won] * units[won] for limit in reserve_limits(offers.market, capped))
    never, twice = np.full(len(lower), np.inf), np.where(covered_twice(offers)[won], 0.0, np.inf)
    for low, high in ((lower, never), (-never, upper), (-never, twice)):
        region = nearest_within(region, amounts[won], low, high, clock)
    return amounts, region


def _to_prices(offers: Offers, units: Floats, amounts: Matrix) -> tuple[Matrix, Floats]:
    """A point as the prices that `Offers` knows, `matrix @ point + constant`; no surplus is left."""
    count, width = len(offers.extras), amounts.shape[1]
    shape, each = (offers.goods + count, width), np.arange(count)
    entries = amounts.tocoo()
    matrix = matrix_of(entries.row, entries.col, 1 / units[entries.row], shape)
    constant = np.zeros(shape[0])
    constant[: offers.lots] = np.where(units > 0, 0.0, blank_as(offers.market.lots.reserve, 0.0))
    return matrix + matrix_of(offers.goods + each, width - count + each, 1.0, shape), constant


def _round_trips(offers: Offers, width: int) -> tuple[Matrix, Floats]:
    """What a lane's buyer could get alone from the carriers: the cheapest trip out and back."""
    carriers = offers.market.part(Carriers)
    if carriers is None:
        return sparse.csr_array((0, width)), np.zeros(0)
    lanes, best = carriers.lanes, np.full(len(carriers.lanes), np.inf)
    loads, miles = offers.supply[lanes.lot], lanes.miles + lanes.move_miles[lanes.end, lanes.start]
    for carrier in carriers.each:
        trip = carrier.load_costs(lanes) + carrier.move_costs(lanes)[lanes.end, lanes.start]
        fits = (miles <= carrier.max_tour_miles) & (loads * miles <= carrier.max_miles)
        fits &= loads * miles >= carrier.min_miles
        cost = loads * trip + offers.market.bidders.fixed_cost[carrier.bidder]
        best = np.minimum(best, np.where(fits, cost, np.inf))
    at = np.flatnonzero(np.isfinite(best))
    return matrix_of(np.arange(len(at)), lanes.lot[at], loads[at], (len(at), width)), best[at]
