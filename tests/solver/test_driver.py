"""Limits, interruptions, callbacks and repeatability."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest

from lotwise.solver import LinearProgram, Options, mip, solve
from lotwise.solver.supervisor import supervise
from tests.solver import programs

ROOT = Path(__file__).parents[2]
PRELUDE = """
import sys, numpy as np
from lotwise.solver import Options, solve
from tests.solver import programs
rng = np.random.default_rng(0)
"""


def hard(bids=900):
    return programs.packing(np.random.default_rng(0), 250, bids, most=12)


def python(script, **env):
    path = os.pathsep.join([str(ROOT / "src"), str(ROOT)])
    return subprocess.Popen(
        [sys.executable, "-c", PRELUDE + script],
        stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
        env={**os.environ, "PYTHONPATH": path, **env},
    )  # fmt: skip


def output(process):
    out, err = process.communicate(timeout=200)
    assert (process.returncode, err) == (0, "")
    return out.split()


def test_a_strategy_that_ignores_the_clock_still_yields_its_best():
    release, program = threading.Event(), hard()

    def stubborn(run):
        run.offer(np.eye(1, program.columns)[0])
        release.wait(60)

    found = supervise(stubborn, program, Options(time_limit=0.2))
    release.set()
    assert (found.status, found.reason) == ("feasible", "time_limit")
    assert found.bound <= found.objective == program.cost[0]


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_stop_gives_the_best_so_far_and_progress_never_goes_back(method):
    stop, seen, program = threading.Event(), [], hard()

    def watch(progress):
        assert threading.current_thread() is threading.main_thread()
        if progress.best is not None:
            seen.append(progress)
        if len(seen) == 3:
            stop.set()

    found = solve(
        program, Options(method=method, stop=stop, on_progress=watch, start=program.lower)
    )
    assert (found.status, found.reason) == ("feasible", "interrupted")
    assert program.violation(found.x) == 0
    assert seen[0].bound <= seen[2].bound <= found.bound < found.objective
    assert found.objective <= seen[2].best <= seen[0].best


def test_a_large_program_leaves_no_process_behind():
    program, children = hard(6000), set()
    before = set(psutil.Process().children())

    def watch(_):
        children.update(set(psutil.Process().children()) - before)
        if children:
            raise KeyboardInterrupt

    assert solve(program, Options(method="mip", on_progress=watch)).reason == "interrupted"
    assert children
    assert not psutil.wait_procs(children, timeout=10)[1]


@pytest.mark.parametrize("executable", [sys.executable, "", "/no/such/python"])
def test_highs_answers_alike_apart_and_where_no_process_can_start(executable, monkeypatch):
    program = programs.covering(np.random.default_rng(0), 12, 40)
    inside = solve(program)
    monkeypatch.setattr(mip, "_ENTRIES_IN_PROCESS", 0)
    monkeypatch.setattr(sys, "executable", executable)
    assert (solve(program).x == inside.x).all()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_while_compiling_returns_a_solution_and_exits_cleanly(tmp_path):
    script = """
note = lambda text: print(text.split()[0], flush=True)
found = solve(programs.packing(rng, 250, 900, 12), Options(on_note=note))
print(found.status, found.reason)
"""
    process = python(script, NUMBA_CACHE_DIR=str(tmp_path))
    assert process.stdout.readline() == "Compiling\n"
    process.send_signal(signal.SIGINT)
    assert output(process) == ["feasible", "interrupted"]


def test_a_small_program_does_not_import_numba():
    script = "print(solve(programs.packing(rng, 12, 100)).status, 'numba' in sys.modules)"
    assert output(python(script)) == ["solved", "False"]


@pytest.mark.slow
def test_compiling_is_not_counted_and_needs_no_cache():
    script = """
import time, numba
from numba.core import caching
from lotwise.solver.compiling import COMPILER
from lotwise.solver.kernels import kernel
from lotwise.solver.supervisor import supervise
caching.CacheImpl._locator_classes = []
@numba.extending.overload(time.sleep)
def slow_to_compile(seconds):
    time.sleep(3)
    return lambda seconds: None
@kernel
def nap():
    time.sleep(0)
def strategy(run):
    nap()
    run.check()
    return "finished"
print(supervise(strategy, programs.packing(rng, 5, 5), Options(time_limit=2.5)))
"""
    assert output(python(script)) == ["finished"]


@pytest.mark.parametrize("gap", [1e-6, 0.03])
@pytest.mark.parametrize("kind", [programs.packing, programs.covering, programs.multi_unit])
def test_a_proof_gives_one_solution_whatever_the_threads_and_timing(kind, gap):
    program = kind(np.random.default_rng(3), 16 if kind is programs.multi_unit else 50, 300)
    program = replace(program, cost=np.round(program.cost / np.abs(program.cost).mean() * 30))
    settings = [
        Options(gap=gap, threads=1, time_limit=100),
        Options(gap=gap, threads=2, time_limit=200, on_progress=lambda _: time.sleep(0.05)),
        Options(gap=gap, threads=5, time_limit=float("inf")),
    ]
    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(lambda options: solve(program, options), settings)
    assert first.status == "solved"
    for other in others:
        assert (other.x == first.x).all()
        assert other.bound == first.bound


def test_the_hash_seed_changes_nothing():
    script = "print(*np.flatnonzero(solve(programs.covering(rng, 30, 300)).x))"
    first = output(python(script, PYTHONHASHSEED="1"))
    assert first == output(python(script, PYTHONHASHSEED="2")) != []


@pytest.mark.parametrize("kind", programs.KINDS)
def test_the_heuristic_ends_by_itself_near_its_bound(kind):
    program = kind(np.random.default_rng(5), 40, 300)
    found = solve(program, Options(method="heuristic", time_limit=200))
    assert found.reason in ("heuristic", "proof")
    assert program.violation(found.x) < 1e-6
    relaxed = LinearProgram(program).solve().objective
    assert relaxed - 1e-6 * abs(relaxed) <= found.bound <= found.objective
    assert found.objective - relaxed < 0.2 * abs(relaxed)


def test_no_time_gives_the_start_only_if_it_is_feasible():
    program = hard()
    empty = solve(program, Options(time_limit=0, start=np.zeros(900)))
    assert (empty.status, empty.reason, empty.objective) == ("feasible", "time_limit", 0)
    assert solve(program, Options(time_limit=0, start=np.ones(900))).status == "no_solution"


@pytest.mark.parametrize("columns", [3, 300])
def test_unbounded_is_told_from_infeasible(columns):
    program = programs.covering(np.random.default_rng(0), 2, columns)
    program = program.with_columns(np.array([-1.0]), 0, np.inf, True)
    assert solve(program).status == "unbounded"
    assert solve(program.with_rows(np.eye(1, columns + 1), 2, 3)).status == "infeasible"


def test_an_error_in_a_lane_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        supervise(lambda run: run.parallel([int, lambda: 1 / 0]), hard(), Options(threads=2))
