"""What fails without a winner that no award can do without."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.clearing import Model
from lotwise.clearing.budget import Budget
from lotwise.clearing.conflict import find_conflict
from lotwise.clearing.draft import matrix_of
from lotwise.clearing.variants import solve_variant, without_needless
from lotwise.market.arrays import Ints, marked

_SECONDS = 5.0


def what_fails(model: Model, bidder: int, whole: Budget) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Lots whose reserves would allow an award or, if none would, the rules that forbid one."""
    budget = Budget(replace(whole.options, time_limit=_SECONDS, method="auto"))
    draft, required = model.draft, model.coverage.required
    rivalled = marked(draft.slot_lot[draft.slot_bidder != bidder], len(required))
    lots = _short_lots(model, budget)
    if lots is None:
        nothing_required = model.program.row_lower.copy()
        nothing_required[model.coverage.rows[required]] = -np.inf
        rules_alone = replace(model, program=replace(model.program, row_lower=nothing_required))
        return (), find_conflict(rules_alone, budget.rest()).rules
    lots = np.union1d(lots, np.flatnonzero(required & ~rivalled))
    return tuple(model.market.lots.names[lot] for lot in lots.tolist()), ()


def _short_lots(model: Model, budget: Budget) -> Ints | None:
    """The lots left short by as full an award as is found, or None if there is no award at all."""
    coverage, program = model.coverage, model.program
    lots = np.flatnonzero(coverage.required)
    quantity = model.market.lots.quantity[lots]
    short = matrix_of(coverage.rows[lots], np.arange(len(lots)), 1.0, (program.rows, len(lots)))
    upper, allowed = program.upper.copy(), coverage.unawarded[lots]
    upper[allowed[allowed >= 0]] = 0.0
    loose = replace(program, cost=np.zeros(program.columns), offset=0.0, upper=upper)
    loose = loose.with_columns(1 / np.maximum(quantity, 1e-9), 0.0, quantity, False)
    loose = replace(loose, matrix=sparse.hstack([program.matrix, short], format="csc"))
    empty = np.append(np.zeros(program.columns), quantity)
    options = budget.rest(0.5, gap=0.01, absolute_gap=1e-6, start=empty)
    found = solve_variant(model, without_needless(loose), options)
    if found.status == "infeasible":
        return None
    return lots[:0] if found.x is None else lots[found.x[program.columns :] > 1e-6]
