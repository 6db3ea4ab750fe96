"""Seeded random programs of each structure, and independent answers for them."""

import itertools
import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.solver import Options, Program, plan
from lotwise.solver.presolve import presolve
from lotwise.solver.supervisor import supervise


def binary(cost, matrix, lower, upper):
    matrix = sparse.csc_array(np.asarray(matrix, dtype=float))
    rows, columns = matrix.shape
    return Program(
        np.asarray(cost, dtype=float), np.zeros(columns), np.ones(columns),
        np.ones(columns, dtype=bool), matrix,
        np.full(rows, lower, dtype=float), np.full(rows, upper, dtype=float),
    )  # fmt: skip


def bundles(rng, lots, bids, most=5):
    matrix = np.zeros((lots, bids))
    for bid in range(bids):
        matrix[rng.choice(lots, rng.integers(2, min(most, lots) + 1), replace=False), bid] = 1
    return matrix


def prices(rng, matrix):
    """Whole amounts with many ties, cents, or amounts on no grid at all."""
    worth = matrix.sum(axis=0) * rng.uniform(0.8, 1.2, matrix.shape[1])
    return [np.round(2 * worth), np.round(1000 * worth, 2), worth / 3][rng.integers(3)]


def packing(rng, lots, bids, most=None):
    matrix = bundles(rng, lots, bids, most or rng.integers(3, 8))
    return binary(-prices(rng, matrix), matrix, -np.inf, 1)


def covering(rng, lots, bids):
    matrix = bundles(rng, lots, bids)
    return binary(prices(rng, matrix), matrix, 1, np.inf)


def partition(rng, lots, bids):
    matrix = bundles(rng, lots, bids)
    return binary(prices(rng, matrix), matrix, 1, 1)


def multi_unit(rng, lots, bids):
    """A purchase or a sale of several units, with three bids to an XOR group."""
    lots = max(lots // 4, 2)
    units = bundles(rng, lots, bids) * rng.integers(1, 9, (lots, bids))
    quantity, cost = rng.integers(6, 20, lots), prices(rng, units)
    groups = np.arange(bids) // 3 == np.arange((bids + 2) // 3)[:, None]
    sides = [(-cost, -np.inf, quantity), (cost, quantity, np.inf), (cost, quantity, quantity + 1)]
    cost, lower, upper = sides[rng.integers(3)]
    return binary(cost, units, lower, upper).with_rows(groups * 1.0, -np.inf, 1)


def with_reserves(rng, lots, bids):
    """Lots of several units, most of which have a continuous slack at the reserve price."""
    quantity = rng.choice([1, 1, 2, 4], lots)
    units = bundles(rng, lots, bids) * quantity[:, None]
    units[0] = np.minimum(units[0], 1)
    upper = quantity if rng.random() < 0.5 else np.inf
    program = binary(prices(rng, units), units, quantity, upper)
    reserved = np.flatnonzero(rng.random(lots) < rng.choice([0.8, 1.0]))
    reserve = np.round(1.3 * np.median(program.cost / units.sum(axis=0)), 2)
    wider = program.with_columns(np.full(len(reserved), reserve), 0, quantity[reserved], False)
    matrix = sparse.csc_array(np.hstack([units, np.eye(lots)[:, reserved]]))
    return replace(wider, matrix=matrix, offset=float(rng.integers(-50, 50)))


def whole_numbers(rng, lots, bids):
    """Columns of up to three units, some forced above zero, and rows written with either sign."""
    program = multi_unit(rng, lots, bids)
    kept = np.arange(max(lots // 4, 2))
    signs = rng.choice([-1.0, 1.0], len(kept))
    sides = np.sort([signs * program.row_lower[kept], signs * program.row_upper[kept]], axis=0)
    return replace(
        program, lower=1.0 * (np.arange(bids) == 0), upper=rng.integers(1, 4, bids) * 1.0,
        matrix=sparse.csc_array(program.matrix[kept].toarray() * signs[:, None]),
        row_lower=sides[0], row_upper=sides[1],
    )  # fmt: skip


KINDS = [packing, covering, partition, multi_unit, with_reserves, whole_numbers]


def side_by_side(programs):
    def joined(name):
        return np.concatenate([getattr(each, name) for each in programs])

    return Program(
        *map(joined, ["cost", "lower", "upper", "integer"]),
        sparse.block_diag([each.matrix for each in programs], format="csc"),
        joined("row_lower"), joined("row_upper"), sum(each.offset for each in programs),
    )  # fmt: skip


def brute_force(program):
    ranges = [range(int(a), int(b) + 1) for a, b in zip(program.lower, program.upper, strict=True)]
    points = np.array(list(itertools.product(*ranges)), dtype=float)
    activity = points @ program.matrix.toarray().T
    fits = ((activity >= program.row_lower) & (activity <= program.row_upper)).all(axis=1)
    return float((points[fits] @ program.cost).min(initial=math.inf)) + program.offset


def scip(program):
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
    model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
    model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
    columns = zip(program.cost, program.lower, program.upper, program.integer, strict=True)
    x = [model.addVar(obj=c, lb=a, ub=b, vtype="I" if whole else "C") for c, a, b, whole in columns]
    for row, lower, upper in zip(
        program.matrix.toarray(), program.row_lower, program.row_upper, strict=True
    ):
        total = pyscipopt.quicksum(row[j] * x[j] for j in np.flatnonzero(row))
        model.addCons(pyscipopt.ExprCons(total, lhs=max(lower, -1e20), rhs=min(upper, 1e20)))
    model.optimize()
    return model.getObjVal() + program.offset if model.getStatus() == "optimal" else math.inf


def compiled(program, **options):
    """Solve by presolve and the compiled searches, however small the program."""

    def search(run):
        if not run.program.matrix.nnz:
            run.offer(np.where(run.program.cost < 0, run.program.upper, 0.0))
            run.raise_bound(math.inf)
        elif smaller := plan.search(run, math.inf):
            smaller.solve(run, search)
        return run.result()

    return supervise(lambda run: presolve(program).solve(run, search), program, Options(**options))


def assert_optimum(program, solution, optimum):
    if math.isinf(optimum):
        assert solution.status == "infeasible"
        return
    assert solution.status == "solved"
    assert program.violation(solution.x) < 1e-6
    assert math.isclose(solution.objective, program.value(solution.x), rel_tol=1e-12)
    assert math.isclose(solution.objective, optimum, rel_tol=1e-8, abs_tol=1e-7)
    assert solution.bound <= solution.objective


def distorted(rng, program):
    """The program with one awkward feature of real markets."""
    cost, count = program.cost, program.columns
    some = rng.random(count) < 0.15
    changes = [
        {"cost": np.round(cost * 1e6, 2)},
        {"cost": cost * 1e-4},
        {"cost": np.where(some, cost * 1e5, cost)},
        {"cost": np.where(some, 0.0, cost)},
        {"cost": np.where(some, -cost, cost)},
        {"cost": np.sign(cost)},
        {"cost": np.zeros(count)},
        {"offset": 1e7},
        {"upper": np.where(some, program.lower, program.upper)},
        {
            "matrix": program.matrix * 1000.0,
            "row_lower": program.row_lower * 1000 - 400,
            "row_upper": program.row_upper * 1000 + 400,
            "integer": np.ones(count, dtype=bool),
        },
    ]
    return replace(program, **changes[rng.integers(len(changes))])
