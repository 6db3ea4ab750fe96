"""VCG on the built model against solving each market afresh, and the other re-solves.

Takes about two minutes. `--vcg` runs the first table alone, in about half a minute.
"""

import os
import statistics
import sys
import time
from collections import Counter
from pathlib import Path

import lotwise
from lotwise.clearing import clear
from lotwise.clearing.precision import to_the_cent
from lotwise.payments import with_payments
from lotwise.pricing.levels import winning_levels
from lotwise.solver import Options

DATA = Path(os.environ.get("LOTWISE_DATA", Path(__file__).parents[2] / "shared" / "data"))
TARGET = 0.5


def timed(action, repeats=1):
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = action()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result


def afresh(market, award):
    """Each winner's payment from a new market without it, proven to the same tenth of a cent."""
    options = to_the_cent(market, Options())
    return [
        round(
            each.amount
            + clear(market.without(each.bidder), options).award.objective
            - award.objective,
            2,
        )
        for each in award.bidders
    ]


def vcg(market, cleared):
    with_payments(cleared, "vcg", Options())  # loads the compiled loops, for both sides
    ours, award = timed(lambda: with_payments(cleared, "vcg", Options()), 3)
    paid = [winner.payment for winner in award.bidders]
    fresh, theirs = timed(lambda: afresh(market, award), 3)
    assert award.payments.proven and theirs == paid, (theirs, paid)
    met = "yes" if ours <= TARGET * fresh else "no"
    print("| VCG on tender-500 | Built model | Each market afresh | Share | Target | Met |")
    print("|---|---:|---:|---:|---|---|")
    figures = f"{ours:.2f} s | {fresh:.2f} s | {ours / fresh:.2f}"
    print(f"| {len(paid)} winners | {figures} | at most {TARGET} | {met} |")


def others(cleared):
    print("\n| Other re-solves | Seconds | Result |\n|---|---:|---|")
    seconds, award = timed(lambda: with_payments(cleared, "core", Options()))
    print(
        f"| Core payments, tender-500 | {seconds:.1f} | {'proven' if award.payments.proven else 'intervals'} |"
    )
    seconds, losers = timed(lambda: winning_levels(cleared, Options()))
    proofs = Counter(loser.proof for loser in losers)
    result = f"{len(losers) - proofs['bounds']:,} of {len(losers):,} exact, the rest bounded"
    print(f"| Winning levels, tender-500 | {seconds:.1f} | {result} |")
    tables = lotwise.read(DATA / "synthetic" / "tender-5000").to_tables()
    tables["lots"] = [
        {key: value for key, value in lot.items() if key != "reserve"} for lot in tables["lots"]
    ]
    tables["rules"].append({"rule": "three carriers", "measure": "winners", "max": 3})
    seconds, award = timed(lambda: lotwise.solve(lotwise.Market.from_tables(tables)))
    conflict = award.conflict
    result = f"{len(conflict.rules)} rule, {len(conflict.lots)} lots, {'' if conflict.minimal else 'not '}proven minimal"
    print(f"| Conflict, tender-5000 with no reserves and 3 winners | {seconds:.1f} | {result} |")


def main():
    if not (DATA / "synthetic" / "tender-500").is_dir():
        print(f"Skipped: no benchmark data in {DATA}; set LOTWISE_DATA.")
        return
    market = lotwise.read(DATA / "synthetic" / "tender-500")
    cleared = clear(market, to_the_cent(market, Options()))
    vcg(market, cleared)
    if "--vcg" not in sys.argv:
        others(cleared)


if __name__ == "__main__":
    main()
