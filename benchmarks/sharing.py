"""Tables 1 to 3 of Crainic et al. (2009) on generated path markets, and one ten times as large.

    python -m benchmarks.sharing [MARKETS_PER_SETTING]

Takes under three minutes with the default of 6 markets for each of the 21 settings; the paper has
100. The markets are synthetic. Times leave out the award, and "all three" includes the price set
that the methods share.
"""

import sys
import time
from dataclasses import replace

import numpy as np

import lotwise
from lotwise import samples
from lotwise.clearing import clear
from lotwise.pricing.options import SHARE_METHODS
from lotwise.sharing.split import Pool
from lotwise.solver import Options

# For each number of lots, the fewest buyers; the paper also has one and two more.
SIZES = {20: 3, 40: 3, 60: 4, 80: 4, 100: 5, 150: 5, 200: 6}


def run(lots, buyers, seed, award_limit=10):
    """The three shares, the seconds of the price set and of each, and whether the award is proven."""
    market = samples.generate("pooled", seed=seed, lots=lots, bids=3 * lots, buyers=buyers)
    cleared = clear(market, Options(time_limit=award_limit))
    marks = [time.perf_counter()]
    pool, found = Pool(cleared, Options(time_limit=600)), []
    marks.append(time.perf_counter())
    for method in SHARE_METHODS:
        found.append(pool.split(method))
        marks.append(time.perf_counter())
    for shares in found:
        assert shares.complete
        assert lotwise.verify(market, replace(cleared.award, shares=shares)) == []
    return found, np.diff(marks), cleared.award.status == "optimal"


def measures(found, seconds):
    first = found[0]
    fairness = [
        value for each in found for value in (each.fairness.mean_gap, each.fairness.gap_deviation)
    ]
    shares = [first.fairness.variation, first.greatest_distortion == 0, *fairness]
    return [*(100 * share for share in shares), *seconds[1:], seconds.sum()]


def row(name, values):
    cells = [f"{value:z.2f}" for value in values[:8]] + [f"{value:.3f}" for value in values[8:]]
    print("|", " | ".join([name, *cells]), "|", flush=True)


def compare(spreads):
    """Each method against the one with the least mean spread, market by market."""
    heads = "Method | Mean spread % | Above the least | Standard error | Least, with ties"
    print(f"\n| {heads} |\n|---|--:|--:|--:|--:|")
    fairest = []
    for method, own in zip(SHARE_METHODS, spreads.T, strict=True):
        excess = own - spreads[:, spreads.mean(axis=0).argmin()]
        error = excess.std(ddof=1) / len(own) ** 0.5
        best = (own <= spreads.min(axis=1) + 1e-6).sum()
        figures = f"{own.mean():.3f} | {excess.mean():.3f} | {error:.3f}"
        print(f"| {method} | {figures} | {best} of {len(own)} |")
        fairest += [method] * bool(excess.mean() <= 2 * error)
    print(f"\nFairest, to within two standard errors: {' and '.join(fairest)}.")


def main():
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 6
    heads = ["Lots, bids, buyers", "Mean range %", "Exact prices %"]
    heads += [f"{method}: {what} %" for method in SHARE_METHODS for what in ("mean gap", "spread")]
    heads += [f"{name}: s" for name in (*SHARE_METHODS, "all three")]
    print("|", " | ".join(heads), "|\n|---" + "|--:" * (len(heads) - 1) + "|")
    every, left, unproven = [], 0, 0
    for lots, fewest in SIZES.items():
        for buyers in range(fewest, fewest + 3):
            runs = [run(lots, buyers, 1000 * buyers + seed) for seed in range(count)]
            rows = [measures(found, seconds) for found, seconds, _ in runs]
            left += sum(not found[2].in_price_set for found, _, _ in runs)
            unproven += sum(not proven for _, _, proven in runs)
            every += rows
            row(f"{lots}, {3 * lots}, {buyers}", np.mean(rows, axis=0))
    row("Mean", np.mean(every, axis=0))

    compare(np.array(every)[:, 3:8:2])
    print(f"Shapley left the price set in {left} of {len(every)}. Unproven awards: {unproven}.")

    slowest, large = max(each[-1] for each in rows), run(2000, 8, 0, award_limit=20)[1].sum()
    print("\n| All three shares | Seconds | Target | Met |\n|---|--:|--:|---|")
    checks = [
        ("200 lots, 600 bids, 8 buyers: the slowest", slowest, 1),
        ("2,000 lots, 6,000 bids", large, 60),
    ]
    for name, seconds, target in checks:
        print(f"| {name} | {seconds:.2f} | {target} | {'yes' if seconds <= target else 'NO'} |")
    sys.exit(int(any(seconds > target for _, seconds, target in checks)))


if __name__ == "__main__":
    main()
