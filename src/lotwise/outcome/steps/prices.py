"""Prices that explain the award."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from lotwise.clearing import Cleared
from lotwise.market.award import Award
from lotwise.market.faults import InputError
from lotwise.outcome.request import Request
from lotwise.pricing.options import options_of, read_options

ORDER = 40


def apply(cleared: Cleared, request: Request) -> Award:
    award, method = cleared.award, request.prices
    variant = read_options(request.price_options, method, request.share)
    if method is None or not award.found:
        return award
    from lotwise.pricing.systems import price

    try:
        prices = price(
            cleared,
            method,
            request.options,
            options_of(method, variant),
            executor=request.executor,
            on_done=request.on_step and partial(request.on_step, "prices"),
        )
    except InputError as reason:
        # The award may have taken long to find, and stands without prices.
        return replace(award, warnings=(*award.warnings, f"No {method} prices: {reason}"))
    warnings = () if prices.complete else prices.notes[:1]
    return replace(award, prices=prices, warnings=(*award.warnings, *warnings))
