"""The tours that carriers drive."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tour:
    """A closed round that is driven `trips` times. Miles and cost are those of one trip.

    The truck hauls one load of each of `lots` in turn. Between two loads, and from the last back
    to the first, it makes one empty move.
    """

    bidder: str
    lots: tuple[str, ...]
    trips: float
    loaded_miles: float
    empty_miles: float
    cost: float


@dataclass(frozen=True)
class BundlePrice:
    """What a carrier bids for some loads. `cost` is None if no tours that keep its limits are known.

    `proven` says that no tours are cheaper or, without a cost, that there are none.
    """

    bidder: str
    cost: float | None
    loaded_miles: float
    empty_miles: float
    tours: tuple[Tour, ...]
    proven: bool
