"""Core premiums: the greatest total that no set of winners blocks, nearest to VCG.

Sets are generated one at a time (Day and Raghavan 2007), and the point is chosen by the rule of
Day and Cramton (2012). Where time runs out, the premiums are lowered until none can be blocked.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lotwise.clearing import Cleared
from lotwise.clearing.budget import Budget
from lotwise.clearing.precision import half_cent, unless_interrupted
from lotwise.market.arrays import Flags, Floats, Ints
from lotwise.payments.blocking import Blocking
from lotwise.payments.nearest import nearest_point
from lotwise.solver import LinearProgram, Program


@dataclass(frozen=True, eq=False)
class Coalition:
    """An award with this objective exists without these winners."""

    members: Flags
    objective: float


@dataclass(frozen=True, eq=False)
class Core:
    """The premiums are never blocked. With `proven` they are also the ones that the rule picks."""

    premiums: Floats
    binding: list[Coalition]
    proven: bool


def core_premiums(
    cleared: Cleared,
    winners: Ints,
    vcg: Floats,
    known: list[Coalition],
    budget: Budget,
    on_done: Callable[[int, int], None] | None,
) -> Core:
    """`vcg` is each winner's greatest premium, and `known` the sets met while finding that."""
    best, x = cleared.solution.objective, cleared.solution.x
    assert x is not None
    tolerance = half_cent(cleared.market, best)
    blocking, coalitions = Blocking(cleared.model, winners), list(known)
    safe = np.zeros(len(winners))
    while True:
        premiums = _choose(vcg, coalitions, best, tolerance)
        ceiling = best + float(premiums.sum())
        if not premiums.any():
            break
        found = unless_interrupted(blocking.solve(premiums, x, budget.rest(0.8)))
        if on_done:
            on_done(len(coalitions) - len(known) + 1, len(coalitions) - len(known) + 2)
        excess = ceiling - found.bound  # no set's premiums exceed its worth by more
        if excess <= tolerance:
            break
        safe = max(safe, np.maximum(premiums - excess, 0.0), key=lambda each: float(each.sum()))
        if found.x is None or ceiling - found.objective <= tolerance / 2 or not budget.left:
            return Core(safe, [], proven=False)
        leavers = blocking.leavers(found.x)
        objective = found.objective - float(premiums[~leavers].sum())
        if objective < best:  # premiums cannot be negative, so this set would block for ever
            blocking.exclude(leavers)
        coalitions.append(Coalition(leavers, objective))
    return Core(premiums, _binding(coalitions, premiums, vcg, best, tolerance), proven=True)


def _choose(vcg: Floats, coalitions: list[Coalition], best: float, tolerance: float) -> Floats:
    count = len(vcg)
    if not count:
        return vcg
    members = np.array([each.members for each in coalitions], dtype=float).reshape(-1, count)
    worth = np.maximum([each.objective - best for each in coalitions], 0.0)
    if (members @ vcg <= worth + tolerance / 100).all():
        return vcg
    lowest, no = np.full(len(worth), -np.inf), np.zeros(count)
    program = Program(no - 1, no, vcg, no > 0, sparse.csc_array(members), lowest, worth)
    # Shrinking each premium into its sets keeps the total one that can truly be reached.
    most = np.clip(LinearProgram(program).solve().x, 0.0, vcg)
    total = float(most.sum() - np.maximum(members @ most - worth, 0.0).sum())
    rows = np.vstack([members, np.eye(count), -np.eye(count), -np.ones(count)])
    limits = np.concatenate([worth, vcg, no, [-total]])
    point = nearest_point(vcg, rows, limits, tolerance / 1000 + 1e-12 * total)
    return np.where(point < tolerance / 100, 0.0, np.minimum(point, vcg))


def _binding(
    coalitions: list[Coalition], premiums: Floats, vcg: Floats, best: float, tolerance: float
) -> list[Coalition]:
    """The sets that get all they are worth, and less than VCG would give them."""
    tight = {
        each.members.tobytes(): each
        for each in coalitions
        if premiums[each.members].sum() >= each.objective - best - tolerance
        and (vcg - premiums)[each.members].sum() > tolerance
    }
    return [tight[members] for members in sorted(tight, reverse=True)]
