"""How the payments were set."""

from __future__ import annotations

from dataclasses import dataclass, field

from lotwise.market.results.plain import OPTIONAL


@dataclass(frozen=True)
class Absence:
    """The market without some winners: the best `objective` found for it, and its proven `bound`.

    Where it is proven that no award is `possible`, reserves on `lots` would allow one, unless
    `rules` stand in the way.
    """

    bidders: tuple[str, ...]
    objective: float | None
    bound: float | None
    possible: bool = field(default=True, metadata=OPTIONAL)
    lots: tuple[str, ...] = field(default=(), metadata=OPTIONAL)
    rules: tuple[str, ...] = field(default=(), metadata=OPTIONAL)


@dataclass(frozen=True)
class Payments:
    """The payment rule and the sum paid; each winner's own payment is in `Award.bidders`.

    `without` has one entry for each winner. `coalitions` are the sets of winners that hold core
    payments back. Unless `proven`, some payments are the cautious ends of intervals.
    """

    method: str
    total: float | None
    proven: bool = True
    without: tuple[Absence, ...] = field(default=(), metadata=OPTIONAL)
    coalitions: tuple[Absence, ...] = field(default=(), metadata=OPTIONAL)
