"""Prices that explain an award."""

from __future__ import annotations

from dataclasses import dataclass, field

from lotwise.market.results.plain import OPTIONAL


def price_key(bidder: str, name: str | None = None) -> str:
    """The key of a bidder's group or bid; without a name, of its `max_bids` or its whole award."""
    # Doubling its colons keeps a bidder's name from running into the name after it.
    owner = bidder.replace(":", "::")
    return owner if name is None else f"{owner}: {name}"


@dataclass(frozen=True)
class PriceVector:
    """A bid's value is the sum of the prices of its units, of its groups and of itself.

    `groups` and `bids` hold a winner's surplus, so in a purchase they are negative. `bids` is
    there only where lots have several units, and leaves out zeros.
    """

    lots: dict[str, float]
    groups: dict[str, float]
    bids: dict[str, float] | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Cut:
    """A term of a price function: `price` times a whole number that follows from the bid.

    That number is the weighted sum of the bid's units, its groups, itself and its numbers in
    earlier cuts (counted from 1), over `divisor`, rounded down in a sale and up in a purchase.
    """

    lots: dict[str, int]
    groups: dict[str, int]
    bids: dict[str, int]
    cuts: dict[str, int]
    divisor: int
    price: float


@dataclass(frozen=True)
class PricedBid:
    """A bid against the prices. `bid` is None for a winner's whole award, priced as one.

    `reduced_cost` is how far the bid falls short of its `value` under `vector`, the vector that
    is hardest on it. For a losing bid with ranges, `price` is for the quantities that suit it best.
    """

    bidder: str
    bid: str | None
    won: bool
    price: float
    value: float | None = field(default=None, metadata=OPTIONAL)
    reduced_cost: float | None = field(default=None, metadata=OPTIONAL)
    vector: int = field(default=0, metadata=OPTIONAL)
    greatest_reduced_cost: float | None = field(default=None, metadata=OPTIONAL)
    deleted: bool = field(default=False, metadata=OPTIONAL)
    lp_level: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class Unexplained:
    """A losing bid that beats its value under every vector, by `distortion` at the least.

    `winning_level` and its `basis` are as for a `Loser`; `price` is always a total.
    """

    bidder: str
    bid: str
    price: float
    distortion: float
    winning_level: float | None = field(default=None, metadata=OPTIONAL)
    basis: str = field(default="total", metadata=OPTIONAL)


@dataclass(frozen=True)
class MarginalValue:
    """How the objective differs with one unit `less` or `more` of a lot.

    A value is None where no award would exist, or none was found. Each is within `error` of the
    truth, and `error` is None where that is not known.
    """

    lot: str
    less: float | None
    more: float | None
    error: float | None


@dataclass(frozen=True)
class Prices:
    """`complete` is false where a limit ended the method early; what is stated still holds."""

    method: str
    vectors: tuple[PriceVector, ...]
    bids: tuple[PricedBid, ...] = ()
    unexplained: tuple[Unexplained, ...] = ()
    complete: bool = True
    aggregated: bool = field(default=False, metadata=OPTIONAL)
    cuts: tuple[Cut, ...] = field(default=(), metadata=OPTIONAL)
    marginal_values: tuple[MarginalValue, ...] = field(default=(), metadata=OPTIONAL)
    lp_bound: float | None = field(default=None, metadata=OPTIONAL)
    rules: dict[str, float] | None = field(default=None, metadata=OPTIONAL)
    off_reserve: tuple[str, ...] = field(default=(), metadata=OPTIONAL)
    notes: tuple[str, ...] = ()
