"""The kinds of bid beyond unit bids and packages. A new kind adds its reader here."""

from __future__ import annotations

from collections.abc import Callable

from lotwise.market.carriers import read_carriers
from lotwise.market.findings import Findings
from lotwise.market.linear_models import read_linear_models
from lotwise.market.market import Market, Part
from lotwise.market.resources import read_resources
from lotwise.market.synergies import read_synergies

# Each reads its own tables from `market.tables`, and gives None if they are empty. The market is
# still without parts, and its bids are empty if any fault has been found.
READERS: tuple[Callable[[Market, Findings], Part | None], ...] = (
    read_carriers,
    read_linear_models,
    read_synergies,
    read_resources,
)
