"""The duals of the linear relaxation."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lotwise.clearing import Model
from lotwise.market.faults import InputError
from lotwise.market.results.prices import Prices
from lotwise.pricing.clock import Clock
from lotwise.pricing.describe import amounts, describe
from lotwise.pricing.offers import Offers
from lotwise.solver import LinearProgram, LinearSolution

# From here on the interior point method beats the simplex method on cost functions.
_MANY_COLUMNS = 30_000


def lagrangian(model: Model, offers: Offers, clock: Clock) -> Prices:
    """The best Lagrange multipliers of the lots (Mansouri 2014, chapter 3), which are LP duals.

    They take in every kind of bid and every rule, but belong to the relaxation, not the award.
    """
    found = relax(model, clock)[1]
    sign, duals = offers.sign, found.duals
    rows = np.concatenate(
        [model.coverage.rows, model.group_rows, model.cap_rows[model.cap_rows >= 0]]
    )
    vector = np.append(sign * duals[rows], np.zeros(len(offers)))
    rules: dict[str, float] = {}
    for rule in model.rules:
        for row, repeat in zip(rule.rows.tolist(), rule.row_repeat.tolist(), strict=True):
            if abs(duals[row]) > 1e-9:
                name = ": ".join(filter(None, (rule.rule.name, rule.label(model.market, repeat))))
                rules[name] = round(rules.get(name, 0.0) + abs(float(duals[row])), 9)
    return replace(
        describe("lagrangian", offers, [vector]),
        lp_bound=amounts(np.array([sign * found.objective]))[0],
        rules=rules or None,
    )


def relax(model: Model, clock: Clock) -> tuple[LinearProgram, LinearSolution]:
    large = bool(model.market.parts) and model.program.columns > _MANY_COLUMNS
    linear = LinearProgram(model.program, solver="ipm" if large else "simplex")
    found = linear.solve(max(clock.left, 1.0))
    if found.status != "optimal":
        raise InputError(
            "the linear relaxation was not solved in time. Raise the time limit, or use linear "
            "prices, which do not need it."
        )
    linear.configure(solver="simplex")
    return linear, found
