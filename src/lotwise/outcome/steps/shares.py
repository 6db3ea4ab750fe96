"""Each buyer's part of the bill."""

from __future__ import annotations

from dataclasses import replace

from lotwise.clearing import Cleared
from lotwise.market.award import Award
from lotwise.market.faults import InputError
from lotwise.outcome.request import Request
from lotwise.pricing.options import options_of, read_options

ORDER = 60


def apply(cleared: Cleared, request: Request) -> Award:
    award, method = cleared.award, request.share
    if method is None or not award.found:
        return award
    from lotwise.sharing.library import share

    variant = options_of(method, read_options(request.price_options, request.prices, method))
    try:
        shares = share(cleared, method, request.options, **variant)
    except InputError as reason:
        return replace(award, warnings=(*award.warnings, f"No {method} shares: {reason}"))
    return replace(award, shares=shares, warnings=(*award.warnings, *shares.notes))
