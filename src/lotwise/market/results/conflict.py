"""Why no award can exist."""

from __future__ import annotations

from dataclasses import dataclass, field

from lotwise.market.results.plain import OPTIONAL


@dataclass(frozen=True)
class Repeat:
    """Where a repeated rule clashes, such as "Acme, day Mon"."""

    rule: str
    where: str


@dataclass(frozen=True)
class Conflict:
    """Rules to keep and lots to fill that no award can satisfy together.

    The clash itself is always proven. With `minimal`, it is also proven that none of them can be
    left out. The lots need `demand` units, of which the rules and bids allow at most `available`.
    """

    rules: tuple[str, ...]
    lots: tuple[str, ...]
    reason: str = ""
    minimal: bool = True
    demand: float | None = field(default=None, metadata=OPTIONAL)
    available: float | None = field(default=None, metadata=OPTIONAL)
    repeats: tuple[Repeat, ...] = field(default=(), metadata=OPTIONAL)
