"""The `lots` cell of a package."""

from __future__ import annotations

from collections.abc import Iterable

from lotwise.market.cells import as_text
from lotwise.market.faults import InputError


def contents(quantities: Iterable[tuple[str, float]]) -> str:
    """Lots with no units are left out."""
    items = []
    for lot, units in quantities:
        if units and ";" in lot:
            raise InputError(
                f"lot {lot!r} cannot be in a package, where ';' separates lots. Rename the lot."
            )
        if units:
            items.append(f"{lot}*{as_text(units)}")
    return "; ".join(items)
