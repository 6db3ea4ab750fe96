"""What the worker processes run."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

from lotwise.market.market import Market
from lotwise.reports.documents import award_document
from lotwise.rounds import Job, Result, State
from lotwise.rounds.book import Book
from lotwise.server.digests import digest
from lotwise.server.worker import Report

_SHOWN_ROWS = 200


def clear(job: Job, report: Report) -> dict[str, Any]:
    return job.run(on_progress=lambda progress: report(asdict(progress)))


def check_question(state: State, question: dict[str, Any]) -> None:
    """Raise what the study would, without the time that the bids take to build."""
    _asked(state.tender.with_bids(dict.fromkeys(state.books, Book()), None), question)


def study(state: State, question: dict[str, Any]) -> dict[str, Any]:
    from lotwise.reports.comparison import comparison_document
    from lotwise.scenarios import compare

    market, format = _asked(state.market(), question), state.format
    comparison = compare(
        market,
        rule_costs=question["rule_costs"],
        winners="all" if question["by_winners"] else (),
        time_limit=format.time_limit,
        gap=format.gap,
        allow_shortfall=format.allow_shortfall,
    )
    plain = comparison.to_dict()
    for outcome in plain["scenarios"]:
        del outcome["award"]
    document = comparison_document(market, comparison)
    return {"comparison": plain, "document": digest(document, _SHOWN_ROWS)}


def _asked(market: Market, question: dict[str, Any]) -> Market:
    tried = {
        table: [{**row, "scenario": question["name"]} for row in question[table]]
        for table in ("rules", "adjustments")
    }
    return market.with_tables(tried).without(*question["exclude"])


def award_digest(result: Result) -> dict[str, Any]:
    return digest(award_document(result.market(), result.award, audited=True), _SHOWN_ROWS)


def workbook(result: Result) -> bytes:
    from lotwise.reports.render.sheets import to_workbook

    return to_workbook(award_document(result.market(), result.award))


def report(result: Result) -> bytes:
    from lotwise.reports.render.page import to_html

    return to_html(award_document(result.market(), result.award)).encode()


def market_json(result: Result) -> bytes:
    return json.dumps(result.market().to_tables()).encode()
