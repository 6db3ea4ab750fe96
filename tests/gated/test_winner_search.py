"""The search over winners against HiGHS on the written-out program."""

import math
import random

import numpy as np
import pytest

import lotwise
from lotwise.clearing import build
from lotwise.solver import LinearProgram, Options, gated
from lotwise.solver.context import Run
from lotwise.solver.gated.exchange import exchanged
from lotwise.solver.gated.gates import tightened
from lotwise.solver.gated.nodes import Worker
from lotwise.solver.mip import finish_with_highs
from lotwise.solver.supervisor import supervise
from tests.clearing.random_markets import random_market


def tender(seed, lots=40, bidders=9):
    """Few enough winners that the relaxation is fractional, with one complication by seed."""
    rng = random.Random(seed)
    tables = {
        "settings": {"direction": "sell" if seed % 8 == 7 else "buy"},
        "lots": [
            {"lot": f"L{n}", "quantity": rng.randint(1, 9), "split": rng.choice(["yes", "no"])}
            for n in range(lots)
        ],
        "bids": [
            {"bidder": f"B{b}", "lot": f"L{n}", "price": rng.randint(80, 120)}
            for b in range(bidders)
            for n in rng.sample(range(lots), lots * 2 // 3)
        ],
        "packages": [
            {
                "bidder": f"B{n % bidders}",
                "lots": f"L{n}; L{n + 1}",
                "price": rng.randint(700, 1500),
            }
            for n in range(lots // 2)
        ],
        "rules": [
            {"measure": "winners", "max": 4, "penalty": 90 if seed % 8 == 1 else None},
            {"measure": "quantity", "per": "bidder", "max": 2 * lots},
        ],
    }
    if seed % 8 == 2:
        tables["bidders"] = [{"bidder": f"B{b}", "fixed_cost": 100 * b} for b in range(bidders)]
    if seed % 8 == 3:
        tables["discounts"] = [
            {"bidder": "B1", "measure": "quantity", "threshold": 70, "percent": 4}
        ]
    if seed % 8 == 4:
        tables["rules"].append({"measure": "quantity", "per": "winner", "min": lots})
    if seed % 8 == 5:
        tables["rules"][0]["max"] = 1
    if seed % 8 == 6:
        for bid in tables["bids"]:
            bid["group"] = bid["lot"][-1] if bid["bidder"] == "B0" else None
    if seed >= 16:
        for n, lot in enumerate(tables["lots"]):
            lot.update(region=n % 3, split="yes", reserve=200)
        tables["rules"].append({"measure": "winners", "per": "region", "max": 2})
        tables["rules"].append({"measure": "quantity_share", "per": "bidder; lot", "max": 0.8})
        del tables["rules"][: seed % 2]
    return build(lotwise.Market.from_tables(tables)).program


def agree(program):
    ours, theirs = (
        supervise(each, program, Options()) for each in (gated.search, finish_with_highs)
    )
    assert ours.status == theirs.status
    assert ours.objective == pytest.approx(theirs.objective, rel=2e-6, abs=1e-4)
    if ours.x is not None:
        assert program.violation(ours.x) <= 1e-6
        assert ours.bound <= theirs.objective + 1e-6


@pytest.mark.parametrize("seed", [*range(12), 16, 17])
def test_tenders_get_the_optimum_that_highs_proves(seed):
    agree(tender(seed) if seed < 16 else tender(seed, lots=12, bidders=5))


def test_tightening_keeps_the_optimum():
    for seed in range(150):
        program = build(lotwise.Market.from_tables(random_market(seed))).program
        plain, tight = (
            supervise(finish_with_highs, p, Options()) for p in (program, tightened(program))
        )
        assert tight.objective == pytest.approx(plain.objective, abs=1e-4), seed


def test_markets_with_every_kind_of_term_get_it_too():
    for seed in range(20):
        agree(build(lotwise.Market.from_tables(random_market(seed))).program)


@pytest.mark.parametrize("seed", [0, 1, 2, 6, 7])
def test_the_bound_nears_the_linear_optimum_from_below(seed):
    program = tender(seed)
    exact = LinearProgram(tightened(program)).solve().objective
    worker = Worker(Run(program, Options()))
    bound = worker.relax(worker.origin(), math.inf, 1e-7, 400).bound
    assert exact - 1e-4 * abs(exact) <= bound <= exact + 1e-6


def test_an_empty_row_does_not_spoil_the_bound():
    program = tender(0)
    plain, padded = (
        Worker(Run(each, Options())).root().bound
        for each in (program, program.with_rows(np.zeros((1, program.columns)), -np.inf, 5.0))
    )
    assert padded == pytest.approx(plain, rel=1e-3)


def test_exchanges_improve_a_poor_set_of_winners():
    worker = Worker(Run(tender(0), Options()))
    root = worker.root()
    on = root.low.copy()
    on[np.argsort(root.worth[:-1])[-4:]] = 1.0
    poor = worker.with_switches(root, on, math.inf)
    better = exchanged(worker, root, poor)
    assert root.bound <= better.bound < poor.bound
    assert worker.program.admits(worker.rounded(better))


def test_a_proof_gives_one_solution_on_any_number_of_threads():
    program = tender(0, lots=150, bidders=12)
    one, two = (supervise(gated.search, program, Options(threads=n)) for n in (1, 2))
    assert one.status == two.status == "solved"
    assert np.array_equal(one.x, two.x)
