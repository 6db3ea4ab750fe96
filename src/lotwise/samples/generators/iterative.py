"""A small purchase with each supplier's private costs and capacities, for `simulate`."""

from __future__ import annotations

from typing import Any

import numpy as np

from lotwise.samples._lanes import numbered


def tables(
    rng: np.random.Generator, *, lots: int = 3, bidders: int = 11, quantity: int = 0
) -> dict[str, Any]:
    """The class of section 4.7 of Mansouri's thesis (2014).

    Costs are 0.5 to 1.5 times the first round's multipliers, so some opening bids are below cost.
    The thesis draws those bids from CATS; here each supplier has one, near the lots' usual prices.
    The reserve is twice the usual price. `quantity` 0 means 20 to 40 units, as far as they are bid.
    """
    from scipy.optimize import linprog

    usual = rng.uniform(8, 13, lots)
    units = rng.integers(1, 16, (bidders, lots))
    units *= rng.permuted(np.arange(lots) < rng.integers(1, lots + 1, (bidders, 1)), axis=1)
    prices = np.round(units @ usual * rng.uniform(0.8, 1.3, bidders), 2)
    needed = np.full(lots, quantity) if quantity else rng.integers(20, 41, lots)
    needed = np.minimum(needed, units.sum(axis=0))
    duals = -linprog(prices, -units.T, -needed, bounds=(0, 1)).ineqlin.marginals
    level = np.where((duals > 0) & (duals < 2 * usual), duals, usual)
    cost = np.round(level * rng.uniform(0.5, 1.5, units.shape), 2)
    least = rng.integers(1, np.clip(units, 1, 5) + 1)
    most = rng.integers(np.maximum(units, 6), 16)
    lot_names, names = numbered("K", lots), numbered("S", bidders)
    contents = [
        "; ".join(f"{lot}*{q}" for lot, q in zip(lot_names, row, strict=True) if q) for row in units
    ]
    return {
        "settings": {"name": "Iterative purchase (synthetic)", "coverage": "at_least"},
        "lots": {"lot": lot_names, "quantity": needed, "reserve": np.round(2 * usual, 2)},
        "packages": {
            "bidder": names,
            "group": ["one"] * bidders,
            "lots": contents,
            "price": prices,
        },
        "costs": {
            "bidder": [name for name in names for _ in lot_names],
            "lot": list(lot_names) * bidders,
            "cost": cost.ravel(),
            "min_quantity": least.ravel(),
            "max_quantity": most.ravel(),
        },
    }
