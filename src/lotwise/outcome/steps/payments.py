"""Pay winners by VCG or in the core."""

from __future__ import annotations

from lotwise.clearing import Cleared
from lotwise.market.award import Award
from lotwise.outcome.request import Request

ORDER = 30


def apply(cleared: Cleared, request: Request) -> Award:
    if request.payments == "bid" or not cleared.award.found:
        return cleared.award
    from lotwise.payments import with_payments

    return with_payments(
        cleared,
        request.payments,
        request.options,
        executor=request.executor,
        on_step=request.on_step,
    )
