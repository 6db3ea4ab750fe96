"""Unit bids and packages, as one list of bids made of lines."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lotwise.market.arrays import Flags, Floats, Ints
from lotwise.market.names import key
from lotwise.market.table import Texts


@dataclass(frozen=True, eq=False)
class Lines:
    """What each bid offers on each lot, sorted by bid and lot.

    A package's line has `low == high` and the price 0: its money is the bid's `lump_sum`.
    `record` is the line's row in the table `bids` or `packages`.
    """

    bid: Ints
    lot: Ints
    price: Floats
    low: Floats
    high: Floats
    record: Ints

    def __len__(self) -> int:
        return len(self.bid)


@dataclass(frozen=True, eq=False)
class Sets:
    """Bidders' groups or plans: `bid[i]` is in the set `member_of[i]`. Sets are sorted by bidder."""

    bidder: Ints
    names: tuple[str, ...]
    bid: Ints
    member_of: Ints

    def __len__(self) -> int:
        return len(self.names)


@dataclass(frozen=True, eq=False)
class Bids:
    """One entry for each bid, sorted by bidder and name.

    `lump_sum` is due when the bid is accepted: a package's price, or a unit bid's fixed costs.
    `arrival` ranks the bids from the earliest, 0, on.
    """

    bidder: Ints
    names: Texts
    package: Flags
    lump_sum: Floats
    arrival: Ints
    lines: Lines
    groups: Sets
    plans: Sets

    def __len__(self) -> int:
        return len(self.bidder)

    @cached_property
    def starts(self) -> Ints:
        """Bid b has the lines from `starts[b]` up to `starts[b + 1]`."""
        return np.searchsorted(self.lines.bid, np.arange(len(self) + 1))

    @cached_property
    def _codes(self) -> dict[str, int]:
        return {key(name): code for code, name in enumerate(self.names.values)}

    @cached_property
    def _keys(self) -> Ints:
        return self.bidder * len(self.names.values) + self.names.codes

    def find(self, bidder: int, name: str) -> int:
        """The index of a bidder's bid, or -1."""
        code = self._codes.get(key(name))
        if code is None:
            return -1
        wanted = bidder * len(self.names.values) + code
        at = int(self._keys.searchsorted(wanted))
        return at if at < len(self) and self._keys[at] == wanted else -1
