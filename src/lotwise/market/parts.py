"""The kinds of bid beyond unit bids and packages. A new kind adds its reader here."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lotwise.market.findings import Findings
    from lotwise.market.market import Market, Part

# Each reads its own tables from `market.tables`, and gives None if they are empty. The market is
# still without parts, and its bids are empty if any fault has been found.
READERS: tuple[Callable[[Market, Findings], Part | None], ...] = ()
