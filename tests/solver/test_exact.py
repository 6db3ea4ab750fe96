"""Every exact method agrees with brute force or with SCIP."""

import math
from dataclasses import replace

import numpy as np
import pytest

from lotwise.solver import Options, crew, plan, solve
from lotwise.solver.cliques.search import Cliques
from lotwise.solver.context import Run
from lotwise.solver.presolve import presolve
from lotwise.solver.root.cuts import strengthen
from lotwise.solver.root.relaxation import Root, priced, relax_fully, relax_quickly
from lotwise.solver.root.volume import rough_prices
from lotwise.solver.rounds import play
from lotwise.solver.structure import Grid, cost_step
from lotwise.solver.tree import pool
from lotwise.solver.tree.lane import Lane
from tests.solver import programs
from tests.solver.programs import KINDS, assert_optimum, brute_force, compiled, scip

kinds = pytest.mark.parametrize("kind", KINDS)


def by_tree(program, work):
    """The tree alone, from no basis and no prices, in jobs of this much work."""
    run = Run(program, Options(threads=1))
    grid = Grid(run)
    root = priced(program, np.zeros(program.rows), program.lower)
    lanes = [Lane(root, grid, 0) for _ in range(2)]
    tree = pool.Tree(run, grid, root, lanes.__getitem__)
    bounds = []
    while not run.closed:
        play(run, [tree.job(lane, work) for lane in range(min(2, tree.width))])
        tree.settle()
        bounds.append(run.bound)
    return run.result(), bounds


@kinds
def test_presolve_keeps_the_optimum(kind):
    for seed in range(40):
        program = kind(np.random.default_rng(seed), 4, 7)
        reduction = presolve(program)
        found = solve(reduction.program)
        optimum = brute_force(program)
        assert found.objective == pytest.approx(optimum)
        if found.x is not None:
            assert program.violation(reduction.lift(found.x)) == 0
            assert program.value(reduction.lift(found.x)) == pytest.approx(optimum)


@kinds
def test_tree_agrees_with_brute_force_with_no_presolve(kind):
    for seed in range(25):
        program = kind(np.random.default_rng(seed), 5, 8)
        program = replace(program, lower=0 * program.lower, integer=program.upper > 0)
        assert_optimum(program, by_tree(program, 10**7)[0], brute_force(program))


@kinds
def test_tree_loses_no_node_when_jobs_are_cut_short(kind, monkeypatch):
    monkeypatch.setattr(pool, "_DEPTH_FIRST", 0)
    for seed in range(4):
        monkeypatch.setattr(pool, "_MOST_BYTES", 3000 if seed % 2 else 10**9)
        program = presolve(kind(np.random.default_rng(seed), 16, 50)).program
        solution, bounds = by_tree(program, 30_000)
        assert_optimum(program, solution, optimum := scip(program))
        assert max(bounds) <= optimum + 1e-7


def test_bitset_search_agrees_with_scip():
    for seed in range(15):
        program = programs.packing(np.random.default_rng(seed), 14, 70)
        run = Run(program, Options(threads=1))
        cliques = Cliques(run, Grid(run))
        while not run.closed:
            play(run, [cliques.job(lane, 5000) for lane in range(2)])
            cliques.settle()
        assert_optimum(program, run.result(), scip(program))


@kinds
def test_whole_search_agrees_with_scip(kind):
    for seed in range(4):
        program = kind(np.random.default_rng(seed), 16, 60)
        assert_optimum(program, compiled(program), scip(program))


@pytest.mark.slow
@kinds
def test_whole_search_agrees_with_scip_on_larger_programs(kind):
    for seed in range(100, 105):
        program = kind(np.random.default_rng(seed), 12 if kind in KINDS[3::2] else 28, 260)
        assert_optimum(program, solve(program), scip(program))


@kinds
def test_cuts_and_rough_prices_keep_the_optimum(kind):
    for seed in range(4):
        program = presolve(kind(np.random.default_rng(seed), 16, 50)).program
        run, optimum = Run(program, Options()), scip(program)
        assert rough_prices(run).bound <= optimum + 1e-7
        if isinstance(root := relax_quickly(run), Root):
            for _ in range(3):
                root = strengthen(run, root, np.random.default_rng(seed)) or root
            assert scip(root.program) == pytest.approx(optimum)


def test_cuts_close_the_gap_of_an_odd_cycle():
    program = programs.binary([-1] * 5, np.eye(5) + np.roll(np.eye(5), 1, axis=0), -np.inf, 1)
    run = Run(program, Options())
    root = relax_quickly(run)
    assert root.bound == pytest.approx(-2.5)
    assert strengthen(run, root, np.random.default_rng(0)).bound == pytest.approx(-2)


def test_sifting_reaches_the_bound_of_the_full_relaxation():
    run = Run(programs.covering(np.random.default_rng(0), 40, 6500), Options())
    sifted = relax_fully(run, rough_prices(run))
    assert sifted.lp is None
    assert sifted.basis.sum() == 40
    assert sifted.bound == pytest.approx(relax_quickly(run).bound)


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_independent_parts_add_up(method):
    rng = np.random.default_rng(1)
    parts = [kind(rng, 12, 40) for kind in KINDS[:2] * 4] + [programs.packing(rng, 25, 120)]
    whole = programs.side_by_side(parts)
    assert_optimum(whole, solve(whole, Options(method=method)), sum(map(scip, parts)))
    impossible = programs.binary([1, 1, 1], [[1, 1, 0], [0, 1, 1], [1, 0, 1]], 1, 1)
    assert solve(programs.side_by_side([whole, impossible])).status == "infeasible"


def test_a_start_off_the_grid_of_the_remaining_costs_hides_nothing():
    """Presolve drops the bid of 15, which leaves costs in tens and a best of 20 just above it."""
    matrix = [[1, 0, 1, 1, 1], [1, 1, 0, 1, 1], [0, 1, 1, 0, 1]]
    program = programs.binary([-20, -10, -10, -15, -10], matrix, -np.inf, 1)
    assert compiled(program, start=np.array([0, 0, 0, 1.0, 0])).objective == -20


@kinds
def test_a_loose_gap_is_met_with_a_true_bound(kind):
    for seed in range(3):
        program = kind(np.random.default_rng(seed), 16, 60)
        found, optimum = compiled(program, gap=0.05), compiled(program, gap=0.0).objective
        assert found.status == ("solved" if math.isfinite(optimum) else "infeasible")
        if found.x is not None:
            assert found.objective - 0.05 * max(abs(found.objective), 1) <= found.bound + 1e-9
            assert found.bound <= optimum + 1e-9


@pytest.mark.parametrize(
    ("costs", "step"),
    [([10, -30], 10), ([0.07, 1234.56], 0.01), ([1, 1 + 1e-9], 0), ([1 / 3], 0), ([1, 1e-12], 0)],
)
def test_cost_step(costs, step):
    assert cost_step(np.array(costs, dtype=float)) == pytest.approx(step, abs=0)


@pytest.fixture
def short_steps(monkeypatch):
    """With tiny budgets a small program passes through every step, cuts and parking included."""
    for module in (plan, crew, pool):
        monkeypatch.setattr(module, "SECOND", 200_000)
    monkeypatch.setattr(pool, "_DEPTH_FIRST", 200_000)
    monkeypatch.setattr(crew, "_ROUND", 300_000)
    monkeypatch.setattr(plan, "_MILLISECOND", 200)


def check_awkward(kind, seed):
    rng = np.random.default_rng(seed)
    program = programs.distorted(rng, kind(rng, rng.integers(8, 20), rng.integers(20, 70)))
    start = solve(replace(program, cost=rng.random(program.columns))).x if seed % 3 == 0 else None
    found = compiled(program, gap=0.0, seed=seed, start=start, threads=1)
    assert_optimum(program, found, scip(program))


@kinds
def test_awkward_programs_agree_with_scip(kind, short_steps):
    for seed in range(4):
        check_awkward(kind, seed)


@pytest.mark.slow
@kinds
def test_many_awkward_programs_agree_with_scip(kind, short_steps):
    for seed in range(4, 40):
        check_awkward(kind, seed)


@kinds
def test_ties_fall_the_same_way_on_one_thread_and_two(kind, short_steps):
    for seed in range(2):
        program = kind(np.random.default_rng(seed), 18, 70)
        program = replace(program, cost=np.round(4 * program.cost / np.abs(program.cost).mean()))
        one, two = (compiled(program, threads=threads) for threads in (1, 2))
        assert one.reason == two.reason == "proof"
        assert np.array_equal(one.x, two.x)
