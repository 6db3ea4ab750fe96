"""Decide on a request: give the event that records it, or raise. No state is changed.

`at` is the time in seconds on the caller's clock.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import Any

from lotwise.market.award import Award
from lotwise.market.faults import Fault, InputError, listing
from lotwise.market.findings import Findings
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.rounds.carrying import Carried
from lotwise.rounds.events import VERSION, apply, carried, require_turn
from lotwise.rounds.format import AuctionFormat
from lotwise.rounds.improvement import improvement_faults, lost_discount_faults, trade_off_faults
from lotwise.rounds.refusals import OutOfTurn
from lotwise.rounds.state import Event, State
from lotwise.rounds.submission import Sent, as_records, read_submission
from lotwise.rounds.tender import Tender

_OVER = {
    "rounds": "the last round has been held",
    "deadline": "the auction's deadline has passed",
    "quiet": "the last round brought no new bid",
    "still": "the award stands still",
}


def create(
    market: Market, format: AuctionFormat | str | Mapping[str, Any] | None = None, *, at: float
) -> Event:
    """Bids that are already in the market count as submitted in the first round."""
    chosen = AuctionFormat.of(format)
    chosen = chosen.changed({"scenario": chosen.scenario or market.scenario})
    market.in_scenario(chosen.scenario)
    tables = market.to_tables()
    # Bidders' own costs have no place in a record that the organiser keeps.
    tables.pop("costs", None)
    listed = {key(row["bidder"]) for row in tables.get("bidders", ())}
    unlisted = [{"bidder": name} for name in market.bidders.names if key(name) not in listed]
    tables["bidders"] = [*tables.get("bidders", ()), *unlisted]
    if chosen.show:
        _ = Tender.of(market, chosen.show).public
    return _event(None, "created", at, market=tables, options=_options(chosen))


def invite(state: State, bidder: str, *, at: float) -> Event:
    """Inviting a bidder again does no harm, and lifts a bar."""
    name = bidder.strip() if isinstance(bidder, str) else ""
    if not name or not name.isprintable() or len(name) > 200:
        raise InputError(f"{str(bidder)[:60]!r} is no name for a bidder. Give one line of text.")
    return _event(state, "invited", at, bidder=state.find(name) or name)


def bar(state: State, bidder: str, *, at: float) -> Event:
    """The bidder may send no more, and no round waits for it. What it has bid stands."""
    return _event(state, "barred", at, bidder=state.name_of(bidder))


def open_round(state: State, *, at: float, deadline: float | None = None) -> Event:
    require_turn(state, "opened")
    if reason := state.reason_to_end(at):
        raise OutOfTurn(f"{_OVER[reason]}. End the auction, or change its format.")
    format = state.format
    if deadline is None and format.round_seconds is not None:
        deadline = at + format.round_seconds
    if deadline is not None:
        _require_later(deadline, at)
    deadlines = [each for each in (deadline, format.ends_at) if each is not None]
    return _event(state, "opened", at, round=state.round + 1, deadline=min(deadlines, default=None))


def extend(state: State, deadline: float, *, at: float) -> Event:
    require_turn(state, "extended")
    _require_later(deadline, at)
    if state.deadline is not None and deadline < state.deadline:
        raise InputError("a deadline cannot be brought forward. Give a later one.")
    return _event(state, "extended", at, deadline=deadline)


def submit(state: State, bidder: str, tables: Sent, *, at: float) -> Event:
    """A bidder's tables for this round, in place of any that it sent earlier in the round.

    The decision rests on nothing that a rival does in the round, so several may be made at once.
    """
    name = _require_bidding(state, bidder, at)
    own, old = read_submission(state.tender.public, name, tables), state.books[name]
    new = carried(state, name, own, at)
    faults = _activity_faults(state, name, new, own)
    if state.result is not None:
        faults += improvement_faults(new.changed, old, own, state.format, state.result.announced)
    if state.format.bids == "binding":
        faults += trade_off_faults(new, old, own)
        faults += lost_discount_faults(old, new.book, state.tender.market, name)
    if faults:
        raise InputError(faults)
    if old.others and state.format.bids == "binding":
        _check_together(state, name, new)
    notes = [*own.warnings, *new.notes]
    return _event(state, "submitted", at, bidder=name, tables=as_records(own), notes=notes)


def ready(state: State, bidder: str, is_ready: bool = True, *, at: float) -> Event:
    name = _require_bidding(state, bidder, at)
    return _event(state, "ready", at, bidder=name, ready=bool(is_ready))


def close(state: State, *, at: float) -> Event:
    return _event(state, "closed", at, reason=_reason_to_close(state, at) or "organiser")


def due(state: State, *, at: float) -> Event | None:
    """The close of the open round, if its deadline has passed or all bidders are ready."""
    return close(state, at=at) if state.phase == "open" and _reason_to_close(state, at) else None


def amend(
    state: State,
    *,
    at: float,
    rules: Any = None,
    adjustments: Any = None,
    reserves: Mapping[str, float | None] | None = None,
    format: Mapping[str, Any] | None = None,
) -> Event:
    """Between rounds: new tables of rules or adjustments, some lots' reserves, format options."""
    require_turn(state, "amended")
    options = state.format.changed(format or {})
    given = {"rules": rules, "adjustments": adjustments, "lots": _with_reserves(state, reserves)}
    given = {name: rows for name, rows in given.items() if rows is not None}
    listed = {key(row["bidder"]): row for row in state.tender.tables["bidders"]}
    given["bidders"] = [listed.get(key(name), {"bidder": name}) for name in state.books]
    market = Market.from_tables({**state.tender.tables, **given}).in_scenario(options.scenario)
    plain = market.to_tables()
    tables = {name: plain.get(name, []) for name in given if len(given) > 1}
    event = _event(state, "amended", at, tables=tables, options=_options(options))
    _ = apply(state, event).tender.public
    return event


def clear_again(state: State, *, at: float) -> Event:
    """Clear the last round anew, after a change of rules or a failure."""
    _require_round(state)
    return _event(state, "clearing", at)


def end(state: State, *, at: float) -> Event:
    """Start the final clearing, which adds payments and shares."""
    _require_round(state)
    return _event(state, "ending", at, reason=state.reason_to_end(at) or "organiser")


def cleared(state: State, outcome: Mapping[str, Any], *, at: float) -> Event:
    """`outcome` is what `Job.run` returned."""
    if outcome["job"] != state.job:
        raise OutOfTurn("this is the result of an earlier clearing.")
    return _event(state, "cleared", at, **outcome)


def failed(state: State, reason: str, *, at: float) -> Event:
    """Record that the job could not be run, so that the auction can go on."""
    last = state.result
    warning = f"Clearing failed: {reason}"
    direction = state.tender.market.settings.direction
    award = Award(status="no_solution", stopped="failed", direction=direction, warnings=(warning,))
    if last is not None and last.round == state.round and last.award.found:
        plain = last.award.to_dict()
        plain["warnings"].append(warning)
        return _event(state, "cleared", at, job=state.job, award=plain, kept=True, failed=True)
    return _event(
        state, "cleared", at, job=state.job, award=award.to_dict(), kept=False, failed=True
    )


def _event(state: State | None, kind: str, at: float, **content: Any) -> Event:
    if state is not None:
        require_turn(state, kind)
    _require_time(at)
    round = state.round if state else 0
    return {"format": VERSION, "type": kind, "at": at, "round": round, **content}


def _options(format: AuctionFormat) -> Any:
    try:
        return json.loads(json.dumps(format.to_dict(), allow_nan=False))
    except (TypeError, ValueError):
        raise InputError("price_options must be plain JSON values.") from None


def _require_time(time: Any) -> None:
    if isinstance(time, bool) or not isinstance(time, int | float) or not abs(time) < 1e13:
        raise InputError(f"{str(time)[:60]!r} is not a time. Give seconds, as time.time() does.")


def _require_later(deadline: float, at: float) -> None:
    _require_time(deadline)
    if deadline <= at:
        raise InputError("that deadline has already passed. Give a later one.")


def _require_round(state: State) -> None:
    if not state.round:
        raise OutOfTurn("no round has been held yet. Open one first.")


def _require_bidding(state: State, bidder: str, at: float) -> str:
    name = state.name_of(bidder)
    require_turn(state, "submitted")
    if at >= (math.inf if state.deadline is None else state.deadline):
        raise OutOfTurn(f"the deadline of round {state.round} has passed.")
    if name in state.barred:
        raise OutOfTurn("the organiser has closed this auction to you.")
    if state.eligible.get(name) == frozenset():
        raise OutOfTurn(
            "under the activity rule you may bid no more: in an earlier round you neither won "
            "nor made a new bid."
        )
    return name


def _reason_to_close(state: State, at: float) -> str | None:
    if state.deadline is not None and at >= state.deadline:
        return "deadline"
    everyone = state.ready and state.ready.issuperset(state.active)
    return "ready" if state.format.close_when_ready and everyone else None


def _activity_faults(state: State, bidder: str, new: Carried, own: Market) -> list[Fault]:
    eligible = state.eligible.get(bidder)
    if state.format.activity != "lots" or eligible is None:
        return []
    faults = []
    for bid in new.changed:
        if lost := [own.lots.names[lot] for lot, _, _ in bid.lines if lot not in eligible]:
            message = (
                f"under the activity rule you may no longer bid on {listing(lost)}: in the last "
                f"round you neither won there nor made a new bid. Remove bid {bid.name!r}."
            )
            place = own.tables[bid.table].place(bid.records[0], "lots" if bid.package else "lot")
            faults.append(Fault(message, place))
    return faults


def _check_together(state: State, bidder: str, new: Carried) -> None:
    """Tables that are each sound may clash once joined, and that must not reach the clearing."""
    try:
        read_submission(state.tender.market, bidder, new.book.tables())
    except InputError as error:
        tables = listing(dict.fromkeys(fault.place.table for fault in error.faults))
        raise InputError(
            f"your new {tables} cannot be joined to your earlier ones, which are binding. "
            "Keep the earlier rows as they were, and change only their figures."
        ) from None


def _with_reserves(state: State, reserves: Mapping[str, float | None] | None) -> Any:
    if not reserves:
        return None
    names = state.tender.market.lots.names
    for lot in reserves:
        if lot not in names:
            raise InputError(Findings().unknown("lot", lot, names))
    wanted = {key(lot): value for lot, value in reserves.items()}
    return [
        {**row, "reserve": wanted.get(key(row["lot"]), row.get("reserve"))}
        for row in state.tender.tables["lots"]
    ]
