"""The linear program over all short cycles, to full precision.

Slack columns keep it feasible. Their costs hold the duals in a box round the pool's, which is moved
and widened until no slack is used (Marsten, Hogan and Blankenship, 1975).
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.solver.highs import LinearProgram, LinearSolution
from lotwise.solver.program import Floats, Ints
from lotwise.solver.sifting.cycles import SAVING
from lotwise.solver.sifting.duality import apart
from lotwise.solver.sifting.master import plain_rows
from lotwise.solver.sifting.pool import Pool


class Generation:
    def __init__(self, pool: Pool) -> None:
        self.pool, self.master = pool, pool.master
        self.cycles = pool.promising(2)
        program, self.spread = pool.linear(self.cycles)
        self.rows, self.slack = program.rows, 2 * program.rows
        eye = sparse.eye_array(self.rows)
        elastic = replace(
            program,
            cost=np.append(np.zeros(self.slack), program.cost),
            lower=np.append(np.zeros(self.slack), program.lower),
            upper=np.append(np.full(self.slack, np.inf), program.upper),
            integer=np.zeros(self.slack + program.columns, dtype=bool),
            matrix=sparse.hstack([eye, -eye, program.matrix], format="csc"),
        )
        self.linear = LinearProgram(elastic, presolve="off")
        self.cost = self.master.wide.cost
        # The arcs that a dive has left no room for.
        self.barred = np.zeros(len(self.cost), dtype=bool)
        self.dearest = max(float(np.abs(self.cost).max()), 1.0)

    def optimise(self) -> float:
        """The bound that the pool's duals then prove; minus infinity if there is none."""
        pool, run, dearest = self.pool, self.pool.run, self.dearest
        width, bound = dearest * (0.002 if pool.duals.any() else 4.0), -math.inf
        while not run.closed and width < 1e5 * dearest:
            found = self._converge(pool.padded(pool.duals)[: self.rows], width)
            if found.status != "optimal":
                # No duals in this box hold for all columns.
                width *= 10
                continue
            flow = float(found.x[self.slack + len(self.master.kept) :].sum())
            pool.duals, bound = found.duals, found.objective - SAVING * flow
            run.raise_bound(bound)
            if found.x[: self.slack].sum() < 1e-7:
                break
            if dearest < width <= 10 * dearest and run.x is None and self._impossible():
                run.raise_bound(math.inf)
            width *= 4
        return bound

    def dive(self, rounds: int) -> tuple[Ints, Floats] | None:
        """Round cycles up a few at a time, with so many `rounds` of generation after each step.

        Gives the cycles, and the values of the kept columns and of those, if it ends feasible.
        """
        wide, kept, slack = self.master.wide, self.master.kept, self.slack
        centre, lower, upper = (
            self.pool.padded(self.pool.duals)[: self.rows],
            wide.lower[kept],
            wide.upper[kept],
        )
        solution, plain = None, plain_rows(wide)
        while (found := self._converge(centre, 2 * self.dearest, rounds)).status == "optimal":
            if found.x[:slack].sum() > 1e-6:
                found = self._converge(centre, 50 * self.dearest, 20)
                if found.status != "optimal" or found.x[:slack].sum() > 1e-6:
                    break
            x, new = found.x[slack:], len(found.x) - slack - len(lower)
            lower, upper = np.append(lower, np.zeros(new)), np.append(upper, np.full(new, np.inf))
            integer = np.append(wide.integer[kept], np.full(len(self.cycles), self.master.whole))
            doubtful = np.flatnonzero(integer & (np.abs(x - x.round()) > 1e-6))
            if not len(doubtful):
                solution = self.cycles, np.where(integer, x.round(), x)
                break
            if doubtful[0] < len(kept):
                first = doubtful[doubtful < len(kept)]
                chosen = first[np.abs(x - x.round())[first].argmin()]
                lower[chosen] = upper[chosen] = x[chosen].round()
            else:
                order = doubtful[np.argsort(-(x[doubtful] % 1), kind="stable")]
                order = order[: len(order) // 12 + 1]
                entries = sparse.csc_array(wide.matrix @ self.spread[:, order])
                chosen = order[apart(entries, wide.row_lower == wide.row_upper)]
                lower[chosen] = np.ceil(x[chosen])
            self.linear.set_bounds(slack + np.arange(len(x)), lower, upper)
            self.linear.configure(simplex_strategy=1)
            full = plain & (wide.matrix @ (self.spread @ lower) >= wide.row_upper - 1e-9)
            self.barred = wide.matrix.T @ full > 0
        self.barred[:] = False
        cycles = np.zeros(len(self.cycles))
        ends = np.append(wide.lower[kept], cycles), np.append(wide.upper[kept], cycles + np.inf)
        self.linear.set_bounds(slack + np.arange(len(ends[0])), *ends)
        return solution

    def _impossible(self) -> bool:
        """Whether no cycles at any cost can do without slack."""
        self.cost = 0 * self.cost
        found = self._converge(np.zeros(self.rows), 1.0)
        self.cost = self.master.wide.cost
        return found.status == "optimal" and found.x[: self.slack].sum() > 1e-4

    def _converge(self, centre: Floats, width: float, rounds: float = math.inf) -> LinearSolution:
        master, linear, pool = self.master, self.linear, self.pool
        costs = np.concatenate([centre + width, width - centre, self.spread.T @ self.cost])
        linear.set_costs(np.arange(len(costs)), costs)
        while (found := linear.solve_in(pool.run)).status == "optimal":
            over = master.over_cap(self.spread @ found.x[self.slack :])
            if count := int(over.sum()):
                master.cap(over)
                rows = master.wide.matrix[-count:] @ self.spread
                blank = sparse.csr_array((count, self.slack))
                linear.add_rows(
                    sparse.hstack([blank, rows]), -np.inf, master.wide.row_upper[-count:]
                )
                linear.configure(simplex_strategy=1)
                continue
            reduced = np.where(self.barred, np.inf, pool.reduced(found.duals, self.cost))
            new = np.setdiff1d(np.flatnonzero(pool.sums.T @ reduced < -SAVING), self.cycles)
            if not len(new) and rounds:
                rounds -= 1
                new = np.setdiff1d(pool.improving(reduced), self.cycles)
            if not len(new):
                break
            self.cycles, sums = np.append(self.cycles, new), pool.sums[:, new]
            self.spread = sparse.hstack([self.spread, sums], format="csc")
            linear.add_columns(master.wide.matrix @ sums, sums.T @ self.cost, 0.0, np.inf)
            linear.configure(simplex_strategy=4)
        return found
