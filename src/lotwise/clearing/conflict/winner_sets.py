"""Settle a test by choosing the winners alone, which is far smaller than choosing the award.

Every lot to be filled needs a winner that bids on it. If no set of winners that the rules allow
does even that, there is no award. If one does, it often has an award; if not, another bidder must
come in.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise import solver
from lotwise.clearing.budget import Budget
from lotwise.clearing.draft import matrix_of
from lotwise.clearing.model import Model
from lotwise.clearing.variants import solve_variant, without_needless
from lotwise.market.arrays import marked
from lotwise.solver import Program, Solution

_SETS = 16


def by_winners(model: Model, program: Program, budget: Budget) -> Solution | None:
    """A solution, or the proof that there is none; None if this does not settle it."""
    winners, cover = model.draft.winners, _cover(model, program)
    if winners is None or cover is None:
        return None
    for _ in range(_SETS):
        chosen = solver.solve(cover, budget.rest(0.5, gap=0.0, absolute_gap=0.5))
        if chosen.x is None:
            return (
                chosen if chosen.status == "infeasible" or chosen.reason == "interrupted" else None
            )
        shut = marked(winners[chosen.x == 0], program.columns)
        within = without_needless(replace(program, upper=np.where(shut, 0.0, program.upper)))
        found = solve_variant(model, within, budget.rest(0.3))
        if found.status != "infeasible":
            return None if found.x is None and found.reason != "interrupted" else found
        cover = cover.with_rows((chosen.x == 0).astype(float)[None, :], 1.0, np.inf)
    return None


def _cover(model: Model, program: Program) -> Program | None:
    """As many winners as the rules allow, with one for each lot; None if no rule limits them."""
    draft, winners, coverage = model.draft, model.draft.winners, model.coverage
    if winners is None:
        return None
    among = program.matrix[:, winners].tocsr()
    counts = np.diff(among.indptr)
    alone = (counts > 0) & (counts == np.bincount(program.matrix.indices, minlength=program.rows))
    rows = np.flatnonzero(alone & np.isfinite(program.row_upper))
    if not len(rows):
        return None
    optional = (coverage.unawarded >= 0) & (program.upper[coverage.unawarded] > 0)
    lots = np.flatnonzero((program.row_lower[coverage.rows] > 0) & ~optional)
    offers = matrix_of(draft.slot_lot, draft.slot_bidder, 1.0, (len(optional), len(winners)))
    return Program(
        -np.ones(len(winners)),
        program.lower[winners],
        program.upper[winners],
        np.ones(len(winners), dtype=bool),
        sparse.csc_array(among[rows]),
        program.row_lower[rows],
        program.row_upper[rows],
    ).with_rows((offers[lots] > 0).astype(float), 1.0, np.inf)
