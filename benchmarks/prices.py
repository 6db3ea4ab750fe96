"""Non-linear prices on the 40-lot CATS files: the heuristic beside the exact model.

    python -m benchmarks.prices

Takes under three minutes. The exact model is stopped at EXACT_LIMIT seconds, and its ratio is
then a lower bound. Times are from the award to the prices; the audit is run but not timed.
"""

import os
import sys
import time
from dataclasses import replace
from pathlib import Path

import lotwise
from lotwise.clearing import clear
from lotwise.pricing.systems import price
from lotwise.solver import Options

EXACT_LIMIT = 25
DATA = Path(os.environ.get("LOTWISE_DATA", Path(__file__).parents[2] / "shared" / "data"))


def timed(cleared, limit, **variant):
    started = time.perf_counter()
    prices = price(cleared, "nonlinear", Options(time_limit=limit), variant)
    seconds = time.perf_counter() - started
    assert lotwise.verify(cleared.market, replace(cleared.award, prices=prices)) == []
    return prices, seconds


def main():
    files = sorted((DATA / "cats").glob("*_40_*.txt"))
    if not files:
        sys.exit(f"No 40-lot CATS files in {DATA / 'cats'}; set LOTWISE_DATA.")
    print(
        "Targets: every loser priced out by at most 5 vectors, in under 1 s, and at least 100 times "
        "faster than the exact model where that takes over 10 s.\n"
    )
    print("| File | Losers | Vectors | Seconds | Exact: vectors | Exact: seconds | Ratio | Met |")
    print("|---|--:|--:|--:|--:|--:|--:|---|")
    missed = False
    for path in files:
        cleared = clear(lotwise.read(path))
        assert cleared.award.status == "optimal", f"{path.stem} was not cleared in time"
        fast, seconds = timed(cleared, 60)
        exact, slow = timed(cleared, EXACT_LIMIT, model="exact")
        met = len(fast.vectors) <= 5 and not fast.unexplained and seconds < 1
        met &= slow <= 10 or slow / seconds >= 100
        missed |= not met
        least = "" if exact.complete else "at least "
        cells = [
            path.stem,
            f"{sum(not bid.won for bid in fast.bids):,}",
            len(fast.vectors),
            f"{seconds:.3f}",
            len(exact.vectors) if exact.complete else "stopped",
            f"{least}{slow:.2f}",
            f"{least}{slow / seconds:,.0f}",
            "yes" if met else "NO",
        ]
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    sys.exit(int(missed))


if __name__ == "__main__":
    main()
