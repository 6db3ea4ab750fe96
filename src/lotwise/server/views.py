"""What the organiser sees of an auction, as plain JSON. Nothing here shows a sealed price."""

from __future__ import annotations

from typing import Any

from lotwise.market.award import Award
from lotwise.market.names import Names, natural
from lotwise.rounds import State
from lotwise.server.history.chain import timestamp
from lotwise.server.history.record import Record, Study


def summary(record: Record) -> dict[str, Any]:
    state = record.state
    return {
        "id": record.id,
        "name": record.name,
        "created": timestamp(record.created),
        "phase": state.phase,
        "round": state.round,
        "deadline": None if state.deadline is None else timestamp(state.deadline),
        "lots": len(state.tender.market.lots),
        "invited": len(state.bidders),
    }


def overview(record: Record, now: float, progress: dict[str, Any] | None) -> dict[str, Any]:
    state = record.state
    return {
        **summary(record),
        "format": state.format.to_dict(),
        "reason_to_end": state.reason_to_end(now) if state.phase == "waiting" else None,
        "publishing": state.phase == "clearing" and state.final,
        "progress": progress if state.phase == "clearing" else None,
        "bidders": [_bidder(record, name) for name in sorted(state.bidders, key=natural)],
        "buyers": [
            {"buyer": name, "link": ("buyer", name) in record.links} for name in buyers(state)
        ],
        "rounds": [{"round": each.round, **headline(each.award)} for each in state.results],
        "notes": record.notes,
        "warnings": record.warnings,
    }


def buyers(state: State) -> Names:
    return Names(state.tender.market.lots.table.texts("buyer").values)


def headline(award: Award) -> dict[str, Any]:
    facts = {name: getattr(award, name) for name in ("status", "total", "objective", "gap")}
    return {**facts, "winners": len(award.bidders), "unawarded": len(award.unawarded)}


def study(study: Study) -> dict[str, Any]:
    facts = {"number": study.number, "round": study.round, "done": study.answer is not None}
    return {**facts, "question": study.question, **(study.answer or {})}


def _bidder(record: Record, name: str) -> dict[str, Any]:
    state, receipt = record.state, record.receipt(name)
    sent = state.submissions.get(name)
    if sent:
        rows, received = sum(map(len, sent.tables.values())), timestamp(sent.at)
    return {
        "bidder": name,
        "link": ("bidder", name) in record.links,
        "revoked": name in state.barred,
        "active": name in state.active,
        "ready": name in state.ready,
        "rows": rows if sent else receipt.rows if receipt else 0,
        "received": received if sent else receipt.received if receipt else None,
    }
