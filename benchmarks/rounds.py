"""Tables 8, 10 and 14 of Mansouri's thesis (2014), rerun on synthetic markets of its classes.

    python -m benchmarks.rounds [8] [10] [14]

All three take under three minutes. Only Table 10 is timed.
"""

import math
import statistics
import sys
import time
from dataclasses import replace
from functools import partial

import lotwise
from lotwise.bidding import advise, expand
from lotwise.rounds.simulation import simulate
from lotwise.samples import generate

# Suppliers, functions and lots, with the thesis's packages and ratio of times.
TABLE_10 = {
    (2, 2, 3): (632, 1.11),
    (2, 3, 3): (1248, 1.07),
    (3, 2, 3): (1072, 2.39),
    (3, 3, 3): (1184, 1.25),
    (2, 2, 5): (5052, 4.48),
    (3, 2, 5): (6498, 6.7),
    (4, 2, 5): (39358, 177.12),
    (5, 2, 5): (28954, 136.32),
    (2, 3, 5): (6320, 4.72),
    (2, 4, 5): (27272, 39.16),
    (2, 5, 5): (37892, 64.29),
    (3, 3, 5): (26379, 57.92),
    (3, 4, 5): (33333, 106.81),
    (3, 5, 5): (40773, 125.1),
    (4, 4, 5): (61408, 135.33),
    (4, 5, 5): (76912, 506.74),
    (5, 5, 5): (81876, 856.05),
}
SECONDS_EACH = 8


def show(header, rows):
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def iterative(quantity, seed):
    return generate("iterative", seed=seed, quantity=quantity)


def table_8():
    """The thesis states a demand of 20 to 40, but its worked auction (Table 7) has 15."""

    def column(quantity):
        [summary] = simulate(partial(iterative, quantity), "lagrangian", seeds=20).summaries
        moves = [growth.prices for growth in summary.growth]
        return [
            f"{summary.settled:.1f}",
            f"{summary.rounds:.1f}",
            *(f"{growth.cost:+.1%}" for growth in summary.growth),
            *(f"{growth.profit:+.1f}" for growth in summary.growth),
            *(f"{each.rose:.0%} / {each.fell:.0%} / {each.stayed:.0%}" for each in moves),
            f"{summary.efficiency:.0%}",
        ]

    thesis = {
        "Rounds until the cost settles": 4,
        "Rounds until no bid changes": "not given",
        "Cost since round 1": "+15.4%",
        "Cost since round 2": "+2.1%",
        "Winners' profit since round 1": "+168.5",
        "Winners' profit since round 2": "+12.8",
        "Prices that rose / fell / stayed since round 1": "55% / 30% / 15%",
        "Prices that rose / fell / stayed since round 2": "18% / 8% / 70%",
        "Efficiency": "not given",
    }
    print("Tables 8 and 9: means of 20 auctions. Target: about 4 rounds to settle.\n")
    rows = zip(thesis, column(15), column(0), thesis.values(), strict=True)
    show(("Measure", "Demand 15", "Demand 20 to 40", "Thesis"), rows)


def timed(market):
    started = time.perf_counter()
    award = lotwise.solve(market, time_limit=SECONDS_EACH, gap=0)
    return award, time.perf_counter() - started


def of_size(suppliers, functions, lots, packages):
    """The first market of the class with no more packages than the thesis's had."""
    for seed in range(100_000):
        market = generate(
            "price-functions", seed=seed, bidders=suppliers, functions=functions, lots=lots
        )
        try:
            return market, expand(market, limit=packages)
        except lotwise.InputError:
            continue
    raise RuntimeError("no market of this class is small enough")


def as_packages(award, expanded):
    """An award of price functions, with each named as the package that it comes to."""
    lots = expanded.lots.names
    won = {(line.bidder, line.lot): line.quantity for line in award.awards}
    lines = [
        replace(
            line,
            bid=f"{line.bid} ({', '.join(str(won.get((line.bidder, lot), 0)) for lot in lots)})",
            amount=None,
        )
        for line in award.awards
    ]
    return replace(award, awards=tuple(lines))


def compared(size, packages, ratio):
    market, expanded = of_size(*size, packages)
    (short, quick), (long, slow) = timed(market), timed(expanded)
    proven = long.status == "optimal"
    assert short.status == "optimal"
    assert lotwise.verify(expanded, as_packages(short, expanded)) == []
    assert long.total == short.total if proven else (long.total or math.inf) >= short.total
    times = f"{quick:.3f}", f"{slow:.2f}", f"{'' if proven else 'over '}{slow / quick:.0f}"
    same = "proven" if proven else "audited"
    return size, f"{len(expanded.bids):,}", short.total, same, *times, ratio


def table_10():
    for market in of_size(2, 2, 3, 1000):  # imports and compiling are not the subject
        timed(market)
    print("Table 10: price functions against their expansion. Target: the same total, far faster.")
    print(
        f"Where the packages are not solved in {SECONDS_EACH} s, the functions' award is audited as "
        "an award of packages, and the search found none better.\n"
    )
    header = ("Suppliers, functions, lots", "Packages", "Total", "Same total", "Functions, s")
    rows = (compared(size, *thesis) for size, thesis in TABLE_10.items())
    show((*header, "Packages, s", "Ratio", "Thesis's ratio"), rows)


def table_14():
    """Each supplier's next bid as price functions, and as the one package that VPMB chooses."""
    found = []
    for seed in range(25):
        market = generate("price-functions", seed=seed)
        prices = lotwise.solve(market, prices="lagrangian").prices.vectors[0].lots
        for bidder in ("S1", "S2"):
            divisible, whole = (
                advise(market, bidder, prices=prices, form=form)
                for form in ("functions", "packages")
            )
            [package] = whole.offers
            unit = {row["lot"]: row["price"] for row in divisible.bids if row["bid"] == package.bid}
            if unit:
                price = sum(unit[lot] * units for lot, units in package.quantities.items())
                best = max(offer.profit for offer in divisible.offers)
                found.append((divisible.profit, best, whole.profit, price, package.price))
    summed, best, whole, price, package_price = map(statistics.fmean, zip(*found, strict=True))
    more = [sum(row[at] > row[2] + 0.01 for row in found) for at in (0, 1)]
    cheaper = sum(row[3] < row[4] - 0.01 for row in found)
    print(f"Table 14: 25 markets, {len(found)} suppliers' next bids.\n")
    show(
        ("Mean", "Divisible", "One package", "Divisible is ahead in", "Thesis"),
        [
            ("Profit, summed over functions", f"{summed:,.0f}", f"{whole:,.0f}", more[0], "higher"),
            ("Profit of the best function", f"{best:,.0f}", f"{whole:,.0f}", more[1], "not given"),
            ("Price of that package", f"{price:,.0f}", f"{package_price:,.0f}", cheaper, "lower"),
        ],
    )


if __name__ == "__main__":
    tables = {"8": table_8, "10": table_10, "14": table_14}
    for name in sys.argv[1:] or tables:
        tables[name]()
