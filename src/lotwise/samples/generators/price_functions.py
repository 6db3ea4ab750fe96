"""A purchase in which each supplier offers several price functions, of which one may win."""

from __future__ import annotations

from typing import Any

import numpy as np

from lotwise.samples._lanes import numbered

_DEMAND = 20


def tables(
    rng: np.random.Generator, *, lots: int = 5, bidders: int = 2, functions: int = 2
) -> dict[str, Any]:
    """The class of sections 5.2.3.3 and 5.4 of Mansouri's thesis (2014), with the suppliers' costs.

    The quantities 0 to 20 are cut into a range for each function, as the thesis asks ranges not to
    overlap. Each function costs a tenth less than the one before, and is priced a fifth over cost.
    Demand is 20 units, or all that can be had.
    """
    lot_names, most = numbered("K", lots), max(_DEMAND, 2 * functions)
    bids, costs, capacity = [], [], np.zeros(lots, dtype=int)
    for name in numbered("S", bidders):
        for at, lot in enumerate(lot_names):
            cost = float(rng.uniform(50, 100))
            starts = np.sort(rng.choice(most, functions, replace=False)).tolist()
            ends = [start - 1 for start in starts[1:]] + [int(rng.integers(starts[-1], most)) + 1]
            capacity[at] += ends[-1]
            for number, (low, high) in enumerate(zip(starts, ends, strict=True)):
                row, unit = (
                    {"bidder": name, "bid": f"F{number + 1}", "lot": lot},
                    cost * 0.9**number,
                )
                ranges = {"min_quantity": low, "max_quantity": high}
                bids.append({**row, "group": "one", "price": round(1.2 * unit, 2), **ranges})
                costs.append({**row, "cost": round(unit, 2)})
    return {
        "settings": {"name": "Price functions (synthetic)", "coverage": "at_least"},
        "lots": {"lot": lot_names, "quantity": np.minimum(_DEMAND, capacity)},
        "bids": bids,
        "costs": costs,
    }
