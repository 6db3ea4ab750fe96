"""Prices for an award that was made earlier."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from lotwise.audit import AuditError, verify
from lotwise.clearing import restore
from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.results.prices import Prices
from lotwise.pricing.options import PRICE_METHODS, checked_search, one_of
from lotwise.pricing.systems import price


def prices(
    market: Market,
    award: Award,
    method: str = "linear",
    *,
    time_limit: float = 60.0,
    executor: Executor | None = None,
    **options: Any,
) -> Prices:
    """Prices that explain the award, audited.

    `method` is linear, nonlinear, reduced, cuts, marginal or lagrangian, and `options` are those of
    `--price-option`. Where the method does not apply, `InputError` says why and which one does.
    """
    method, search = one_of(PRICE_METHODS, "the method", method), checked_search(time_limit)
    found = price(restore(market, award), method, search, options, executor=executor)
    if faults := verify(market, replace(award, prices=found)):
        raise AuditError(faults)
    return found
