"""Shares for an award that was made earlier."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from lotwise.audit import AuditError, verify
from lotwise.clearing import Cleared, restore
from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.results.shares import Shares
from lotwise.pricing.options import SHARE_METHODS, checked_search, one_of, read_options
from lotwise.sharing.split import Pool
from lotwise.solver import Options


def shares(
    market: Market,
    award: Award,
    method: str = "max-gain",
    *,
    time_limit: float = 60.0,
    seed: int = 0,
    **options: Any,
) -> Shares:
    """The award's payments, split among the lots and their buyers, and audited.

    `method` is max-gain, min-loss or shapley, and `options` are those of `--price-option`.
    """
    method = one_of(SHARE_METHODS, "the method", method)
    search, variant = checked_search(time_limit, seed), read_options(options, method)
    found = share(restore(market, award), method, search, **variant)
    if faults := verify(market, replace(award, shares=found)):
        raise AuditError(faults)
    return found


def share(
    cleared: Cleared, method: str, options: Options, *, reserves: str = "cap", **variant: Any
) -> Shares:
    return Pool(cleared, options, reserves).split(method, **variant)
