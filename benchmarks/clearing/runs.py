"""Run each solver on a case, and check the answers against what is known."""

import json
import math
import multiprocessing
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import lotwise
from benchmarks.clearing.cases import Case, bundles
from benchmarks.clearing.result import Result, peak_megabytes
from lotwise.audit import verify
from lotwise.clearing import build
from lotwise.clearing.decode import decode
from lotwise.solver import Options
from lotwise.solver.compiling import COMPILER


@dataclass
class Row:
    """`sign` turns a minimisation's objective into the market's."""

    case: Case
    sign: int
    ours: Result
    peers: list[Result]

    @property
    def sound_peers(self) -> list[Result]:
        return [peer for peer in self.peers if not peer.fault]

    @property
    def fastest(self) -> Result | None:
        """The peer that was first to a proof within the limit."""
        done = [p for p in self.sound_peers if p.proven and p.seconds <= self.case.peer_limit]
        return min(done, key=lambda peer: peer.seconds, default=None)

    @property
    def peer_best(self) -> float:
        return min((peer.objective for peer in self.sound_peers), default=math.inf)

    @property
    def peer_gap(self) -> float:
        return min((peer.gap for peer in self.sound_peers), default=math.inf)

    @property
    def speedup(self) -> float:
        """To a proof, with both times shifted by 0.1 s. Without one, lotwise's limit counts."""
        return (self.fastest.seconds + 0.1) / (self.ours.seconds + 0.1)


def warm_up() -> None:
    """Load or compile every kernel here, so that the processes forked later start with them."""
    for market in (
        bundles(0, "sell", 40, 300, 10),
        bundles(0, "sell", 150, 600, 5),
        bundles(0, "buy", 150, 600, 5),
        lotwise.generate("multi-unit"),
        lotwise.generate("tender"),
    ):
        lotwise.solve(market, time_limit=2)


def measure(case: Case, peers: list[str], folder: Path, *, paired: bool) -> Row:
    model_file = folder / "model.pickle"
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        sign, ours = pool.submit(_ours, case, model_file).result()
    row = Row(case, sign, ours, [])
    # Only the best peer counts, so once one has a proof the others get no more time than it took.
    order = sorted(peers, key=lambda name: name != ("HiGHS" if "tender" in case.name else "CP-SAT"))
    turns = [[name] for name in order]
    if paired and order[1:] == ["HiGHS", "SCIP"]:
        turns[1:] = [order[1:]]
    for names in turns:
        limit = row.fastest.seconds + 0.05 if row.fastest else case.peer_limit
        with ThreadPoolExecutor() as threads:
            runs = [threads.submit(_peer, name, model_file, limit) for name in names]
        row.peers += [run.result() for run in runs]
    check(row)
    return row


def _ours(case: Case, model_file: Path) -> tuple[int, Result]:
    result = Result("lotwise")

    def timed(phase, action):
        started = time.perf_counter() - COMPILER.seconds
        value = action()
        result.phases[phase] = (time.perf_counter() - COMPILER.seconds - started, peak_megabytes())
        return value

    def watch(progress):
        if progress.best is not None:
            result.trace.append((progress.seconds, progress.best))

    market = timed("read", case.load)
    model = timed("build", lambda: build(market))
    options = Options(time_limit=case.limit, gap=case.gap, on_progress=watch)
    found = timed("solve", lambda: model.solve(options))
    result.seconds, result.proven = result.phases["solve"][0], found.status == "solved"
    result.objective, result.bound = found.objective, found.bound
    if found.x is not None and timed("audit", lambda: verify(market, decode(model, found, "auto"))):
        result.fault = "failed the audit"
    model_file.write_bytes(pickle.dumps(vars(model.program.explicit())))
    return (-1 if market.settings.selling else 1), result


def _peer(name: str, model_file: Path, limit: float) -> Result:
    command = [sys.executable, "-m", "benchmarks.clearing.peers", name, model_file, str(limit)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    if done.returncode == -signal.SIGALRM:
        return Result(name, seconds=limit)
    if done.returncode:
        return Result(name, fault=f"crashed: {done.stderr.strip()[-200:]}")
    return Result(**json.loads(done.stdout.splitlines()[-1]))


def check(row: Row) -> None:
    """No bound may pass any solution, and no solution may beat a known optimum."""
    results = [each for each in (row.ours, *row.peers) if not each.fault]
    known = math.inf if row.case.known is None else row.sign * row.case.known
    best = min([known, *(each.objective for each in results)])
    for each in results:
        if each.bound > best + 2e-6 * abs(best):
            each.fault = "bound cuts off a known award"
        elif row.case.optimal and each.objective < known - 2e-6 * abs(known):
            each.fault = "beats the known optimum"
