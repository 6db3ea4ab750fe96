"""The Lagrangian heuristic of Mansouri (2014, chapter 3).

It departs from the thesis in these ways. A lot is short only when its shortage is above zero. The
satisfied ratio is over all lots. The satisfiability step drops winning bids, and all shortages are
worked out again after a drop. Bids that a repair made redundant are dropped. A failed repair is
not taken to show that no award exists. The repairs also start from before the satisfiability step.
A sale is solved as a purchase of the bids to turn down.
"""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.lagrangian.cover import Cover, cover_of
from lotwise.solver.lagrangian.dual import Dual, solve_dual
from lotwise.solver.mip import solve_mip
from lotwise.solver.run import Solution

_SATISFIED_RATIO = 0.7


def search(run: Run) -> Solution:
    dual = solve_dual(run)
    if dual is not None:
        run.raise_bound(dual.bound)
        if dual.bound < math.inf:
            run.offer(dual.x)
            cover = None if run.closed else cover_of(run.program)
            if cover is not None:
                _repair(run, cover, dual)
    return run.result() if run.closed or run.x is not None else _any_solution(run)


def _repair(run: Run, cover: Cover, dual: Dual) -> None:
    from lotwise.solver.lagrangian import repairs

    prices = np.abs(dual.multipliers[cover.rows])
    whole, thinned = cover.choice(dual.x), cover.choice(dual.x)
    repairs.unsatisfy(*cover.arrays, thinned, _SATISFIED_RATIO)
    starts = [whole] if (whole == thinned).all() else [whole, thinned]
    for start, lot_rule, bid_rule in product(starts, range(4), range(4)):
        run.check()
        chosen = start.copy()
        if repairs.repair(*cover.arrays, prices, chosen, lot_rule, bid_rule, -1):
            run.offer(cover.solution(chosen))
            dropped = repairs.weakest(*cover.arrays, chosen)
            if dropped >= 0 and repairs.repair(*cover.arrays, prices, chosen, 0, 0, dropped):
                run.offer(cover.solution(chosen))


def _any_solution(run: Run) -> Solution:
    run.note("The Lagrangian repairs gave no award here, so branch and bound looks for one.")
    nodes = 1
    while (found := solve_mip(run, run.program, nodes=nodes)).status == "no_solution":
        nodes = min(nodes * 30, 2**31 - 1)
    if found.x is None:
        return found
    run.offer(found.x, feasible=True)
    return run.result()
