"""What is asked beyond the award itself."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from lotwise.market.faults import InputError, suggestion
from lotwise.pricing.options import read_options
from lotwise.solver import Method, Options

PaymentRule = Literal["bid", "vcg", "core"]
PriceMethod = Literal["linear", "nonlinear", "reduced", "cuts", "marginal", "lagrangian"]
ShareMethod = Literal["max-gain", "min-loss", "shapley"]


@dataclass(frozen=True)
class Request:
    """Each step may take the time limit of `options` anew.

    `on_step` hears of a step's re-solves: its name, how many are done, and how many there are.
    """

    options: Options = field(default_factory=Options)
    allow_shortfall: bool = False
    payments: PaymentRule = "bid"
    prices: PriceMethod | None = None
    price_options: Mapping[str, Any] = field(default_factory=dict)
    explain: bool = False
    share: ShareMethod | None = None
    backups: int = 0
    executor: Executor | None = None
    on_step: Callable[[str, int, int], None] | None = None

    def __post_init__(self) -> None:
        options = self.options
        _choose("method", options.method, Method)
        _choose("payments", self.payments, PaymentRule)
        if self.prices is not None:
            _choose("prices", self.prices, PriceMethod)
        if self.share is not None:
            _choose("share", self.share, ShareMethod)
        _within("the time limit", options.time_limit, 0, math.inf)
        _within("the gap", options.gap, 0, 1)
        _within("threads", 1 if options.threads is None else options.threads, 1, 1024)
        _within("the seed", options.seed, 0, 2**31 - 1)
        _within("backups", self.backups, 0, 100)
        read_options(self.price_options, self.prices, self.share)


def _choose(name: str, value: str, choices: Any) -> None:
    allowed = get_args(choices)
    if value not in allowed:
        hint = suggestion(str(value), allowed)
        raise InputError(f"{name} cannot be {value!r}.{hint} Choose from {', '.join(allowed)}.")


def _within(name: str, value: float, least: float, most: float) -> None:
    if not least <= value <= most:
        upper = "or more" if most == math.inf else f"to {most}"
        raise InputError(f"{name} cannot be {value}. Give {least} {upper}.")
