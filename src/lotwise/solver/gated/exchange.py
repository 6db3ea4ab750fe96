"""Improve a set of winners by letting one outsider in at a time."""

from __future__ import annotations

from functools import partial

import numpy as np

from lotwise.solver.gated.nodes import Worker
from lotwise.solver.gated.relaxation import Point

_AT_ONCE, _MOST_TRIALS = 4, 80
# Closer than this to the root's bound, branching finds the rest sooner.
_WORTH_TRYING = 3e-3


def exchanged(worker: Worker, root: Point, point: Point) -> Point:
    """A point with all switches set that is at least as good, judged by relaxations alone."""
    run = worker.run
    close = max(_WORTH_TRYING, run.options.gap) * abs(root.bound)
    liking = np.argsort(root.worth, kind="stable").tolist()
    waiting = liking
    for _ in range(_MOST_TRIALS // _AT_ONCE):
        waiting = [each for each in waiting if root.high[each] > point.high[each]]
        if not waiting or point.bound - root.bound <= close:
            break
        tried, waiting = waiting[:_AT_ONCE], waiting[_AT_ONCE:]
        found = run.parallel([partial(_admit, worker, root, point, each) for each in tried])
        best = min(filter(None, found), key=lambda each: each.bound, default=point)
        if best.bound < point.bound and (best.high != point.high).any():
            point, waiting = best, waiting + [each for each in liking if each not in waiting]
    return point


def _admit(worker: Worker, root: Point, point: Point, outsider: int) -> Point | None:
    """Put the outsider in, and let a dive choose whom it displaces."""
    low, high = root.low.copy(), point.high.copy()
    low[outsider] = high[outsider] = 1.0
    opened = worker.relaxation.restricted(low, high, point.x, point.duals, point.radius)
    end = worker.dive(opened, point.bound, on=False)
    if end is None:
        return None
    return worker.with_switches(end, np.round(worker.relaxation.levels(end)), point.bound)
