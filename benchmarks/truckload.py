"""Cost functions at scale: `python -m benchmarks.truckload` (about two minutes).

Each run is a process of its own, timed from the market in memory to the audited award. The peer is
model (5)-(10) of Beil, Cohn and Sinha (2007) on HiGHS, with a column for each carrier and pair of
loads. It is not run on lanes with volumes, where it would have billions of columns.
"""

from __future__ import annotations

import argparse
import os
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

import highspy
import numpy as np
from scipy import sparse

import lotwise
from lotwise.market.carriers import Carriers
from lotwise.solver import Program
from lotwise.solver.highs import model_of

DATA = Path(os.environ.get("LOTWISE_DATA", Path(__file__).parents[2] / "shared" / "data"))
PEER_SECONDS = 60.0
SPEED_UP = 20
# Lanes, the gap to prove, and the seconds and gigabytes allowed.
TARGETS = (
    (100, 1e-6, None, None),
    (300, 1e-4, 5, None),
    (2000, 1e-3, 15, None),
    (5000, 1e-3, 60, 4),
)


@dataclass(frozen=True)
class Result:
    total: float
    bound: float
    seconds: float
    gigabytes: float

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.total

    def cells(self) -> str:
        total = f"{self.total:,.2f} | {self.gap:.4%}" if np.isfinite(self.total) else "none | "
        return f"{total} | {self.seconds:.2f} | {self.gigabytes:.2f}"


def peak() -> float:
    usage = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(each.ru_maxrss for each in usage) / 2**20


def ours(folder: Path, gap: float) -> Result:
    market, solve = lotwise.read(folder), lotwise.solve
    started = time.perf_counter()
    award = solve(market, gap=gap, time_limit=60)
    seconds = time.perf_counter() - started
    return Result(award.total or np.inf, award.bound or 0.0, seconds, peak())


def load_pairs(carriers: Carriers) -> Program:
    lanes, size = carriers.lanes, len(carriers.lanes)
    eye, ones = sparse.eye_array(size), np.ones((1, size))
    block = sparse.block_array([[eye, -sparse.kron(ones, eye)], [eye, -sparse.kron(eye, ones)]])
    cover = sparse.hstack([eye, sparse.csr_array((size, size**2))])
    count = len(carriers.each)
    matrix = sparse.vstack([sparse.block_diag([block] * count), sparse.hstack([cover] * count)])
    cost = np.concatenate(
        [
            np.append(each.load_costs(lanes), each.move_costs(lanes)[lanes.end][:, lanes.start])
            for each in carriers.each
        ]
    )
    limits = np.append(np.zeros(2 * size * count), np.ones(size))
    # By the paper's Proposition 1, only the loads need be whole.
    integer = np.tile(np.arange(size + size**2) < size, count)
    bounds = np.zeros(len(cost)), np.ones(len(cost))
    return Program(cost, *bounds, integer, sparse.csc_array(matrix), limits, limits)


def peer(folder: Path, gap: float) -> Result:
    market = lotwise.read(folder)
    started = time.perf_counter()
    highs = highspy.Highs()
    for name, value in {
        "output_flag": False,
        "mip_rel_gap": gap,
        "time_limit": PEER_SECONDS,
    }.items():
        highs.setOptionValue(name, value)
    highs.passModel(*model_of(load_pairs(market.part(Carriers))))
    highs.run()
    info, seconds = highs.getInfo(), time.perf_counter() - started
    return Result(info.objective_function_value, max(info.mip_dual_bound, 0.0), seconds, peak())


def apart(function, *arguments) -> Result:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lanes", type=int, nargs="*", help="run only these sizes")
    wanted = parser.parse_args().lanes
    if not (DATA / "synthetic").is_dir():
        raise SystemExit(f"Skipped: no benchmark data in {DATA}. Set LOTWISE_DATA.")
    # Compiling happens once for each installation, and is not timed.
    apart(ours, DATA / "synthetic" / "truckload-2000", 0.01)
    print("| Market (synthetic) | Model | Total | Gap | Seconds | GB | Target | Met |")
    print("|---|---|--:|--:|--:|--:|---|---|")
    missed = False
    for lanes, gap, seconds, gigabytes in TARGETS:
        if wanted and lanes not in wanted:
            continue
        folder = DATA / "synthetic" / f"truckload-{lanes}"
        found = apart(ours, folder, gap)
        paper = apart(peer, folder, gap) if lanes <= 300 else None
        if seconds is None:
            target = f"optimal, {SPEED_UP} times as fast (is {paper.seconds / found.seconds:.0f})"
            seconds = paper.seconds / SPEED_UP
        else:
            target = f"{gap:.2%} in {seconds} s" + (f" and {gigabytes} GB" if gigabytes else "")
        met = found.gap <= gap + 1e-7 and found.seconds <= seconds
        met &= found.gigabytes <= (gigabytes or np.inf)
        if paper:
            # Each model's bound must hold for the other's award.
            met &= max(found.bound, paper.bound) <= min(found.total, paper.total) + 0.01
        missed |= not met
        print(
            f"| {folder.name} | lotwise | {found.cells()} | {target} | {'yes' if met else 'NO'} |"
        )
        if paper:
            print(f"| | load pairs on HiGHS | {paper.cells()} | | |")
        sys.stdout.flush()
    raise SystemExit(int(missed))


if __name__ == "__main__":
    main()
