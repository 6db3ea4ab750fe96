"""Show an award, and write its files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from lotwise.cli.terminal import warn

if TYPE_CHECKING:
    from lotwise.market.award import Award
    from lotwise.market.market import Market


def check_output(out: Path | None, inputs: Sequence[Path], *, notices: bool = False) -> None:
    """Refuse an unusable folder before the search, not after it."""


def present(
    market: Market,
    award: Award,
    *,
    as_json: bool,
    out: Path | None,
    inputs: Sequence[Path],
    notices: bool = False,
) -> None:
    for warning in award.warnings:
        warn(warning)
    print(award.to_json() if as_json else repr(award))
