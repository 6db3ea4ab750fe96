"""What one bidder or one buyer sees, as plain JSON.

A bidder's answers are built from the public lots and from `rounds.feedback`, never by taking things
out of what the organiser sees.
"""

from __future__ import annotations

from typing import Any

from lotwise.files import bid_sheet, public_lot_columns
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.records import plain_columns, plain_number, tables_of
from lotwise.market.table import Table
from lotwise.reports.content import Document
from lotwise.reports.documents import notice_document, statement_document
from lotwise.rounds import State, feedback
from lotwise.rounds.book import Tables
from lotwise.server.history.chain import timestamp
from lotwise.server.history.record import Record
from lotwise.server.recent import joint_market
from lotwise.server.refusals import Refusal

_TERMS = ("bids", "improvement", "decrement", "decrement_percent", "activity", "feedback")
_BUYERS_OWN = ("baseline", "reserve")


def status(record: Record, bidder: str, now: float) -> dict[str, Any]:
    state, settings = record.state, record.state.tender.public.settings
    format = state.format.to_dict()
    return {
        "id": record.id,
        "name": record.name,
        "bidder": bidder,
        "direction": settings.direction,
        "currency": settings.currency,
        "phase": state.phase,
        "round": state.round,
        "deadline": None if state.deadline is None else timestamp(state.deadline),
        "now": timestamp(now),
        "active": bidder in state.active,
        "ready": bidder in state.ready,
        "terms": {name: format[name] for name in (*_TERMS, "payments", "close_when_ready")},
        "receipt": record.receipt(bidder),
    }


def told(state: State, bidder: str) -> dict[str, Any]:
    given = feedback(state, bidder)
    return {**given, "deadline": given["deadline"] and timestamp(given["deadline"])}


def submitted(state: State, bidder: str) -> Tables:
    """This round's tables; once it has closed, all that stands."""
    if state.phase == "open" or not state.round:
        sent = state.submissions.get(bidder)
        return _as_typed(sent.tables if sent else {})
    return standing(state, bidder)


def standing(state: State, bidder: str) -> Tables:
    return _as_typed(state.books[bidder].tables())


def _as_typed(tables: Tables) -> Tables:
    """Without the names that were given to bids that had none."""
    named: dict[str, int] = {}
    for row in tables.get("bids", ()):
        named[row.get("bid", "")] = named.get(row.get("bid", ""), 0) + 1
    rows = [
        {name: cell for name, cell in row.items() if name != "bid"}
        if row.get("bid") == row["lot"] and named[row["bid"]] == 1
        else row
        for row in tables.get("bids", ())
    ]
    return {"packages": [], **tables, "bids": rows}


def lots(state: State, bidder: str, *, with_feedback: bool) -> dict[str, Any]:
    public = state.tender.public
    columns = _lot_columns(public, public_lot_columns(public, state.format.show))
    for name, by_lot in _feedback_columns(state, bidder).items() if with_feedback else ():
        if by_lot:
            columns[name] = [by_lot.get(lot) for lot in public.lots.names]
    return _listing(columns)


def sheet(state: State, bidder: str) -> bytes:
    """Filled in with this round's submission, or else with the bids that stand."""
    tables: Tables = {**_latest(state, bidder), "bidders": [{}]}
    signed = {name: [{**row, "bidder": bidder} for row in rows] for name, rows in tables.items()}
    market = state.tender.public.with_tables(signed)
    return bid_sheet(market, bidder, prefill=True, show=state.format.show)


def own_terms(state: State, bidder: str) -> list[Table]:
    """The fixed cost and cap on bids. A sheet has no place for them, and must not drop them."""
    return tables_of({"bidders": _latest(state, bidder).get("bidders")})


def _latest(state: State, bidder: str) -> Tables:
    sent = state.submissions.get(bidder)
    return _as_typed(sent.tables) if sent else standing(state, bidder)


def notice(state: State, bidder: str) -> Document:
    if state.phase != "ended":
        raise Refusal(409, "The award has not been published yet.")
    return notice_document(joint_market(state.results[-1]), state.results[-1].award, bidder)


def buyers_lots(state: State, buyer: str) -> dict[str, Any]:
    market = state.tender.market
    own = [name for name in _BUYERS_OWN if name in market.lots.table.columns]
    columns = _lot_columns(market, [*public_lot_columns(market, state.format.show), *own])
    rows = [
        at for at, name in enumerate(market.lots.table.texts("buyer")) if key(name) == key(buyer)
    ]
    return _listing({name: [cells[at] for at in rows] for name, cells in columns.items()})


def statement(state: State, buyer: str) -> Document:
    if state.phase != "ended":
        raise Refusal(409, "The award has not been published yet.")
    return statement_document(joint_market(state.results[-1]), state.results[-1].award, buyer)


def _lot_columns(market: Market, names: list[str]) -> dict[str, list[Any]]:
    cells = plain_columns(market.lots.table)
    cells["quantity"] = list(map(plain_number, market.lots.quantity.tolist()))
    return {name: cells[name] for name in names}


def _listing(columns: dict[str, list[Any]]) -> dict[str, Any]:
    rows = zip(*columns.values(), strict=True)
    records = [{n: c for n, c in zip(columns, row, strict=True) if c is not None} for row in rows]
    return {"columns": list(columns), "lots": records}


def _feedback_columns(state: State, bidder: str) -> dict[str, dict[str, Any]]:
    given, public = feedback(state, bidder), state.tender.public
    best = max if public.settings.selling else min
    prices: dict[str, float] = {}
    for bid in state.books[bidder].bids:
        for (lot, _, _), price in zip(bid.lines, bid.prices, strict=False):
            name = public.lots.names[lot]
            prices[name] = best(price, prices.get(name, price))
    held: dict[str, float] = {}
    for line in given.get("awards", ()):
        held[line["lot"]] = held.get(line["lot"], 0) + line["quantity"]
    vectors = given.get("prices", ())
    return {
        "your_best_price": prices,
        "you_won" if given["final"] else "you_hold": held,
        "your_rank": given.get("ranks", {}),
        **{
            f"lot_price_{at}" if len(vectors) > 1 else "lot_price": vector
            for at, vector in enumerate(vectors, 1)
        },
        "still_open_to_you": dict.fromkeys(given.get("eligible_lots", ()), "yes"),
    }
