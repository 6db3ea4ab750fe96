"""A small purchase with each supplier's private costs and capacities, for `simulate`."""

from __future__ import annotations

from typing import Any

import numpy as np

from lotwise.samples._lanes import numbered


def tables(rng: np.random.Generator, *, lots: int = 3, bidders: int = 11) -> dict[str, Any]:
    """The class of section 4.7 of Mansouri's thesis (2014).

    The thesis draws opening bids from CATS, and scales costs by the first round's multipliers. Here
    each supplier opens with one package near the lots' usual prices, which also scale its costs.
    So, as there, some opening bids are below cost. The reserve is twice the usual price.
    """
    usual = rng.uniform(8, 13, lots)
    lot_names, names = numbered("K", lots), numbered("S", bidders)
    packages, costs, offered = [], [], np.zeros(lots)
    for name in names:
        chosen = rng.choice(lots, rng.integers(1, lots + 1), replace=False)
        units = np.zeros(lots, dtype=int)
        units[chosen] = rng.integers(1, 16, len(chosen))
        offered += units
        content = "; ".join(f"{lot}*{q}" for lot, q in zip(lot_names, units, strict=True) if q)
        price = round(float(usual @ units * rng.uniform(0.8, 1.3)), 2)
        packages.append({"bidder": name, "group": "one", "lots": content, "price": price})
        costs += [
            {
                "bidder": name,
                "lot": lot,
                "cost": round(float(level * rng.uniform(0.5, 1.5)), 2),
                "min_quantity": int(rng.integers(1, min(5, max(q, 1)) + 1)),
                "max_quantity": int(rng.integers(max(6, q), 16)),
            }
            for lot, level, q in zip(lot_names, usual, units.tolist(), strict=True)
        ]
    needed = np.minimum(rng.integers(20, 41, lots), np.maximum(offered // 2, 1))
    return {
        "settings": {"name": "Iterative purchase (synthetic)", "coverage": "at_least"},
        "lots": {"lot": lot_names, "quantity": needed, "reserve": np.round(2 * usual, 2)},
        "packages": packages,
        "costs": costs,
    }
