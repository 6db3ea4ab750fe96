"""What one bidder may know. Each key is built up from nothing, never filtered out of a result."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from lotwise.market.arrays import Flags
from lotwise.market.names import key
from lotwise.market.results.plain import to_plain
from lotwise.rounds.book import Book
from lotwise.rounds.state import Result, State


def feedback(state: State, bidder: str) -> dict[str, Any]:
    """The state of play and the last round's outcome for this bidder, as plain JSON."""
    name, result = state.name_of(bidder), state.result
    told: dict[str, Any] = {
        "bidder": name,
        "phase": state.phase,
        "current_round": state.round,
        "deadline": state.deadline,
        "active": name in state.active,
        "ready": name in state.ready,
        "submitted": name in state.submissions,
        "round": result.round if result else None,
        "final": state.phase == "ended",
    }
    if state.format.activity == "lots" and name in state.eligible:
        lots = state.tender.market.lots.names
        told["eligible_lots"] = [lots[lot] for lot in sorted(state.eligible[name])]
    if result is None:
        return told
    # After the last round a win is no longer a hint for the next: it waits for the final award.
    provisional = result.round < state.format.rounds
    chosen = result.format.feedback if provisional or told["final"] else ()
    if "wins" in chosen or told["final"]:
        told |= _wins(result, name, final=told["final"])
    if "rank" in chosen:
        told["ranks"] = _ranks(result, name)
    if "prices" in chosen:
        told["prices"] = _prices(result)
        told["reduced_costs"] = _reduced_costs(result, name)
    if "levels" in chosen:
        told["levels"] = _levels(result, name)
    return told


def own_bids(state: State, bidder: str) -> dict[str, Any]:
    """What the bidder sent in this round, and all that would stand if the round closed now."""
    name = state.name_of(bidder)
    sent = state.submissions.get(name)
    book = sent.book if sent else state.books[name]
    return {
        "submitted": sent.tables if sent else None,
        "at": sent.at if sent else None,
        "notes": list(sent.notes) if sent else [],
        "standing": book.tables(),
        "apart": [list(pair) for pair in book.apart],
    }


def _wins(result: Result, name: str, *, final: bool) -> dict[str, Any]:
    award = result.award
    winner = next((each for each in award.bidders if key(each.bidder) == key(name)), None)
    # A line's amount is left out: a package's price is split by baselines, which are secret.
    told: dict[str, Any] = {
        "awards": [
            {"bid": line.bid, "lot": line.lot, "quantity": line.quantity}
            for line in award.awards
            if winner and line.bidder == winner.bidder
        ],
        "amount": winner.amount if winner else 0,
    }
    if final:
        told["payment"] = winner.payment if winner else 0
    return {name: to_plain(value) for name, value in told.items()}


def _ranks(result: Result, name: str) -> dict[str, int]:
    lots = result.tender.market.lots.names
    return {
        lots[lot]: 1 + sum(price < prices[name] for price in prices.values())
        for lot, prices in sorted(result.best_prices.items())
        if name in prices
    }


def _prices(result: Result) -> list[dict[str, float]]:
    """Lots only: the prices of groups would name rivals."""
    lots = result.tender.market.lots.names
    return [
        {lot: price for lot, price in zip(lots, vector, strict=True) if not math.isnan(price)}
        for vector in result.announced.tolist()
    ]


def _reduced_costs(result: Result, name: str) -> list[dict[str, Any]]:
    """How far each losing bid must improve to meet the prices."""
    hidden = _touching(result, name, np.isnan(result.announced.sum(axis=0)))
    return [
        {"bid": each.bid, "price": each.price, "reduced_cost": short}
        for each in (result.award.prices.bids if result.award.prices else ())
        if key(each.bidder) == key(name) and not each.won and each.bid not in hidden
        if (short := each.greatest_reduced_cost or each.reduced_cost) is not None
    ]


def _levels(result: Result, name: str) -> list[dict[str, Any]]:
    hidden, find = _touching(result, name, result.at_reserve), result.tender.market.lots.names.find
    return [
        {
            "bid": each.bid,
            "price": each.price,
            "winning_level": None
            if each.bid in hidden or any(result.at_reserve[find(lot)] for lot in each.lots)
            else each.winning_level,
            "basis": each.basis,
        }
        for each in result.award.losers or ()
        if key(each.bidder) == key(name)
    ]


def _touching(result: Result, name: str, lots: Flags) -> set[str]:
    bids = result.books.get(name, Book()).bids
    return {bid.name for bid in bids if any(lots[line[0]] for line in bid.lines)}
