"""Clear a market and add what was asked for."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from lotwise.audit import AuditError, verify
from lotwise.clearing import Cleared, clear
from lotwise.clearing.precision import to_the_cent
from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.plugins import modules_of
from lotwise.outcome.request import PaymentRule, PriceMethod, Request, ShareMethod
from lotwise.solver import Method, Options, Progress


def solve(
    market: Market,
    *,
    time_limit: float = 60.0,
    gap: float = 1e-6,
    threads: int | None = None,
    seed: int = 0,
    method: Method = "auto",
    scenario: str | None = None,
    exclude: Iterable[str] = (),
    allow_shortfall: bool = False,
    payments: PaymentRule = "bid",
    prices: PriceMethod | None = None,
    price_options: Mapping[str, Any] | None = None,
    explain: bool = False,
    share: ShareMethod | None = None,
    backups: int = 0,
    start: Award | None = None,
    executor: Executor | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Award:
    """The best award that can be found in `time_limit` seconds, audited.

    Look at its `status`: a market with no possible award is a result, not an exception. Ctrl-C, or
    setting `stop`, ends the search with the best award so far. `start` is an earlier award to
    search from. Payments, prices, winning levels and shares may each take the time limit anew,
    and spread their re-solves over `executor`.
    """
    options = Options(
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        seed=seed,
        method=method,
        on_progress=on_progress,
        stop=stop,
    )
    request = Request(
        options,
        allow_shortfall,
        payments,
        prices,
        price_options or {},
        explain,
        share,
        backups,
        executor,
    )
    market = market.without(*([exclude] if isinstance(exclude, str) else exclude))
    market.require_bids()
    return conclude(market.in_scenario(scenario or market.scenario), request, start)


def conclude(market: Market, request: Request, start: Award | None = None) -> Award:
    options = request.options
    if request.payments != "bid" or request.explain:
        options = to_the_cent(market, options)
    cleared = clear(market, options, allow_shortfall=request.allow_shortfall, start=start)
    return follow_up(cleared, request)


def follow_up(cleared: Cleared, request: Request) -> Award:
    """Run the steps, and audit what they claim."""
    audited = cleared.award
    request = replace(request, options=replace(request.options, on_progress=None))
    interrupted = audited.stopped == "interrupted"
    try:
        for step in sorted(modules_of("lotwise.outcome.steps"), key=lambda step: step.ORDER):
            if not interrupted:
                cleared = replace(cleared, award=step.apply(cleared, request))
    except KeyboardInterrupt:
        interrupted = True
    award = cleared.award
    if interrupted and award.found and (undone := _undone(award, request)):
        warning = f"Interrupted before these were worked out: {', '.join(undone)}."
        award = replace(award, warnings=(*award.warnings, warning))
    if award is not audited and (faults := verify(cleared.market, award)):
        raise AuditError(faults)
    return award


def _undone(award: Award, request: Request) -> list[str]:
    missing = {
        f"{request.payments} payments (those shown are as bid)": request.payments != "bid"
        and not award.payments,
        "prices": request.prices and not award.prices,
        "winning levels": request.explain and award.losers is None,
        "shares": request.share and not award.shares,
        "backups": request.backups and not award.backups,
    }
    return [name for name, is_missing in missing.items() if is_missing]
