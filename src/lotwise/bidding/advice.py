"""What a bidder is advised to do."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any, Literal

from lotwise.market.results.plain import to_plain

FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class Offer:
    """The advice on one package or price function.

    `price` and `profit` hold at `quantities`. For a price function `last_price` is what the same
    quantities cost before, and `least_profit` the profit if the worst ones in its ranges are taken.
    """

    bid: str
    action: Literal["bid", "withdraw"]
    reason: str
    quantities: dict[str, float] = field(default_factory=dict)
    price: float | None = None
    last_price: float | None = None
    change: Literal["rises", "falls", "stays"] | None = None
    profit: float = 0.0
    least_profit: float | None = None


@dataclass(frozen=True, kw_only=True)
class Advice:
    """`packages` and `bids` are the next bid as table rows, and both are empty for a withdrawal.

    `profit` is what the bid earns if it wins, summed over its price functions.
    """

    bidder: str
    action: Literal["bid", "withdraw"]
    model: str
    profit: float
    packages: tuple[dict[str, Any], ...] = ()
    bids: tuple[dict[str, Any], ...] = ()
    offers: tuple[Offer, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def tables(self) -> dict[str, list[dict[str, Any]]]:
        """The next bid, ready for `Auction.submit` or `Market.with_tables`."""
        return {"packages": list(self.packages), "bids": list(self.bids)}

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **to_plain(self)}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)


def change_of(price: float, last: float) -> Literal["rises", "falls", "stays"]:
    if abs(price - last) < 1e-6 * max(1.0, abs(last) * 1e-3):
        return "stays"
    return "rises" if price > last else "falls"
