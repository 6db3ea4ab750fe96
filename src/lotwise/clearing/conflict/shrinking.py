"""Leave demands out of a clash until each that remains is needed.

Runs of demands are dropped at once, in steps that double and then halve, as in the progression
method of Marques-Silva, Janota and Belov (2013).
"""

from __future__ import annotations

from dataclasses import replace

from lotwise.clearing.budget import Budget
from lotwise.clearing.conflict.demands import Demands
from lotwise.clearing.conflict.rotation import Rotation
from lotwise.solver import Solution

# One test may take this share of the whole time, and after this many such the search gives up.
_SHARE_OF_A_TEST = 0.15
_HARD_TESTS = 3


class Shrinking:
    """What is `needed` and what is `undecided` are together always proven to clash."""

    def __init__(self, demands: Demands, clash: list[int], budget: Budget) -> None:
        self._demands, self._budget = demands, budget
        self._rotation = Rotation(demands)
        self._hard_tests = 0
        self.needed: list[int] = []
        self.undecided = clash
        self.minimal = True

    def run(self, *, from_the_end: bool) -> list[int]:
        """The demands that remain. Those late in the clash's order are the first to go.

        Steps start `from_the_end` where much of the clash is likely to be needed.
        """
        while self.undecided and self._may_go_on:
            witness = self._cut(from_the_end)
            if not self.undecided:
                break
            from_the_end = True
            last = self.undecided.pop()
            self.needed.append(last)
            if witness is None or witness.x is None:
                self.minimal = False
            elif self.undecided:
                kept = self.needed + self.undecided
                shown = self._rotation.needed(witness.x, last, kept, self.undecided, self._budget)
                self.needed += shown
                self.undecided = [number for number in self.undecided if number not in shown]
        self.minimal &= not self.undecided
        return sorted(self.needed + self.undecided)

    @property
    def _may_go_on(self) -> bool:
        return self._budget.left > 0 and self._hard_tests < _HARD_TESTS

    def _cut(self, from_the_end: bool) -> Solution | None:
        """Keep the shortest front of the undecided that clashes; give the test of one fewer."""
        possible, clashing, step = -1, len(self.undecided), 1
        witness = None
        while clashing - possible > 1 and self._may_go_on:
            middle = (possible + clashing) // 2
            size = max(clashing - step, middle) if from_the_end else min(possible + step, middle)
            step *= 2
            found = self._test(self.needed + self.undecided[:size])
            if found.status == "infeasible":
                clashing = size
            else:
                possible, witness = size, found
        del self.undecided[clashing:]
        return witness if clashing - possible == 1 else None

    def _test(self, kept: list[int]) -> Solution:
        budget = self._budget
        seconds = min(budget.left, _SHARE_OF_A_TEST * budget.options.time_limit)
        found = self._demands.meet(kept, replace(budget.options, time_limit=seconds))
        if found.reason == "interrupted":
            budget.options = replace(budget.options, time_limit=0.0)
        self._hard_tests += found.x is None and found.status != "infeasible"
        return found
