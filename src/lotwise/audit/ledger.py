"""An award in exact numbers, and the faults found in it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from lotwise.market.award import Award
from lotwise.market.faults import figure
from lotwise.market.market import Market
from lotwise.market.money import amount_decimals

ZERO = Fraction(0)
# A third of a divisible lot has no decimal form, so such a quantity is checked to this much.
DIVISIBLE_PRECISION = Fraction(1, 10**6)


def exact(number: float) -> Fraction:
    """The decimal number that was written, not the nearest binary one."""
    return Fraction(number if isinstance(number, int) else Decimal(repr(float(number))))


def shown(number: Fraction | float) -> str:
    return figure(float(number))


def limit_precision(limit: Fraction) -> Fraction:
    """A limit such as a third reaches us as a float, good only to its last digits."""
    return Fraction(1, 10**8) + abs(limit) / 10**13


@dataclass
class Entry:
    """One line of the award. The kind of bid that it belongs to claims it and sets its money.

    `blur` is how far its quantity may be off: zero for whole units.
    """

    bidder: int
    bid: str
    lot: int
    quantity: Fraction
    blur: Fraction
    stated_amount: float | None
    claimed: bool = False
    discountable: bool = False
    money: Fraction = ZERO

    @property
    def money_blur(self) -> Fraction:
        return self.blur and abs(self.money) / self.quantity * self.blur


class Ledger:
    """`overhead` is each bidder's money that belongs to no lot, and `accepted` its count of bids."""

    def __init__(self, market: Market, award: Award) -> None:
        self.market, self.award = market, award
        self.faults: list[str] = []
        self.entries: list[Entry] = []
        self.by_bidder: dict[int, list[Entry]] = {}
        self.overhead: defaultdict[int, Fraction] = defaultdict(Fraction)
        self.accepted: Counter[int] = Counter()
        self.cent = Fraction(1, 10 ** amount_decimals(market))
        # Known once the kinds of bid have been checked.
        self.amounts: dict[int, Fraction] = {}
        self.objective = ZERO

    def fault(self, message: str) -> None:
        self.faults.append(message)

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        self.by_bidder.setdefault(entry.bidder, []).append(entry)

    def bidder(self, index: int) -> str:
        return self.market.bidders.names[index]

    def lot(self, index: int) -> str:
        return self.market.lots.names[index]

    def expect(self, what: str, stated: float | None, true: Fraction, within: Fraction) -> None:
        """Note a fault unless the stated figure is the true one, up to its rounding."""
        if stated is None:
            self.fault(f"{what} is missing; it should be {shown(true)}.")
        elif abs(exact(stated) - true) > within + limit_precision(true):
            self.fault(f"{what} is given as {shown(stated)}, but it is {shown(true)}.")


def total(numbers: Iterable[Fraction]) -> Fraction:
    """The exact sum. Adding like denominators first spares most of the work of reducing."""
    numerators: defaultdict[int, int] = defaultdict(int)
    for number in numbers:
        numerators[number.denominator] += number.numerator
    return sum((Fraction(top, bottom) for bottom, top in numerators.items()), ZERO)
