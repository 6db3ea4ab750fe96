"""All that an auction's log adds up to: the state of its rounds, and the service's own facts."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from lotwise import rounds
from lotwise.rounds import Event, State
from lotwise.server.history.chain import Head, timestamp


@dataclass(frozen=True)
class Receipt:
    """It leaves out the entry's number, from which a bidder could count its rivals' moves."""

    auction: str
    bidder: str
    round: int
    received: str
    rows: int
    hash: str
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Study:
    """A what-if on the bids of a closed round. `basis` is the state that it was asked of."""

    number: int
    round: int
    question: dict[str, Any]
    basis: State | None
    answer: dict[str, Any] | None = None


@dataclass(frozen=True)
class Record:
    """`disclosed` ends the part of the log that holds no bid of a round that is still open.

    `links` are the pairs of role and name that have a live link.
    """

    id: str
    state: State
    created: float
    head: Head
    disclosed: Head
    receipts: Mapping[str, tuple[Receipt, ...]] = field(default_factory=dict)
    links: frozenset[tuple[str, str]] = frozenset()
    studies: tuple[Study, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.state.tender.market.settings.name or "Untitled auction"

    @property
    def busy(self) -> bool:
        """Whether something can happen without a request."""
        waiting = any(study.answer is None for study in self.studies)
        return waiting or self.state.phase in ("open", "clearing")

    def receipt(self, bidder: str) -> Receipt | None:
        """The receipt for what counts as the bidder's submission in the present round."""
        last = self.receipts.get(bidder, ())[-1:]
        return last[0] if last and last[0].round == self.state.round else None


def advance(record: Record | None, auction: str, event: Event, head: Head) -> Record:
    """The record after the event of the entry at `head`."""
    if record is None:
        return Record(auction, rounds.apply(None, event), event["at"], head, head)
    if own := OWN_EVENTS.get(event["type"]):
        record = own(record, event)
    else:
        record = replace(record, state=rounds.apply(record.state, event))
    if event["type"] == "submitted":
        record = _with_receipt(record, event, head)
    sealed = record.state.phase == "open"
    return replace(record, head=head, disclosed=record.disclosed if sealed else head)


def _with_receipt(record: Record, event: Event, head: Head) -> Record:
    bidder, rows = event["bidder"], sum(map(len, event["tables"].values()))
    received, notes = timestamp(event["at"]), tuple(event["notes"])
    receipt = Receipt(record.id, bidder, event["round"], received, rows, head.hash, notes)
    own = (*record.receipts.get(bidder, ()), receipt)
    return replace(record, receipts={**record.receipts, bidder: own})


def _checked(record: Record, event: Event) -> Record:
    return replace(record, notes=tuple(event["notes"]), warnings=tuple(event["warnings"]))


def _link_issued(record: Record, event: Event) -> Record:
    return replace(record, links=record.links | {(event["role"], event["name"])})


def _link_revoked(record: Record, event: Event) -> Record:
    return replace(record, links=record.links - {(event["role"], event["name"])})


def _study_asked(record: Record, event: Event) -> Record:
    number, state = len(record.studies) + 1, record.state
    round = state.round - (state.phase == "open")
    basis = replace(state, submissions={}, results=state.results[-1:])
    study = Study(number, round, event["question"], basis)
    return replace(record, studies=(*record.studies, study))


def _study_answered(record: Record, event: Event) -> Record:
    studies = tuple(
        replace(each, basis=None, answer=event["answer"]) if each.number == event["study"] else each
        for each in record.studies
    )
    return replace(record, studies=studies)


# The events that the state machine never sees.
OWN_EVENTS: dict[str, Callable[[Record, Event], Record]] = {
    "checked": _checked,
    "link_issued": _link_issued,
    "link_revoked": _link_revoked,
    "study_asked": _study_asked,
    "study_answered": _study_answered,
}
