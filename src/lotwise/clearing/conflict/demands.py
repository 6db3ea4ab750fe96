"""What an award is asked to meet, as sets of limits on rows that can be lifted one by one."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from lotwise.clearing.budget import Budget
from lotwise.clearing.conflict.winner_sets import by_winners
from lotwise.clearing.model import Model
from lotwise.clearing.variants import solve_variant, without_needless
from lotwise.market.arrays import Flags, Ints, marked
from lotwise.solver import Options, Program, Solution


@dataclass(frozen=True, eq=False)
class Demand:
    """The lower limits of the rows `floors` and the upper limits of the rows `ceilings`.

    `index` numbers the lot, group or bidder; for a repeat it is the rule's place in the model.
    """

    kind: Literal["lot", "rule", "repeat", "once", "group", "max_bids", "terms"]
    name: str
    index: int = -1
    floors: Sequence[int] = ()
    ceilings: Sequence[int] = ()


class Demands:
    """A program without costs, and the demands in it. All its other limits always hold."""

    def __init__(self, model: Model, program: Program, items: Sequence[Demand]) -> None:
        self.model, self.items = model, items
        self.program = replace(program, cost=np.zeros(program.columns), offset=0.0)
        # One more place, for the row -1 that stands for a column's bounds.
        self.floor_of: Ints = np.full(program.rows + 1, -1)
        self.ceiling_of: Ints = np.full(program.rows + 1, -1)
        for number, item in enumerate(items):
            self.floor_of[list(item.floors)] = number
            self.ceiling_of[list(item.ceilings)] = number

    def only(self, kept: Iterable[int]) -> Program:
        """The program with all other demands lifted."""
        holds: Flags = marked(np.fromiter([*kept, -1], dtype=np.int64), len(self.items) + 1)
        return replace(
            self.program,
            row_lower=np.where(holds[self.floor_of[:-1]], self.program.row_lower, -np.inf),
            row_upper=np.where(holds[self.ceiling_of[:-1]], self.program.row_upper, np.inf),
        )

    def meet(self, kept: Iterable[int], options: Options) -> Solution:
        budget, program = Budget(options), self.only(kept)
        found = by_winners(self.model, program, budget)
        return found or solve_variant(self.model, without_needless(program), budget.rest())


def hard_rules(model: Model) -> list[Demand]:
    """Rows of the rules table that share a name are one rule."""
    rows: dict[str, list[int]] = {}
    for each in model.rules:
        if each.rule.penalty is None and len(each.rows):
            rows.setdefault(each.rule.name, []).extend(each.rows.tolist())
    return [Demand("rule", name, ceilings=held) for name, held in rows.items()]


def lots_to_fill(model: Model) -> list[Demand]:
    """To leave a lot out is to let it go unawarded, as a reserve does."""
    coverage, names = model.coverage, model.market.lots.names
    unawarded = coverage.unawarded
    must = coverage.required & ((unawarded < 0) | (model.program.upper[unawarded] == 0))
    must &= model.program.row_lower[coverage.rows] > 0
    return [
        Demand("lot", names[lot], lot, floors=[int(coverage.rows[lot])])
        for lot in np.flatnonzero(must).tolist()
    ]
