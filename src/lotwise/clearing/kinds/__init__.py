"""One file for each kind of bid. A new kind adds its encoder to one of these lists."""

from __future__ import annotations

from collections.abc import Callable

from lotwise.clearing.draft import Draft
from lotwise.clearing.kinds import carriers, discounts, linear_models, priced, resources, synergies

# These add supply.
SUPPLIERS: tuple[Callable[[Draft], None], ...] = (
    priced.encode,
    carriers.encode,
    linear_models.encode,
)
# These price or limit the supply of all kinds, and so come after them.
MODIFIERS: tuple[Callable[[Draft], None], ...] = (
    discounts.encode,
    synergies.encode,
    resources.encode,
)
