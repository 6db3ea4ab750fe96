"""Depth-first search below one node, for a set amount of work.

A node is written as whole numbers: the count of its decisions, the size of its basis, each
decision as (2 * column + way, bound), then the basic columns and the tight rows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lotwise.solver.kernels import inner_kernel, lean_kernel, signed
from lotwise.solver.program import Floats, Ints
from lotwise.solver.tree.branching import DOWN, UP, WHOLE, choose, learn
from lotwise.solver.tree.domain import (
    fix_by_reduced_cost,
    propagate,
    reset,
    restore,
    save,
    saved_size,
    touch,
)
from lotwise.solver.tree.simplex import (
    CUT_OFF,
    INFEASIBLE,
    OPTIMAL,
    install,
    optimise,
    proven_bound,
    refresh,
)
from lotwise.solver.tree.state import AGE, FIRST, PIVOTS, SIZE, WORK, Relaxation

Node = NDArray[np.int32]
# Places in `Dive.tally`
DECISIONS, PARKED, NODES = range(3)
# Places in `Dive.value`: the best objective, and what sets the cutoff below it
BEST, CUTOFF, OFFSET, MARGIN, RELATIVE_MARGIN = range(5)
# ... and the range of bounds at which nodes are parked for later
PARK_FROM, PARK_TO = 5, 6
# Floats for waiting branches. The store has room for one more relaxation beyond these.
STORE = 1 << 23
_LEAST_FOR_NODE, _LEAST_FOR_TRIALS = 30_000_000, 2_000_000


class Dive(NamedTuple):
    """Objectives here are scaled as in the relaxation, and leave out the offset."""

    best: Floats
    history: Floats
    scores: Floats
    path: Node
    spare: Node
    store: Floats  # saved relaxations, one for each waiting branch
    waiting: Floats  # for each: place in the store, decisions, column, its value, the bound
    parked: Node
    parked_end: Ints
    parked_bound: Floats
    tally: Ints
    value: Floats


@lean_kernel
def explore(
    lp: Relaxation, dive: Dive, lower: Floats, upper: Floats, node: Node, work: int
) -> None:
    """Search below `node`. What is left when the work runs out is parked."""
    limit = lp.tally[WORK] + work
    dive.tally[PARKED] = 0
    if not _enter(lp, dive, lower, upper, node):
        return
    depth, top, column, way, distance, parent = 0, 0, -1, UP, 1.0, -np.inf
    while True:
        bound = _solve_node(lp, dive, max(limit, lp.tally[WORK] + max(work // 2, _LEAST_FOR_NODE)))
        if column >= 0 and bound < np.inf and distance > WHOLE:
            learn(dive.history, column, way, max(bound - parent, 0.0) / distance)
        bound = max(bound, parent)
        halt = column >= 0 and (lp.tally[WORK] > limit or _is_full(lp, dive, depth))
        if bound > dive.value[CUTOFF]:
            pass
        elif halt or (column >= 0 and dive.value[PARK_FROM] < bound < dive.value[PARK_TO]):
            _park(lp, dive, bound)
        else:
            column, value = _branch(lp, dive, top, max(work // 6, _LEAST_FOR_TRIALS))
            if column >= 0:
                if top + saved_size(lp) <= STORE:
                    frame = dive.waiting[depth]
                    frame[0], frame[1], frame[2] = top, dive.tally[DECISIONS], column
                    frame[3], frame[4] = value, bound
                    depth, top = depth + 1, top + saved_size(lp)
                else:
                    _record(dive, column, DOWN, np.floor(value))
                    _park(lp, dive, bound)
                    dive.tally[DECISIONS] -= 1
                way, distance, parent = UP, np.floor(value) + 1.0 - value, bound
                _decide(lp, dive, column, way, np.floor(value) + 1.0)
                continue
            _keep(lp, dive)
        while True:
            if depth == 0:
                return
            depth -= 1
            frame = dive.waiting[depth]
            top, column, value, parent = int(frame[0]), int(frame[2]), frame[3], frame[4]
            if parent <= dive.value[CUTOFF]:
                restore(lp, dive.store[top:])
                dive.tally[DECISIONS] = int(frame[1])
                way, distance = DOWN, value - np.floor(value)
                _decide(lp, dive, column, way, np.floor(value))
                if not halt:
                    break
                _park(lp, dive, parent)


@inner_kernel
def _branch(lp: Relaxation, dive: Dive, top: int, work: int) -> tuple[int, float]:
    """Save the node, and give the column to branch on with its value. -1 if all are fixed."""
    saved = dive.store[top:]
    save(lp, saved)
    limit = lp.tally[WORK] + work
    column = choose(lp, dive.history, dive.scores, saved, dive.value[CUTOFF], limit)
    return (column, lp.x[column]) if column >= 0 else _any_free(lp)


@inner_kernel
def _enter(lp: Relaxation, dive: Dive, lower: Floats, upper: Floats, node: Node) -> bool:
    reset(lp, lower, upper)
    dive.tally[DECISIONS] = 0
    decisions, size = node[0], node[1]
    for at in range(2, 2 + 2 * decisions, 2):
        column = node[at] // 2
        _decide(lp, dive, column, node[at] % 2, np.float64(node[at + 1]))
        if lp.lower[column] > lp.upper[column]:
            return False
    if not propagate(lp):
        return False
    basis = node[2 + 2 * decisions :]
    install(lp, basis[:size], basis[size:])
    return True


@inner_kernel
def _decide(lp: Relaxation, dive: Dive, column: int, way: int, bound: float) -> None:
    if way == UP:
        lp.lower[column] = max(lp.lower[column], bound)
    else:
        lp.upper[column] = min(lp.upper[column], bound)
    touch(lp, column)
    _record(dive, column, way, bound)


@inner_kernel
def _record(dive: Dive, column: int, way: int, bound: float) -> None:
    at = 2 * dive.tally[DECISIONS]
    dive.path[at], dive.path[at + 1] = 2 * column + way, int(bound)
    dive.tally[DECISIONS] += 1


@inner_kernel
def _solve_node(lp: Relaxation, dive: Dive, limit: int) -> float:
    """The node's proven bound. Keeps a whole solution, and fixes what reduced costs allow."""
    dive.tally[NODES] += 1
    bound, retries, stop_early = -np.inf, 0, True
    while propagate(lp):
        size = lp.tally[SIZE]
        if lp.tally[AGE] > 1000 + 4 * size:
            _write_basis(lp, dive.spare)
            install(lp, dive.spare[:size], dive.spare[size : 2 * size])
        refresh(lp)
        pivots = lp.tally[PIVOTS]
        cutoff = dive.value[CUTOFF] if stop_early else np.inf
        status = optimise(lp, cutoff, 1000 + 4 * size, limit)
        if status == INFEASIBLE:
            break
        if status == OPTIMAL:
            if bound > -np.inf and pivots == lp.tally[PIVOTS] and stop_early and not retries:
                return bound
            _keep_if_whole(lp, dive)
        latest = proven_bound(lp)
        bound = max(bound, latest)
        if bound > dive.value[CUTOFF]:
            return bound
        fixed = fix_by_reduced_cost(lp, dive.value[CUTOFF] - latest)
        stop_early = stop_early and status != CUT_OFF
        retries += status != OPTIMAL
        if not fixed and (status == OPTIMAL or retries > 8 or lp.tally[WORK] > limit):
            return bound
    return np.inf


@inner_kernel
def _keep_if_whole(lp: Relaxation, dive: Dive) -> None:
    """Round the solution if it is near whole numbers, and check that against every row."""
    for column in lp.basic[: lp.tally[SIZE]]:
        if abs(lp.x[column] - np.rint(lp.x[column])) > WHOLE:
            return
    _keep(lp, dive)


@inner_kernel
def _keep(lp: Relaxation, dive: Dive) -> None:
    n, point, objective = lp.n, lp.tau, 0.0
    for variable in range(n, len(point)):
        point[variable] = 0.0
    for column in range(n):
        value = min(max(np.rint(lp.x[column]), lp.lower[column]), lp.upper[column])
        point[column] = value
        if value != 0.0:
            objective += value * lp.cost[column]
            for entry in range(lp.col_start[column], lp.col_start[column + 1]):
                point[n + lp.col_row[entry]] += value * lp.col_value[entry]
    for row in range(len(lp.base)):
        if not lp.row_lower[row] <= point[n + row] <= lp.row_upper[row]:
            return
    if objective < dive.value[BEST]:
        for column in range(n):
            dive.best[column] = point[column]
        relative = dive.value[RELATIVE_MARGIN] * abs(objective + dive.value[OFFSET])
        dive.value[BEST] = objective
        dive.value[CUTOFF] = min(dive.value[CUTOFF], objective - max(dive.value[MARGIN], relative))


@inner_kernel
def _any_free(lp: Relaxation) -> tuple[int, float]:
    """Where nothing is fractional yet the bound falls short, any split makes progress."""
    chosen, value = -1, 0.0
    for column in lp.live[lp.tally[FIRST] : lp.n]:
        if lp.lower[column] < lp.upper[column] and (chosen < 0 or lp.x[column] > 0.5):
            chosen, value = signed(column), np.floor((lp.lower[column] + lp.upper[column]) / 2)
    return chosen, value


@inner_kernel
def _is_full(lp: Relaxation, dive: Dive, depth: int) -> bool:
    """Whether one more branch might leave too little room to park what waits."""
    record = 4 + 2 * dive.tally[DECISIONS] + 2 * len(lp.basic)
    parked = dive.tally[PARKED]
    return bool(
        depth + 1 >= len(dive.waiting)
        or parked + depth + 4 >= len(dive.parked_bound)
        or dive.parked_end[parked] + (depth + 4) * record > len(dive.parked)
    )


@inner_kernel
def _write_basis(lp: Relaxation, target: Node) -> None:
    size = lp.tally[SIZE]
    for p in range(size):
        target[p], target[size + p] = lp.basic[p], lp.tight[p]


@inner_kernel
def _park(lp: Relaxation, dive: Dive, bound: float) -> None:
    parked, decisions, size = dive.tally[PARKED], dive.tally[DECISIONS], lp.tally[SIZE]
    node = dive.parked[dive.parked_end[parked] :]
    node[0], node[1] = decisions, size
    for at in range(2 * decisions):
        node[2 + at] = dive.path[at]
    _write_basis(lp, node[2 + 2 * decisions :])
    dive.parked_bound[parked] = bound
    dive.parked_end[parked + 1] = dive.parked_end[parked] + 2 * (1 + decisions + size)
    dive.tally[PARKED] += 1
