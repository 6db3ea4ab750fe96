"""Each buyer's part of the bill."""

from __future__ import annotations

from dataclasses import dataclass, field

from lotwise.market.results.plain import OPTIONAL

NO_BUYER = "(no buyer)"


@dataclass(frozen=True)
class LotShare:
    """`unit_price` is not rounded. `error` is the standard error of a sampled amount."""

    lot: str
    buyer: str
    quantity: float
    unit_price: float | None
    lowest: float
    highest: float
    error: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Bill:
    """What a buyer could have paid. `gap` is how far under the middle of that its bill lies."""

    buyer: str
    lowest: float
    highest: float
    gap: float | None
    error: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Fairness:
    """The mean and standard deviation of the buyers' gaps, and their mean range over the total."""

    mean_gap: float
    gap_deviation: float
    variation: float


@dataclass(frozen=True)
class Shares:
    """`lots` and `buyers` each add up to the payments.

    The price set holds the splits under which losing bids beat the lots' prices by least;
    `greatest_distortion` is by how much one still does. `off_reserve` lists lots that could not be
    kept within their reserve.
    """

    method: str
    lots: dict[str, float]
    buyers: dict[str, float]
    lot_ranges: tuple[LotShare, ...] = ()
    buyer_ranges: tuple[Bill, ...] = ()
    fairness: Fairness | None = None
    greatest_distortion: float = 0.0
    in_price_set: bool = True
    complete: bool = True
    off_reserve: tuple[str, ...] = field(default=(), metadata=OPTIONAL)
    seed: int | None = field(default=None, metadata=OPTIONAL)
    notes: tuple[str, ...] = ()
