"""Tenders: a search over the set of winners, with linking rows that are never written out."""

from __future__ import annotations

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.gated.blocks import unbounded_columns_are_penalties
from lotwise.solver.gated.gates import switch_of, with_implied_gates
from lotwise.solver.program import Program
from lotwise.solver.run import Solution

# Below these sizes HiGHS is done before the compiled loops are loaded.
_LEAST_GATED, _LEAST_UNGATED = 2_500, 20_000


def suits(program: Program) -> bool:
    """Whether few switches gate most columns, or there are none but very many bids on single lots."""
    if program.columns < _LEAST_GATED or not unbounded_columns_are_penalties(program):
        return False
    owner = switch_of(with_implied_gates(program))
    gated = int((owner >= 0).sum())
    switches = len(np.unique(owner[owner >= 0]))
    if 2 * gated >= program.columns and gated >= 6 * switches:
        return True
    demands = np.isfinite(program.row_lower) & (program.row_lower > 0)
    entries = program.matrix.tocoo()
    single = np.bincount(entries.col[demands[entries.row]], minlength=program.columns) == 1
    return not switches and program.columns >= _LEAST_UNGATED and single.mean() >= 0.8


def search(run: Run) -> Solution:
    from lotwise.solver.gated.tree import Tree

    return Tree(run).search()
