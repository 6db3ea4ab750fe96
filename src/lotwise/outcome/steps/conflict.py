"""Name the clash when no award can exist."""

from __future__ import annotations

from dataclasses import replace

from lotwise.clearing import Cleared
from lotwise.market.award import Award
from lotwise.outcome.request import Request

ORDER = 10
# Even a search with next to no time deserves a reason.
_LEAST_SECONDS = 1.0


def apply(cleared: Cleared, request: Request) -> Award:
    if cleared.award.status != "infeasible":
        return cleared.award
    from lotwise.clearing.conflict import find_conflict

    options = replace(request.options, time_limit=max(request.options.time_limit, _LEAST_SECONDS))
    return replace(cleared.award, conflict=find_conflict(cleared.model, options))
