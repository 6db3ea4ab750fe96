"""From price vectors to the result that users see."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from lotwise.market.arrays import Floats
from lotwise.market.faults import listing
from lotwise.market.results.prices import PricedBid, Prices, PriceVector, Unexplained, price_key
from lotwise.pricing.offers import Offers
from lotwise.pricing.support import reserve_limits


def describe(
    method: str, offers: Offers, vectors: Sequence[Floats], further: Floats | float = 0.0
) -> Prices:
    """`further` is each offer's value beyond what the vectors give it."""
    vectors = [_clean(offers, vector) for vector in vectors]
    prices, values = np.moveaxis(np.array([offers.weigh(vector) for vector in vectors]), 1, 0)
    values = values + further
    costs = offers.sign * (prices - values)
    costs[np.abs(costs) <= offers.noise] = 0.0
    hardest, each = costs.argmax(axis=0), np.arange(len(offers))
    columns = (amounts(table[hardest, each]) for table in (prices, values, costs))
    bids = tuple(
        PricedBid(*offers.name(offer), offer < offers.winners, price, value, cost, vector)
        for offer, (price, value, cost, vector) in enumerate(
            zip(*columns, hardest.tolist(), strict=True)
        )
    )
    unexplained = [
        Unexplained(bid.bidder, bid.bid or "", bid.price, -bid.reduced_cost)
        for bid in bids[offers.winners :]
        if bid.reduced_cost is not None and bid.reduced_cost < 0
    ]
    # With cuts, the price of a lot is only a part of the value of one unit.
    off_reserve = () if method in ("cuts", "lagrangian") else _off_reserve(offers, vectors)
    return Prices(
        method,
        tuple(_named(offers, vector) for vector in vectors),
        bids,
        tuple(sorted(unexplained, key=lambda bid: -bid.distortion)),
        off_reserve=off_reserve,
        notes=() if method == "lagrangian" else _notes(offers, vectors, off_reserve),
    )


def amounts(values: Floats) -> list[float]:
    """Without float noise, and no coarser than any bid."""
    cleaned: list[float] = (np.round(values, 7) + 0.0).tolist()
    return cleaned


def significant(values: Floats) -> Floats:
    """Unit prices are not rounded, but lose their float noise."""
    return np.array([float(f"{value:.13g}") + 0.0 for value in values.tolist()])


def _clean(offers: Offers, vector: Floats) -> Floats:
    vector = vector[: offers.goods].copy()
    vector[np.abs(vector) * np.maximum(offers.supply, 1.0) <= offers.noise / 1000] = 0.0
    vector[vector != 0] = significant(vector[vector != 0])
    return vector + 0.0


def _named(offers: Offers, vector: Floats) -> PriceVector:
    lots, groups, own = np.split(vector, [offers.lots, offers.first_own])
    bids = {price_key(*offers.name(at)): float(own[at]) for at in np.flatnonzero(own).tolist()}
    return PriceVector(
        dict(zip(offers.market.lots.names, lots.tolist(), strict=True)),
        dict(zip(offers.group_keys, groups.tolist(), strict=True)),
        bids or None,
    )


def _off_reserve(offers: Offers, vectors: Sequence[Floats]) -> tuple[str, ...]:
    market = offers.market
    limit = reserve_limits(market)[0 if market.settings.selling else 1]
    past = np.max([offers.sign * (vector[: offers.lots] - limit) for vector in vectors], axis=0)
    return tuple(market.lots.names[lot] for lot in np.flatnonzero(past > offers.noise).tolist())


def _notes(
    offers: Offers, vectors: Sequence[Floats], off_reserve: tuple[str, ...]
) -> tuple[str, ...]:
    notes = []
    if any(vector[offers.first_own :].any() for vector in vectors):
        notes.append(
            "Winners share lots at different unit prices, so one price for each lot cannot match "
            "them all. Some have a surplus, which is listed with the prices."
        )
    if whole := [offers.name(at)[0] for at in np.flatnonzero(offers.bid < 0).tolist()]:
        notes.append(
            f"The award of {listing(whole)} is priced as one bid each, since a fixed cost, a "
            "synergy or a cost function spans its lots."
        )
    if off_reserve:
        side = "below" if offers.market.settings.selling else "above"
        notes.append(f"These lots are priced {side} their reserve: {listing(off_reserve)}.")
    return tuple(notes)
