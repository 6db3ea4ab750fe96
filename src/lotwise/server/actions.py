"""The changes that take more than one event, or more than the log."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa

from lotwise.files import check
from lotwise.market.faults import InputError, suggestion
from lotwise.market.market import Market
from lotwise.rounds import AuctionFormat, Event, OutOfTurn, apply, decide
from lotwise.rounds.submission import Sent
from lotwise.server import views
from lotwise.server.history.record import Receipt, Record
from lotwise.server.service import Service
from lotwise.server.storage import access
from lotwise.server.storage.access import Role

_KEPT_WARNINGS = 200


def create(
    service: Service, market: Market, format: str | Mapping[str, Any] | None, name: str | None
) -> Record:
    warnings = check(market) if market.bid_on.any() else market.reader_warnings
    checked = {"type": "checked", "notes": market.notes, "warnings": warnings[:_KEPT_WARNINGS]}
    if name and name.strip():
        tables = market.to_tables()
        settings = {k: v for k, v in tables.get("settings", {}).items() if k.lower() != "name"}
        market = Market.from_tables(tables, settings={**settings, "name": name})
    return service.house.create([decide.create(market, format, at=service.now()), checked])


def amend(service: Service, auction: str, changes: dict[str, Any]) -> Record:
    """A change in what an award must meet clears the last round again, so none is published unseen."""
    if "name" in (changes.get("format") or {}):
        changes = {**changes, "format": AuctionFormat.of(changes["format"]).to_dict()}

    def amended(record: Record) -> list[Event]:
        event = decide.amend(record.state, at=service.now(), **changes)
        before, after = record.state, apply(record.state, event)
        terms = [
            (state.tender.tables, state.format.scenario, state.format.allow_shortfall)
            for state in (before, after)
        ]
        again = after.round and terms[0] != terms[1]
        return [event, decide.clear_again(after, at=service.now())] if again else [event]

    return service.house.change(auction, amended)


def set_link(service: Service, auction: str, role: Role, name: str, token: str | None) -> str:
    """Give a bidder or buyer this link in place of any other, or none. Returns its own spelling."""

    def linked(record: Record) -> list[Event]:
        nonlocal name
        events = []
        if role == "bidder":
            turn = decide.invite if token else decide.bar
            events.append(turn(record.state, name, at=service.now()))
            name = events[0]["bidder"]
        else:
            name = _buyer(record, name)
        kind = "link_issued" if token else "link_revoked"
        return [*events, {"type": kind, "role": role, "name": name}]

    def store(connection: sa.Connection, _: Record) -> None:
        access.set_link(connection, role, auction, name, token)

    service.house.change(auction, linked, store)
    return name


def _buyer(record: Record, name: str) -> str:
    buyers = views.buyers(record.state)
    if name not in buyers or "\0" in name:
        fix = "Buyers are named in the buyer column of the lots."
        raise InputError(f"no lot belongs to {name[:60]!r}.{suggestion(name, buyers)} {fix}")
    return buyers[buyers.find(name)]


def submit(
    service: Service,
    auction: str,
    bidder: str,
    tables: Sent,
    *,
    at: float,
    round: int | None = None,
    notes: tuple[str, ...] = (),
) -> Receipt:
    """The receipt exists only once the bid is durable. The same bid again gets the same receipt."""

    def submitted(record: Record) -> list[Event]:
        require_round(record, round)
        event = decide.submit(record.state, bidder, tables, at=at)
        event["notes"] = [*notes, *event["notes"]]
        last = record.state.submissions.get(bidder)
        repeated = last and record.receipt(bidder) and last.tables == event["tables"]
        return [] if repeated else [event]

    try:
        return service.house.change(auction, submitted).receipts[bidder][-1]
    except OutOfTurn as error:
        # The sender may be repeating a bid whose receipt never reached it.
        earlier = service.house.get(auction).receipt(bidder)
        stands = f" Your submission with receipt {earlier.hash} stands." if earlier else ""
        raise OutOfTurn(f"{error} This was not stored.{stands}") from None


def require_round(record: Record, round: int | None) -> None:
    if round is not None and round != record.state.round:
        raise OutOfTurn(f"this was meant for round {round}, which is not the present round.")
