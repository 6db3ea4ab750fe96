"""Why a bid lost, from what goes wrong when it simply takes its lots."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lotwise.clearing import Model
from lotwise.clearing.conflict.details import own_rows
from lotwise.clearing.moves import supply_by_lot
from lotwise.market.arrays import Floats, Ints, marked
from lotwise.market.results.losers import Cause
from lotwise.pricing.levels.swaps import Swaps


@dataclass(frozen=True)
class Obstacles:
    """`alone` is the concession that would do if only `direct` mattered, and none of `further`."""

    direct: tuple[Cause, ...] = ()
    further: tuple[Cause, ...] = ()
    rules: tuple[str, ...] = ()
    alone: float = 0.0


def obstacles_of(model: Model, swaps: Swaps, bidder: Ints) -> dict[int, Obstacles]:
    """For each offer, by its most promising swap. `bidder` is by offer."""
    count, broken = len(swaps.offer), swaps.broken
    on_lot = np.isin(broken.row, model.coverage.rows)
    misfit = marked(broken.move[on_lot | (broken.row < 0)], count)
    rule_of = np.full(model.program.rows + 1, -1)
    for number, each in enumerate(model.rules):
        rule_of[each.rows] = number
    theirs = _owners(model)[broken.row] == bidder[swaps.offer[broken.move]]
    own = marked(broken.move[theirs & broken.above], count)
    rules, penalties = _rules(model, swaps, rule_of)

    cost = swaps.cost - penalties
    fixed = np.maximum(model.market.settings.sign * _fixed_costs(model), 0.0) @ swaps.moves.maximum(
        0
    )
    covering = _covering(model, swaps)
    alone = cost / np.where(swaps.weight > 0, swaps.weight, np.inf)
    order = np.lexsort((alone, misfit, swaps.offer))
    found = {}
    for move in order[np.unique(swaps.offer[order], return_index=True)[1]].tolist():
        direct: tuple[Cause, ...] = ()
        if misfit[move] or covering[move] == "combination":
            direct = ("combination",)
        elif cost[move] > 1e-9:
            direct = ("fixed_cost",) if cost[move] <= fixed[move] else (covering[move],)
        names = tuple(dict.fromkeys(rules.get(move, ())))
        further: tuple[Cause, ...] = ("own_terms",) if own[move] else ()
        further += ("rule",) if names else ()
        needs = 0.0 if direct == ("combination",) else max(float(alone[move]), 0.0)
        found[int(swaps.offer[move])] = Obstacles(direct, further, names, needs)
    return found


def _owners(model: Model) -> Ints:
    """The bidder whose own terms each row holds, or -1; the last place is for the row -1."""
    owner = np.full(model.program.rows + 1, -1)
    owner[model.group_rows] = model.market.bids.groups.bidder
    capped = np.flatnonzero(model.cap_rows >= 0)
    owner[model.cap_rows[capped]] = capped
    for bidder, rows in own_rows(model).items():
        owner[rows] = bidder
    return owner


def _rules(model: Model, swaps: Swaps, rule_of: Ints) -> tuple[dict[int, list[str]], Floats]:
    """The rules that each move breaks, or breaks further, and the penalties that it adds."""
    numbers = rule_of[swaps.broken.row]
    pairs = list(
        zip(swaps.broken.move[numbers >= 0].tolist(), numbers[numbers >= 0].tolist(), strict=True)
    )
    penalties = np.zeros(len(swaps.offer))
    for number, each in enumerate(model.rules):
        if len(each.violations):
            added = model.program.cost[each.violations] @ swaps.moves[each.violations]
            penalties += np.maximum(added, 0.0)
            pairs += [(move, number) for move in np.flatnonzero(added > 1e-9).tolist()]
    rules: dict[int, list[str]] = {}
    for move, number in sorted(pairs):
        rules.setdefault(move, []).append(model.rules[number].rule.name)
    return rules, penalties


def _fixed_costs(model: Model) -> Floats:
    overhead = np.zeros(model.program.columns)
    bids, draft = model.market.bids, model.draft
    charged = (draft.accept >= 0) & ~bids.package
    overhead[draft.accept[charged]] = bids.lump_sum[charged]
    if draft.winners is not None:
        overhead[draft.winners] = model.market.bidders.fixed_cost
    return overhead


def _covering(model: Model, swaps: Swaps) -> list[Cause]:
    """What each move displaces: bids on its own lots, bids that reach further, or no bid at all."""
    supply = supply_by_lot(model)
    given, taken = supply @ swaps.moves.maximum(0), supply @ (-swaps.moves).maximum(0)
    elsewhere = taken.sum(axis=0) - taken.multiply(given > 0).sum(axis=0)
    kinds: tuple[Cause, ...] = ("reserve", "price", "combination")
    return [kinds[kind] for kind in np.where(elsewhere > 1e-9, 2, taken.sum(axis=0) > 0).tolist()]
