"""Where an auction stands."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np

from lotwise.market.arrays import Flags, Floats, marked
from lotwise.market.award import Award
from lotwise.market.faults import InputError
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.rounds.book import Book, Tables
from lotwise.rounds.format import AuctionFormat
from lotwise.rounds.tender import Tender

Event = dict[str, Any]
Phase = Literal["waiting", "open", "clearing", "ended"]


@dataclass(frozen=True)
class Submission:
    """What a bidder sent in this round, and the book that will stand if the round closes on it."""

    tables: Tables
    at: float
    book: Book
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Result:
    """A round's award, with the tender and the bids that it was made from."""

    round: int
    award: Award
    tender: Tender
    books: Mapping[str, Book]
    format: AuctionFormat

    def market(self) -> Market:
        return self.tender.with_bids(self.books, self.award.scenario)

    @cached_property
    def announced(self) -> Floats:
        """The price vectors that bidders see, with NaN for a price that is just the reserve."""
        lots, prices = self.tender.market.lots, self.award.prices
        shown = prices.vectors if prices and "prices" in self.format.feedback else ()
        vectors = np.array(
            [[vector.lots.get(lot, np.nan) for lot in lots.names] for vector in shown], dtype=float
        ).reshape(-1, len(lots))
        if not self.format.reveal_reserves:
            vectors[self.at_reserve | np.isclose(vectors, lots.reserve, rtol=1e-7)] = np.nan
        return vectors

    @cached_property
    def at_reserve(self) -> Flags:
        """The lots on which a secret reserve won, so that their prices and levels would tell it."""
        lots = self.tender.market.lots
        left = np.array([lots.names.find(each.lot) for each in self.award.unawarded], np.int64)
        secret = ~np.isnan(lots.reserve) & (not self.format.reveal_reserves)
        hidden: Flags = marked(left, len(lots)) & secret
        return hidden

    @cached_property
    def best_prices(self) -> dict[int, dict[str, float]]:
        """By lot and bidder, the best unit price (lower is better) at which it can be had alone."""
        sign = self.tender.market.settings.sign
        best: dict[int, dict[str, float]] = {}
        for bidder, book in self.books.items():
            for bid in book.bids:
                if bid.package and len(bid.lines) > 1:
                    continue
                offered = sum(line[2] for line in bid.lines)
                for (lot, _, high), price in zip(bid.lines, bid.prices or (0.0,), strict=True):
                    if high:
                        unit = round(sign * (price + bid.lump_sum / offered), 9)
                        rivals = best.setdefault(lot, {})
                        rivals[bidder] = min(unit, rivals.get(bidder, unit))
        return best


@dataclass(frozen=True, repr=False)
class State:
    """All that the events so far add up to. Mappings are by bidder, and never changed in place.

    `eligible` holds, for a bidder under the activity rule, the lots on which it was active.
    `results` has each round's latest result. `job` counts the clearings that were started.
    """

    tender: Tender
    format: AuctionFormat
    books: Mapping[str, Book]
    phase: Phase = "waiting"
    round: int = 0
    deadline: float | None = None
    submissions: Mapping[str, Submission] = field(default_factory=dict)
    ready: frozenset[str] = frozenset()
    eligible: Mapping[str, frozenset[int]] = field(default_factory=dict)
    barred: frozenset[str] = frozenset()
    results: tuple[Result, ...] = ()
    job: int = 0
    final: bool = False
    quiet: bool = False
    ending: str | None = None

    @property
    def bidders(self) -> tuple[str, ...]:
        return tuple(self.books)

    @property
    def active(self) -> tuple[str, ...]:
        """The bidders who may still bid."""
        return tuple(
            name
            for name in self.books
            if name not in self.barred and self.eligible.get(name) != frozenset()
        )

    @property
    def result(self) -> Result | None:
        return self.results[-1] if self.results else None

    @property
    def award(self) -> Award | None:
        return self.results[-1].award if self.results else None

    def find(self, bidder: str) -> str | None:
        """A bidder's name as the auction spells it."""
        if bidder in self.books:
            return bidder
        return next((name for name in self.books if key(name) == key(bidder)), None)

    def name_of(self, bidder: str) -> str:
        # No near miss is offered: it would be a rival's name.
        if (name := self.find(bidder)) is None:
            raise InputError(f"{bidder!r} is not a bidder in this auction. Invite it first.")
        return name

    def market(self) -> Market:
        """The market of the bids that stand. Those of an open round are not yet in it."""
        return self.tender.with_bids(self.books, self.format.scenario)

    def reason_to_end(self, at: float) -> str | None:
        """Why no further round may open: rounds, deadline, quiet or still."""
        format, last = self.format, self.results[-1 - self.format.end_when_still :]
        if self.round >= format.rounds:
            return "rounds"
        if format.ends_at is not None and at >= format.ends_at:
            return "deadline"
        if format.end_when_quiet and self.quiet and self.round > 1:
            return "quiet"
        outcomes = {(each.award.objective, each.award.unawarded) for each in last}
        if 0 < format.end_when_still < len(last) and len(outcomes) == 1 and last[0].award.found:
            return "still"
        return None

    def __repr__(self) -> str:
        return f"<State {self.phase}: round {self.round}, {len(self.books)} bidders>"
