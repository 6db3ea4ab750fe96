"""Apply an event to a state. Nothing is decided or solved here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lotwise.market.award import Award
from lotwise.market.faults import InputError
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.rounds.book import Book, books_of
from lotwise.rounds.carrying import Carried, carry
from lotwise.rounds.format import AuctionFormat
from lotwise.rounds.refusals import OutOfTurn
from lotwise.rounds.state import Event, Result, State, Submission
from lotwise.rounds.submission import read_submission
from lotwise.rounds.tender import Tender

VERSION = 1
_NOT_NOW = {
    "waiting": "no round is open.",
    "open": "round {round} is still open. Close it first.",
    "clearing": "round {round} is closed and being cleared.",
    "ended": "the auction has ended.",
}


def apply(state: State | None, event: Event) -> State:
    """The state after an event. The first event, `created`, is applied to None."""
    if not isinstance(event, dict) or event.get("format") != VERSION:
        raise InputError(
            f"this is not an auction event of format {VERSION}. Give the events as lotwise wrote "
            "them, or upgrade lotwise."
        )
    kind = event.get("type")
    if state is None and kind == "created":
        return _created(event)
    if state is None or not isinstance(kind, str) or kind not in _EVENTS:
        raise InputError(f"an event of type {kind!r} cannot come here.")
    require_turn(state, kind)
    if event["round"] != state.round + (kind == "opened"):
        raise OutOfTurn(f"this was meant for round {event['round']}, and that round is over.")
    return _EVENTS[kind][0](state, event)


def require_turn(state: State, kind: str) -> None:
    if state.phase not in _EVENTS[kind][1]:
        raise OutOfTurn(_NOT_NOW[state.phase].format(round=state.round))


def carried(state: State, bidder: str, own: Market, at: float) -> Carried:
    sent = books_of(own, state.round, at)[bidder]
    return carry(state.books[bidder], sent, own, binding=state.format.bids == "binding")


def _created(event: Event) -> State:
    format, market = AuctionFormat.of(event["options"]), Market.from_tables(event["market"])
    books = books_of(market, 1, None)
    bidder, lot = market.offers
    submissions = {
        name: Submission(
            book.tables(),
            event["at"],
            replace(book, fresh=frozenset(lot[bidder == index].tolist())),
        )
        for index, (name, book) in enumerate(books.items())
        if book
    }
    empty = {name: Book(terms=book.terms) for name, book in books.items()}
    return State(Tender.of(market, format.show), format, empty, submissions=submissions)


def _invited(state: State, event: Event) -> State:
    name = state.find(event["bidder"]) or event["bidder"]
    books = {**state.books, name: state.books.get(name, Book())}
    return replace(state, books=books, barred=state.barred - {name})


def _barred(state: State, event: Event) -> State:
    return replace(state, barred=state.barred | {state.name_of(event["bidder"])})


def _opened(state: State, event: Event) -> State:
    return replace(state, phase="open", round=event["round"], deadline=event["deadline"])


def _extended(state: State, event: Event) -> State:
    return replace(state, deadline=event["deadline"])


def _submitted(state: State, event: Event) -> State:
    bidder, tables, at = state.name_of(event["bidder"]), event["tables"], event["at"]
    book = carried(state, bidder, read_submission(state.tender.public, bidder, tables), at).book
    submission = Submission(tables, at, book, tuple(event["notes"]))
    return replace(state, submissions={**state.submissions, bidder: submission})


def _ready(state: State, event: Event) -> State:
    name = {state.name_of(event["bidder"])}
    return replace(state, ready=state.ready | name if event["ready"] else state.ready - name)


def _closed(state: State, event: Event) -> State:
    books = {
        name: sent.book
        if (sent := state.submissions.get(name))
        else replace(old, fresh=frozenset())
        for name, old in state.books.items()
    }
    withdrawn = any(len(books[name].bids) < len(old.bids) for name, old in state.books.items())
    return replace(
        _clearing(state, event),
        books=books,
        quiet=not withdrawn and not any(book.fresh for book in books.values()),
        submissions={},
        ready=frozenset(),
        deadline=None,
    )


def _clearing(state: State, event: Event) -> State:
    return replace(state, phase="clearing", job=state.job + 1)


def _ending(state: State, event: Event) -> State:
    return replace(_clearing(state, event), final=True, ending=event["reason"])


def _cleared(state: State, event: Event) -> State:
    if event["job"] != state.job:
        raise OutOfTurn("this is the result of an earlier clearing.")
    award, last = Award.from_dict(event["award"]), state.result
    kept = last if event["kept"] else None
    basis = kept or state
    result = Result(state.round, award, basis.tender, basis.books, state.format)
    books = state.books
    if not kept and (award.found or state.format.bids == "replace"):
        held: dict[str, dict[tuple[str, str], float]] = {}
        for line in award.awards:
            held.setdefault(key(line.bidder), {})[line.bid, line.lot] = line.quantity
        books = {name: replace(book, held=held.get(key(name), {})) for name, book in books.items()}
    # New rules that leave no award, or a failed clearing, must not end the auction for good.
    ended = state.final and (award.found or bool(kept)) and not event.get("failed")
    after = replace(
        state,
        phase="ended" if ended else "waiting",
        books=books,
        results=(*(each for each in state.results if each.round < state.round), result),
        final=ended,
        ending=state.ending if ended else None,
    )
    return replace(after, eligible=_eligible(after)) if award.found else after


def _eligible(state: State) -> dict[str, frozenset[int]]:
    """A bidder is active on the lots that it wins, and on those where it just bid anew."""
    if state.format.activity is None:
        return {}
    find = state.tender.market.lots.names.find
    eligible = {}
    for name, book in state.books.items():
        before, fresh = state.eligible.get(name), book.fresh
        if before is not None and state.format.activity == "lots":
            fresh &= before  # better terms for all its bids do not reopen a lot
        if book or before is not None:
            eligible[name] = fresh | {find(lot) for _, lot in book.held}
    return eligible


def _amended(state: State, event: Event) -> State:
    format = AuctionFormat.of(event["options"])
    tables: dict[str, Any] = {**state.tender.tables, **event["tables"]}
    tender = Tender({n: rows for n, rows in tables.items() if rows or n == "bidders"}, format.show)
    return replace(
        state,
        format=format,
        tender=state.tender if tender == state.tender else tender,
        eligible=state.eligible if format.activity else {},
    )


_LIVE = ("waiting", "open", "clearing")
_EVENTS: dict[str, tuple[Callable[[State, Event], State], tuple[str, ...]]] = {
    "invited": (_invited, (*_LIVE, "ended")),
    "barred": (_barred, (*_LIVE, "ended")),
    "opened": (_opened, ("waiting",)),
    "extended": (_extended, ("open",)),
    "submitted": (_submitted, ("open",)),
    "ready": (_ready, ("open",)),
    "closed": (_closed, ("open",)),
    "amended": (_amended, ("waiting",)),
    "clearing": (_clearing, ("waiting",)),
    "ending": (_ending, ("waiting",)),
    "cleared": (_cleared, ("clearing",)),
}
