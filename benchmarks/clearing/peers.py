"""One peer on one textbook model, in a process of its own since their libraries can clash.

Each keeps its defaults, but for the gap, the time limit and the use of all cores.
"""

import json
import math
import os
import pickle
import signal
import sys
import time
from dataclasses import asdict
from types import SimpleNamespace

import numpy as np

from benchmarks.clearing.result import Result, peak_megabytes

GAP = 1e-6


def highs(model, limit):
    import highspy

    solver, matrix = highspy.Highs(), model.matrix
    settings = {"output_flag": False, "time_limit": limit, "mip_rel_gap": GAP}
    for name, value in (settings | {"threads": os.cpu_count()}).items():
        solver.setOptionValue(name, value)
    solver.passModel(
        *matrix.shape[::-1], matrix.nnz, 1, 1, model.offset, model.cost, model.lower, model.upper,
        model.row_lower, model.row_upper, matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32), matrix.data, model.integer.astype(np.int32),
    )  # fmt: skip

    def answer():
        info = solver.getInfo()
        x = solver.getSolution().col_value if info.primal_solution_status == 2 else None
        return solver.getModelStatus().name == "kOptimal", x, info.mip_dual_bound

    return solver.run, answer


def scip(model, limit):
    import pyscipopt

    solver, rows = pyscipopt.Model(), model.matrix.tocsr()
    solver.hideOutput()
    solver.setParams({"limits/time": limit, "limits/gap": GAP})
    columns = zip(model.cost, model.lower, model.upper.clip(max=1e20), model.integer, strict=True)
    x = [
        solver.addVar(obj=cost, lb=lower, ub=upper, vtype="CIB"[whole * (1 + (upper == 1))])
        for cost, lower, upper, whole in ((*map(float, each[:3]), int(each[3])) for each in columns)
    ]
    solver.addObjoffset(model.offset)
    for row, (lower, upper) in enumerate(zip(model.row_lower, model.row_upper, strict=True)):
        cells = slice(rows.indptr[row], rows.indptr[row + 1])
        terms = zip(rows.indices[cells].tolist(), rows.data[cells].tolist(), strict=True)
        total = pyscipopt.quicksum(value * x[column] for column, value in terms)
        solver.addCons(pyscipopt.ExprCons(total, lhs=max(lower, -1e20), rhs=min(upper, 1e20)))

    def answer():
        values = [solver.getVal(each) for each in x] if solver.getNSols() else None
        return solver.getStatus() in ("optimal", "gaplimit"), values, solver.getDualbound()

    return solver.optimize, answer


def cpsat(model, limit):
    """Eight workers, the least that gives its full portfolio. It scales the model by itself."""
    from ortools.linear_solver.python import model_builder_helper as builder
    from scipy import sparse

    helper, solver = builder.ModelBuilderHelper(), builder.ModelSolverHelper("sat")
    helper.fill_model_from_sparse_data(
        model.lower, model.upper, model.cost, model.row_lower, model.row_upper,
        sparse.csr_matrix(model.matrix),
    )  # fmt: skip
    for column in np.flatnonzero(model.integer).tolist():
        helper.set_var_integrality(column, True)
    helper.set_objective_offset(model.offset)
    solver.set_time_limit_in_seconds(limit)
    solver.set_solver_specific_parameters(f"num_workers:8,relative_gap_limit:{GAP}")

    def answer():
        if not solver.has_solution():
            return False, None, -math.inf
        proven = solver.status() == builder.SolveStatus.OPTIMAL
        return proven, solver.variable_values(), solver.best_objective_bound()

    return lambda: solver.solve(helper), answer


PEERS = {"CP-SAT": cpsat, "HiGHS": highs, "SCIP": scip}


def measure(name: str, model: SimpleNamespace, limit: float) -> Result:
    started = time.perf_counter()
    solve, answer = PEERS[name](model, limit)
    built = time.perf_counter()
    phases = {"build": (built - started, peak_megabytes())}
    # HiGHS can run far past its limit, and what it finds by then would not count.
    signal.setitimer(signal.ITIMER_REAL, 1.1 * limit + 1)
    solve()
    signal.setitimer(signal.ITIMER_REAL, 0)
    result = Result(name, time.perf_counter() - built, phases=phases)
    phases["solve"] = (result.seconds, peak_megabytes())
    result.proven, x, bound = answer()
    result.bound = bound if abs(bound) < 1e19 else -math.inf
    if x is not None:
        x = np.where(model.integer, np.round(x), x)
        activity = model.matrix @ x
        allowed = 1e-5 * (1 + np.abs(activity))
        if (activity < model.row_lower - allowed).any() or (
            activity > model.row_upper + allowed
        ).any():
            result.fault = "infeasible answer"
        result.objective = float(model.cost @ x + model.offset)
    return result


if __name__ == "__main__":
    with open(sys.argv[2], "rb") as file:
        arrays = SimpleNamespace(**pickle.load(file))
    print(json.dumps(asdict(measure(sys.argv[1], arrays, float(sys.argv[3])))))
