"""`lagrangian` and `heuristic` on a sample of the grid of Mansouri's thesis. About 90 seconds.

python -m benchmarks.thesis
"""

import argparse
import time
from itertools import product
from statistics import fmean

import lotwise

LOTS, BIDS, DEMAND = (10, 20, 30), (100, 500, 1000), (0.1, 0.5, 1.0)
QUICK_SECONDS = 0.5


def timed(market: lotwise.Market, **options: object) -> tuple[lotwise.Award, float]:
    started = time.perf_counter()
    return lotwise.solve(market, **options), time.perf_counter() - started


def measure(lots: int, bids: int, demand: float, seed: int, patience: float) -> list[float]:
    """Each method's excess over the best known award and its seconds, and whether that is proven."""
    market = lotwise.generate("multi-unit", lots=lots, bids=bids, demand=demand, seed=seed)
    runs = [
        timed(market, method="lagrangian"),
        timed(market, method="heuristic", time_limit=QUICK_SECONDS),
    ]
    patient = lotwise.solve(market, time_limit=patience)
    best = min(patient.objective, *(award.objective for award, _ in runs))
    figures = [
        figure for award, seconds in runs for figure in (award.objective / best - 1, seconds)
    ]
    return [*figures, patient.status == "optimal"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument(
        "--patience", type=float, default=5.0, help="seconds for the best known award"
    )
    arguments = parser.parse_args()
    measure(10, 300, 0.3, 0, 1.0)  # loads the compiled code
    results = {
        case: measure(*case, arguments.seed, arguments.patience)
        for case in product(LOTS, BIDS, DEMAND)
    }
    print(
        "| Lots | Markets (proven) | `lagrangian` above best: mean, worst | Seconds | `heuristic` above best: mean, worst | Seconds |"
    )
    print("|---|---|---|---|---|---|")
    for lots in (*LOTS, "all"):
        rows = [row for case, row in results.items() if lots in (case[0], "all")]
        columns = list(zip(*rows, strict=True))
        cells = [
            f"{fmean(columns[at]):.2%}, {max(columns[at]):.2%} | {fmean(columns[at + 1]):.2f}"
            for at in (0, 2)
        ]
        print(f"| {lots} | {len(rows)} ({sum(columns[4])}) | {' | '.join(cells)} |")
    print(
        f"\nTargets: `lagrangian` near the thesis's 10%; `heuristic` within 1% in {QUICK_SECONDS} s."
    )


if __name__ == "__main__":
    main()
