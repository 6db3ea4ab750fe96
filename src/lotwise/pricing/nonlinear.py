"""A few price vectors that between them price out every loser."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise import solver
from lotwise.market.arrays import Flags, Floats, totals
from lotwise.market.results.prices import Prices
from lotwise.pricing.clock import Clock
from lotwise.pricing.covering import Losers, Shortfalls, firmed, widest
from lotwise.pricing.describe import describe
from lotwise.pricing.lexicographic import greatest
from lotwise.pricing.offers import Offers
from lotwise.pricing.support import supporting


def nonlinear(
    offers: Offers,
    clock: Clock,
    *,
    model: str = "heuristic",
    objective: str = "count",
    aggregated: bool = False,
) -> Prices:
    """After Drexl, Jørnsten and Knof (2005). Each vector takes on the losers that are left.

    The exact model is their (11) and (12); the objectives `value`, `size` and `distance` are (13)
    to (15), and `aggregated` is (17). The heuristic reweights the LP, where their sketch rounds it.
    """
    losers = Losers.of(offers, supporting(offers, clock, aggregated=aggregated))
    worth = _worth(offers, losers, objective)
    left = losers.highest >= -losers.noise / 2
    moves: list[Floats] = []
    proven, sifted = True, False
    while not moves or (left.any() and not clock.expired()):
        move = widest(losers, left, clock, worth)
        if left.any() and not losers.out(move)[left].any():
            if not sifted:
                left[left], sifted = _within_reach(losers, left, clock), True
                continue
            move = _forced(losers, left, clock)
        if model == "exact" and left.any() and clock.left > 0:
            move, solved = _best(losers, left, worth, objective == "distance", move, clock)
            proven &= solved
        elif objective == "distance":
            move = _closest(losers, move, clock)
        if objective != "distance":
            move = firmed(losers, move, left | (model == "exact"), clock)
        if not moves or losers.out(move)[left].any():
            moves.append(move)
        else:
            left[left.argmax()] = False
        left &= ~losers.out(move)
    vectors = [losers.vector(move) for move in _needed(losers, moves)]
    clock.cut_short |= not proven
    return replace(describe("nonlinear", offers, vectors), aggregated=aggregated)


def _worth(offers: Offers, losers: Losers, objective: str) -> Floats:
    """What it counts for to price out each loser."""
    if objective == "size":
        units = offers.bundles[:, : offers.lots].sum(axis=1)
        extra = totals(offers.extras.offer, offers.extras.units, len(offers))
        return np.asarray(units + extra, dtype=float)[offers.winners :]
    if objective in ("value", "distance"):
        return np.abs(offers.price[offers.winners :]) + offers.noise
    return np.ones(len(losers))


def _within_reach(losers: Losers, left: Flags, clock: Clock) -> Flags:
    most = losers.costs[left] + greatest(losers.moves, -losers.slopes[left], clock)
    return most >= -losers.noise / 2


def _forced(losers: Losers, left: Flags, clock: Clock) -> Floats:
    """A move that is sure to price out the first loser that is left."""
    chosen = np.flatnonzero(left)
    most = np.append(losers.noise / 4, np.full(len(chosen) - 1, np.inf))
    move = Shortfalls(losers, chosen).least(
        losers.sizes.mean() / losers.sizes[chosen], clock, most=most
    )
    return losers.moves.point if move is None else move


def _closest(losers: Losers, move: Floats, clock: Clock) -> Floats:
    """The move that prices out the same losers with the least sum of reduced costs."""
    if not losers.moves.width:
        return move
    out = losers.out(move)
    limits = np.maximum(losers.costs, losers.slopes @ move)[out]
    linear = losers.moves.with_rows(losers.slopes[out], -np.inf, limits).linear()
    linear.set_costs(np.arange(len(move)), -losers.slopes.sum(axis=0))
    found = linear.solve(clock.left)
    return found.x if found.status == "optimal" else move


def _best(
    losers: Losers, left: Flags, worth: Floats, distance: bool, start: Floats, clock: Clock
) -> tuple[Floats, bool]:
    """The move of the integer program, and whether it is proven best."""
    chosen = np.flatnonzero(
        (losers.lowest < -losers.noise / 2) & (losers.highest >= -losers.noise / 2)
    )
    fresh, width = left[chosen], losers.moves.width
    if not fresh.any():
        return start, True
    # Those already priced out only break ties: together they count for less than any other.
    worth = worth[chosen] / worth[chosen][fresh].min()
    worth = np.where(fresh, worth, worth / (worth[~fresh].sum() + 1))
    cost = np.append(np.zeros(width), -worth)
    if distance:
        cost = np.append(-losers.slopes.sum(axis=0), -losers.sizes[chosen] * fresh)
    slack = -losers.lowest[chosen]
    rows = sparse.hstack([losers.slopes[chosen], sparse.diags_array(slack)])
    program = losers.moves.program().with_columns(np.zeros(len(chosen)), 0.0, 1.0, True)
    program = program.with_rows(rows, -np.inf, losers.costs[chosen] + slack)
    if distance:
        program = program.with_rows(np.append(np.zeros(width), fresh)[None, :], 1.0, np.inf)
    hint = np.append(start, losers.out(start)[chosen])
    options = clock.rest(0.7, start=hint, method="mip", gap=1e-9, on_progress=None, on_note=None)
    found = solver.solve(replace(program, cost=cost), options)
    if found.reason == "interrupted":
        raise KeyboardInterrupt
    if found.x is None:
        return start, False
    # Large coefficients let a solver count a bid that falls a little short.
    out = chosen[found.x[width:] > 0.5]
    move = Shortfalls(losers, out).least(np.ones(len(out)), clock)
    if move is None or not losers.out(move)[left].any():
        return start, False
    solved = found.status == "solved" and bool(losers.out(move)[out].all())
    return (_closest(losers, move, clock) if distance else move), solved


def _needed(losers: Losers, moves: list[Floats]) -> list[Floats]:
    """Without the vectors that later ones made needless."""
    out = [losers.out(move) for move in moves]
    times = np.sum(out, axis=0)
    kept: list[Floats] = []
    for at, move in enumerate(moves):
        if (times[out[at]] > 1).all() and (kept or at < len(moves) - 1):
            times = times - out[at]
        else:
            kept.append(move)
    return kept
