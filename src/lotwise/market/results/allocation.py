"""Who gets what."""

from __future__ import annotations

from dataclasses import dataclass, field

from lotwise.market.results.plain import OPTIONAL


@dataclass(frozen=True)
class Awarded:
    """Units of one lot to one bid. `amount` is after discounts and without fixed costs."""

    bidder: str
    bid: str
    lot: str
    quantity: float
    amount: float | None = None


@dataclass(frozen=True)
class Unawarded:
    lot: str
    quantity: float


@dataclass(frozen=True)
class Winner:
    """`amount` is what the winner bid in all; `payment` is None where no amount can be proven.

    A payment that rests on unproven solves lies between `payment_low` and `payment_high`.
    """

    bidder: str
    amount: float
    payment: float | None
    payment_low: float | None = field(default=None, metadata=OPTIONAL)
    payment_high: float | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True)
class RuleResult:
    """Where the award stands on a rule, at the repeat (`where`) that is closest to its limit.

    `slack` is the distance to the nearer limit, negative if a soft rule is broken. It and `value`
    are None if the rule applies to nobody. `violation` and `penalty` are sums over all repeats.
    """

    rule: str
    measure: str
    min: float | None
    max: float | None
    where: str
    value: float | None
    slack: float | None
    soft: bool
    violation: float
    penalty: float
