"""From loads and moves to tours, and from long tours to short ones."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from lotwise.market.arrays import Floats, Ints
from lotwise.market.carriers import Lanes

# How often each tour is driven. A tour is its lanes in order, from the one of least index.
Trips = dict[tuple[int, ...], float]
_NOTHING = 1e-10


def add(trips: Trips, order: list[int], count: float) -> None:
    first = order.index(min(order))
    tour = (*order[first:], *order[:first])
    trips[tour] = trips.get(tour, 0.0) + count


def moves_of(lanes: Lanes, order: Sequence[int]) -> Ints:
    """The move after each load of a tour, as an index of the flattened `move_miles`."""
    following = [*order[1:], order[0]]
    moves: Ints = lanes.end[list(order)] * len(lanes.origins) + lanes.start[following]
    return moves


def into_tours(lanes: Lanes, loads: Floats, moves: Ints, counts: Floats) -> Trips:
    """Follow trucks until they come round. Each closes its tour as early as the moves allow."""
    start, end = lanes.start.tolist(), lanes.end.tolist()
    leaving: dict[int, dict[int, float]] = {}
    for lane in np.flatnonzero(loads).tolist():
        leaving.setdefault(start[lane], {})[lane] = float(loads[lane])
    onward: dict[int, dict[int, float]] = {place: {} for place in set(end)}
    for move, count in zip(moves.tolist(), counts.tolist(), strict=True):
        onward[move // len(lanes.origins)][move % len(lanes.origins)] = count
    trips: Trips = {}
    for first in sorted(leaving):
        while leaving[first]:
            path, place = list[int](), first
            visited: dict[int, int] = {}
            while place not in visited and leaving[place]:
                visited[place] = len(path)
                closing = (each for each in leaving[place] if visited.keys() & onward[end[each]])
                path.append(next(closing, next(iter(leaving[place]))))
                nexts = [each for each in onward[end[path[-1]]] if leaving[each]]
                if not nexts:
                    break
                place = max(nexts, key=lambda each: visited.get(each, -1))
            if not nexts:  # what is left of this lane is the rounding of divisible loads
                del leaving[start[path[-1]]][path[-1]]
                continue
            order = path[visited[place] :]
            legs = [(leaving[start[lane]], lane) for lane in order]
            legs += [
                (onward[end[lane]], start[following])
                for lane, following in zip(order, order[1:] + order[:1], strict=True)
            ]
            _drive(trips, order, legs)
    return trips


def _drive(trips: Trips, order: list[int], legs: list[tuple[dict[int, float], int]]) -> None:
    """Drive a tour as often as its scarcest leg allows."""
    count = min(left[leg] for left, leg in legs)
    if count > _NOTHING:
        add(trips, order, count)
    for left, leg in legs:
        left[leg] -= count
        if left[leg] <= _NOTHING:
            del left[leg]


def shortened(trips: Trips, lanes: Lanes, move_costs: Floats, limit: float) -> Trips | None:
    """Cut each long tour into runs of loads that come home in time: Beasley's (1983) split."""
    short: Trips = {}
    for order, count in trips.items():
        miles = (
            lanes.miles[list(order)].sum() + lanes.move_miles.ravel()[moves_of(lanes, order)].sum()
        )
        runs = [list(order)]
        if miles > limit:
            turns = ([*order[at:], *order[:at]] for at in range(min(len(order), 4)))
            cost, runs = min(_split(turn, lanes, move_costs, limit) for turn in turns)
            if cost == math.inf:
                return None
        for run in runs:
            add(short, run, count)
    return short


def _split(
    order: list[int], lanes: Lanes, move_costs: Floats, limit: float
) -> tuple[float, list[list[int]]]:
    joins = lanes.end[order][:, None] * len(lanes.origins) + lanes.start[order]
    costs, empty = move_costs[joins].tolist(), lanes.move_miles.ravel()[joins].tolist()
    loaded = lanes.miles[order].tolist()
    best: list[tuple[float, list[list[int]]]] = [(0.0, []), *[(math.inf, [])] * len(order)]
    for first in range(len(order)):
        cost, miles = best[first][0], 0.0
        for last in range(first, len(order)):
            if last > first:
                cost, miles = cost + costs[last - 1][last], miles + empty[last - 1][last]
            miles += loaded[last]
            if (
                miles + empty[last][first] <= limit
                and cost + costs[last][first] < best[last + 1][0]
            ):
                best[last + 1] = (
                    cost + costs[last][first],
                    [*best[first][1], order[first : last + 1]],
                )
    return best[-1]


@lru_cache(maxsize=1)
def shortest_ways_back(lanes: Lanes) -> Floats:
    """For each lane, the fewest miles from its end to its start, by moves and loads in turn."""
    from scipy.sparse import csgraph

    origins, size = len(lanes.origins), len(lanes.origins) + len(lanes.destinations)
    miles = np.full((size, size), np.inf)
    miles[origins:, :origins] = lanes.move_miles
    np.minimum.at(miles, (lanes.start, origins + lanes.end), lanes.miles)
    shortest = csgraph.shortest_path(csgraph.csgraph_from_dense(miles, null_value=np.inf))
    back: Floats = shortest[origins + lanes.end, lanes.start]
    return back
