"""Give each losing bid its winning level."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from lotwise.clearing import Cleared
from lotwise.market.award import Award
from lotwise.outcome.request import Request

ORDER = 50


def apply(cleared: Cleared, request: Request) -> Award:
    award = cleared.award
    if not request.explain or not award.found:
        return award
    from lotwise.pricing.levels import winning_levels

    on_done = partial(request.on_step, "winning levels") if request.on_step else None
    losers = winning_levels(cleared, request.options, executor=request.executor, on_done=on_done)
    warnings = award.warnings
    if bounded := sum(loser.proof == "bounds" for loser in losers):
        warnings += (
            f"{bounded:,} of the {len(losers):,} winning levels are given only as proven bounds. "
            "Allow more time, or ask about one bid with `lotwise explain`.",
        )
    return replace(award, losers=losers, warnings=warnings)
