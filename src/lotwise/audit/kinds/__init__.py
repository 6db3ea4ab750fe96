"""One file for each kind of bid. A new kind adds its check to one of these lists."""

from __future__ import annotations

from collections.abc import Callable

from lotwise.audit.kinds import carriers, discounts, linear_models, priced, resources, synergies
from lotwise.audit.ledger import Ledger

# These claim their lines of the award, check their terms and set their money.
SUPPLIERS: tuple[Callable[[Ledger], None], ...] = (
    priced.check,
    carriers.check,
    linear_models.check,
)
# These price or limit the lines of all kinds.
MODIFIERS: tuple[Callable[[Ledger], None], ...] = (
    discounts.check,
    synergies.check,
    resources.check,
)
