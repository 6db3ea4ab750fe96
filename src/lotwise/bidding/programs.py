"""The bidder's models as integer programs. Quantities come first among the columns."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from lotwise import solver
from lotwise.bidding.floor import Floor
from lotwise.bidding.position import Function, Supply
from lotwise.market.arrays import Flags, Floats
from lotwise.market.faults import InputError
from lotwise.solver import Options, Program

_LEAST_FRACTION = 1e-3


def package_program(
    supply: Supply, prices: Floats, allowance: float, floor: Floor, *, keep_lots: bool
) -> tuple[Floats, float] | None:
    """The quantities and price of Mansouri's (2014) FPMB, or FPMB3 if lots are kept.

    In place of its row (4), a package that no minimum forces must hold a lot priced above cost.
    """
    reach = float(abs(allowance) + abs(prices) @ supply.high + 1)
    program = _base(supply, 1, floor, keep_lots=keep_lots, gains=prices > supply.cost)
    size = len(supply.lot)
    program.lower[-1], program.upper[-1] = (0, reach) if floor.sign > 0 else (-reach, 0)
    competitive = np.concatenate([-prices, np.zeros(size), [1.0]])
    x = optimum(program.with_rows(competitive[None], -np.inf, allowance))
    return None if x is None else (x[:size], float(x[-1]))


def function_program(
    function: Function, prices: Floats, floor: Floor, *, keep_lots: bool
) -> tuple[Floats, float] | None:
    """The quantities and revenue of Mansouri's (2014) model (5.6), with a revenue for each lot."""
    size = len(function.lot)
    least, most = np.minimum(prices, function.last), np.maximum(prices, function.last)
    program = _base(function, size, floor, keep_lots=keep_lots, gains=np.ones(size, dtype=bool))
    program.lower[-size:] = np.minimum(least * function.high, 0)
    program.upper[-size:] = np.maximum(most * function.high, 0)
    none, each = sparse.csr_array((size, size)), sparse.eye_array(size)
    program = program.with_rows(sparse.hstack([sparse.diags_array(-least), none, each]), 0, np.inf)
    program = program.with_rows(sparse.hstack([sparse.diags_array(-most), none, each]), -np.inf, 0)
    competitive = np.concatenate([-prices, np.zeros(size), np.ones(size)])
    allowance = function.last_low @ (function.last - prices)
    x = optimum(program.with_rows(competitive[None], -np.inf, allowance))
    return None if x is None else (x[:size], float(x[-size:].sum()))


def optimum(program: Program) -> Floats | None:
    solution = solver.solve(program, Options(gap=1e-9, threads=1, method="mip"))
    if solution.reason == "interrupted":
        raise KeyboardInterrupt
    if solution.status not in ("solved", "infeasible"):
        raise InputError("the best bid could not be proven in a minute. Ask about fewer lots.")
    return solution.x


def _base(supply: Supply, revenues: int, floor: Floor, *, keep_lots: bool, gains: Flags) -> Program:
    """Columns: units by lot, whether each lot has any, and revenues, whose bounds are left open."""
    size, zeros = len(supply.lot), np.zeros(len(supply.lot))
    forced = keep_lots & (supply.low > 0)
    smallest = np.where(supply.whole, 1.0, _LEAST_FRACTION * supply.high)
    each, none = sparse.eye_array(size), sparse.csr_array((size, revenues))
    rows = floor.rows()
    matrix = sparse.vstack(
        [
            sparse.hstack([each, sparse.diags_array(-np.maximum(supply.low, smallest)), none]),
            sparse.hstack([-each, sparse.diags_array(supply.high), none]),
            np.concatenate([zeros, (gains | forced) & (supply.high > 0), np.zeros(revenues)])[None],
            np.array([np.r_[b * supply.cost, zeros, np.full(revenues, a)] for a, b, _ in rows]),
        ],
        format="csc",
    )
    row_lower = np.concatenate([zeros, zeros, [1.0], [least for _, _, least in rows]])
    return Program(
        cost=np.concatenate([supply.cost, zeros, -np.ones(revenues)]),
        lower=np.concatenate([zeros, forced, np.zeros(revenues)]),
        upper=np.concatenate([supply.high, np.ones(size), np.zeros(revenues)]),
        integer=np.concatenate([supply.whole, np.ones(size, bool), np.zeros(revenues, bool)]),
        matrix=sparse.csc_array(matrix),
        row_lower=row_lower,
        row_upper=np.full(len(row_lower), np.inf),
    )
