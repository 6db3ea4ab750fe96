"""A sale of radio licences that are worth more in neighbouring regions and adjacent bands."""

from __future__ import annotations

from itertools import pairwise

from lotwise.market.market import Market

OPTIONS = {"payments": "core"}

_BANDS = "ABC"
_REGIONS = ("Coast", "Capital", "Valley", "Highlands")  # each borders the next
# A bidder's price for one band in each region, what the same band in two neighbouring regions
# adds, and what two adjacent bands in one region add.
_BIDDERS = {
    "Aerolith Mobile": ((52, 88, 36, 18), 14, 6),
    "Borealix Wireless": ((60, 96, 27, 10), 4, 15),
    "Corvanta Telecom": ((41, 74, 47, 29), 9, 8),
    "Drumlin Rural": ((20, 30, 44, 33), 5, -6),
}


def market() -> Market:
    bids, synergies = [], []
    for bidder, (prices, by_place, by_band) in _BIDDERS.items():
        bids += [
            {"bidder": bidder, "lot": f"{region} {band}", "price": price * 100_000}
            for region, price in zip(_REGIONS, prices, strict=True)
            for band in _BANDS
        ]
        pairs = [
            (f"{a} {on}", f"{b} {on}", by_place) for a, b in pairwise(_REGIONS) for on in _BANDS
        ]
        pairs += [
            (f"{at} {a}", f"{at} {b}", by_band) for a, b in pairwise(_BANDS) for at in _REGIONS
        ]
        synergies += [
            {"bidder": bidder, "lot": lot, "other_lot": other, "value": value * 100_000}
            for lot, other, value in pairs
        ]
    return Market.from_tables(
        settings={"name": "Spectrum sale (synthetic data)", "direction": "sell", "currency": "EUR"},
        lots=[
            {"lot": f"{region} {band}", "region": region, "reserve": 1_000_000}
            for region in _REGIONS
            for band in _BANDS
        ],
        bids=bids,
        synergies=synergies,
        rules=[
            {
                "rule": "At most 2 bands a region",
                "measure": "lots",
                "per": "bidder; region",
                "max": 2,
            }
        ],
    )
