"""Short cycles of low cost through one node, by label setting (Desrochers and Soumis, 1988).

These are plain functions that Numba can also compile, so that a small program need not load it.
A cycle is found from its least node, `home`. `arcs` lists the arcs by node, from `first[node]` on.
"""

from __future__ import annotations

import heapq

import numpy as np

from lotwise.solver.program import Floats, Ints


def ways_home(
    home: int,
    first: Ints,
    arcs: Ints,
    tail: Ints,
    length: Floats,
    cost: Floats,
    away: Floats,
    limit: float,
    below: float,
    widest: int,
) -> tuple[Ints, Floats, Ints, Ints, Floats, Floats]:
    """Follow arcs backwards from home, keeping each way that no other beats in length and cost.

    Gives the cheapest cycle under `below` for each first arc (each followed by -1) and their costs;
    then each node's last label, and each label's forerunner at its node, length and cost.
    Ways never visit a node twice. That loses none unless some cycle of greater nodes has a negative
    cost, and that cycle is then found from its own home. Away from home, only each node's first
    `widest` arcs are followed.
    """
    last = np.full(len(first) - 1, -1)
    least = np.full(len(first) - 1, np.inf)
    # The cost and length of each node's cheapest way so far, even if that is still waiting.
    queued = np.full((len(first) - 1, 2), np.inf)
    node, parent, via, before, lengths, costs = [home], [-1], [-1], [-1], [0.0], [0.0]
    last[home] = 0
    closing = {-1: (0.0, 0)}
    waiting = [(0.0, 0.0, -1, -1)]
    while len(waiting) and not (len(closing) > 1 and len(node) > 20_000):
        so_far, spent, onward, arc = heapq.heappop(waiting)
        at, label = home, 0
        if arc >= 0:
            at, label = int(tail[arc]), len(node)
            passed = onward if spent < least[at] - 1e-9 else -2
            while passed >= 0 and node[passed] != at:
                passed = parent[passed]
            if passed != -1:
                continue
            node.append(at)
            parent.append(onward)
            via.append(arc)
            before.append(int(last[at]))
            lengths.append(so_far)
            costs.append(spent)
            last[at], least[at] = label, spent
        for entry in range(
            first[at], min(first[at + 1], first[at] + widest) if label else first[at + 1]
        ):
            into = int(arcs[entry])
            origin, longer, dearer = tail[into], so_far + length[into], spent + cost[into]
            if origin < home or longer + away[origin] > limit:
                continue
            if origin > home:
                if dearer < queued[origin, 0] - 1e-9:
                    queued[origin, 0], queued[origin, 1] = dearer, longer
                    heapq.heappush(waiting, (longer, dearer, label, into))
                elif longer < queued[origin, 1] and dearer < least[origin] - 1e-9:
                    heapq.heappush(waiting, (longer, dearer, label, into))
            elif dearer < (closing[into][0] if into in closing else below):
                closing[into] = (dearer, label)
    cycles, totals = [-1], [0.0]
    for arc, (total, label) in closing.items():
        if arc >= 0:
            cycles.append(arc)
            while label:
                cycles.append(via[label])
                label = parent[label]
            cycles.append(-1)
            totals.append(total)
    return (
        np.array(cycles)[1:],
        np.array(totals)[1:],
        last,
        np.array(before),
        np.array(lengths),
        np.array(costs),
    )


def all_cycles(
    home: int,
    first: Ints,
    arcs: Ints,
    head: Ints,
    length: Floats,
    cost: Floats,
    last: Ints,
    before: Ints,
    lengths: Floats,
    costs: Floats,
    limit: float,
    below: float,
    most: int,
) -> tuple[Ints, bool]:
    """Every simple cycle that costs at most `below`, and whether there were no more than `most`.

    The labels of `ways_home` bound what the rest of a cycle must cost.
    """
    size = len(first)
    entry, path = np.zeros(size, np.int64), np.zeros(size, np.int64)
    so_far, spent = np.zeros(size), np.zeros(size)
    visited = np.zeros(size, np.bool_)
    cycles, depth, found, work = [-1], 0, 0, 5_000 * (most + 200)
    entry[0] = first[home]
    while depth >= 0 and found <= most and work > 0:
        at = head[path[depth - 1]] if depth else home
        if entry[depth] == first[at + 1]:
            visited[at] = False
            depth -= 1
            continue
        arc = arcs[entry[depth]]
        entry[depth] += 1
        work -= 1
        onward, longer, dearer = head[arc], so_far[depth] + length[arc], spent[depth] + cost[arc]
        label = -1 if visited[onward] else last[onward]
        while label >= 0 and longer + lengths[label] > limit:
            label = before[label]
        if label < 0 or dearer + costs[label] > below:
            continue
        path[depth] = arc
        if onward == home:
            for step in range(depth + 1):
                cycles.append(int(path[step]))
            cycles.append(-1)
            found += 1
        else:
            depth += 1
            entry[depth], so_far[depth], spent[depth] = first[onward], longer, dearer
            visited[onward] = True
    return np.array(cycles)[1:], depth < 0
