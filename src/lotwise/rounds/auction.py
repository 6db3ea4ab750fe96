"""An auction held in one process: each call decides, applies and keeps its event."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.rounds import decide
from lotwise.rounds.events import apply
from lotwise.rounds.feedback import feedback, own_bids
from lotwise.rounds.format import AuctionFormat
from lotwise.rounds.history import replay
from lotwise.rounds.job import Job
from lotwise.rounds.state import Event, State


class Auction:
    """An auction over rounds. It has no clock: where deadlines matter, pass the time as `at`.

    `events` is its whole history as plain JSON. A call that raises changes nothing.
    """

    def __init__(
        self,
        market: Market,
        format: AuctionFormat | str | Mapping[str, Any] | None = None,
        *,
        at: float = 0,
    ) -> None:
        self.events: list[Event] = [decide.create(market, format, at=at)]
        self.state: State = apply(None, self.events[0])

    @classmethod
    def replay(cls, events: Iterable[Event]) -> Auction:
        """The auction that these events record, ready to go on. Nothing is solved."""
        auction = cls.__new__(cls)
        auction.events = list(events)
        auction.state = replay(auction.events)
        return auction

    @property
    def phase(self) -> str:
        """waiting, open, clearing or ended."""
        return self.state.phase

    @property
    def round(self) -> int:
        return self.state.round

    @property
    def awards(self) -> tuple[Award, ...]:
        """Each round's award, for the organiser alone."""
        return tuple(result.award for result in self.state.results)

    @property
    def market(self) -> Market:
        """The market from which the last award was made."""
        return (self.state.result or self.state).market()

    def invite(self, *bidders: str, at: float | None = None) -> None:
        for event in [decide.invite(self.state, name, at=self._time(at)) for name in bidders]:
            self._record(event)

    def open(self, *, deadline: float | None = None, at: float | None = None) -> None:
        self._record(decide.open_round(self.state, at=self._time(at), deadline=deadline))

    def extend(self, deadline: float, *, at: float | None = None) -> None:
        self._record(decide.extend(self.state, deadline, at=self._time(at)))

    def submit(
        self, bidder: str, tables: Mapping[str, Any], *, at: float | None = None
    ) -> tuple[str, ...]:
        """Returns notes for the bidder. In a refusal, a fault's `price` is the one that passes."""
        self._record(decide.submit(self.state, bidder, tables, at=self._time(at)))
        return tuple(self.events[-1]["notes"])

    def ready(self, bidder: str, is_ready: bool = True, *, at: float | None = None) -> None:
        self._record(decide.ready(self.state, bidder, is_ready, at=self._time(at)))

    def can_close(self, *, at: float | None = None) -> bool:
        """Whether the round's deadline has passed, or all bidders are ready."""
        return decide.due(self.state, at=self._time(at)) is not None

    def close(self, *, at: float | None = None) -> None:
        self._record(decide.close(self.state, at=self._time(at)))

    def clear(
        self,
        *,
        threads: int | None = None,
        executor: Executor | None = None,
        at: float | None = None,
    ) -> Award:
        """The provisional award of the round that was closed last."""
        if self.phase != "clearing":
            self._record(decide.clear_again(self.state, at=self._time(at)))
        try:
            outcome = Job.of(self.state).run(threads=threads, executor=executor)
        except Exception as error:
            self._record(decide.failed(self.state, str(error), at=self._time(at)))
            raise
        self._record(decide.cleared(self.state, outcome, at=self._time(at)))
        return self.awards[-1]

    def feedback(self, bidder: str) -> dict[str, Any]:
        return feedback(self.state, bidder)

    def bids(self, bidder: str) -> dict[str, Any]:
        """What the bidder has `submitted` in this round, and all of its bids that are `standing`."""
        return copy.deepcopy(own_bids(self.state, bidder))

    def amend(
        self,
        *,
        rules: Any = None,
        adjustments: Any = None,
        reserves: Mapping[str, float | None] | None = None,
        format: Mapping[str, Any] | None = None,
        at: float | None = None,
    ) -> None:
        """Between rounds: new tables of rules or adjustments, some reserves, some format options."""
        changes = {
            "rules": rules,
            "adjustments": adjustments,
            "reserves": reserves,
            "format": format,
        }
        self._record(decide.amend(self.state, at=self._time(at), **changes))

    def reason_to_end(self, *, at: float | None = None) -> str | None:
        """rounds, deadline, quiet or still; None while a further round may open."""
        return self.state.reason_to_end(self._time(at))

    def end(
        self,
        *,
        threads: int | None = None,
        executor: Executor | None = None,
        at: float | None = None,
    ) -> Award:
        """The final award, with its payments and shares."""
        self._record(decide.end(self.state, at=self._time(at)))
        return self.clear(threads=threads, executor=executor)

    def _time(self, at: float | None) -> float:
        return float(self.events[-1]["at"]) if at is None else at

    def _record(self, event: Event) -> None:
        self.state = apply(self.state, event)
        self.events.append(event)

    def __repr__(self) -> str:
        return f"<Auction {self.phase}: round {self.round}, {len(self.state.books)} bidders>"
