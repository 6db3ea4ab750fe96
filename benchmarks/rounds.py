"""Tables 8, 10 and 14 of Mansouri's thesis (2014), rerun on synthetic markets of its classes.

    python -m benchmarks.rounds [8] [10] [14]

All three take about two minutes. Only Table 10 is timed.
"""

import statistics
import sys
import time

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
SECONDS_EACH = 10


def show(header, rows):
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def iterative(seed):
    return generate("iterative", seed=seed)


def table_8():
    [summary] = simulate(iterative, "lagrangian", seeds=20).summaries
    first, second = summary.growth

    def moves(growth):
        return " / ".join(f"{x:.0%}" for x in (growth.rose, growth.fell, growth.stayed))

    print("Tables 8 and 9: 20 auctions. Target: about 4 rounds to settle.\n")
    show(
        ("Mean", "lotwise", "Thesis"),
        [
            ("Rounds to settle", f"{summary.rounds:.1f}", 4),
            ("Cost since round 1", f"{first.cost:+.1%}", "+15.4%"),
            ("Cost since round 2", f"{second.cost:+.1%}", "+2.1%"),
            ("Winners' profit since round 1", f"{first.profit:+.1f}", "+168.5"),
            ("Winners' profit since round 2", f"{second.profit:+.1f}", "+12.8"),
            (
                "Prices that rose / fell / stayed since round 1",
                moves(first.prices),
                "55% / 30% / 15%",
            ),
            (
                "Prices that rose / fell / stayed since round 2",
                moves(second.prices),
                "18% / 8% / 70%",
            ),
            ("Efficiency", f"{summary.efficiency:.1%}", "not given"),
        ],
    )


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


def table_10():
    def rows():
        for size, (packages, ratio) in TABLE_10.items():
            market, expanded = of_size(*size, packages)
            (short, quick), (long, slow) = timed(market), timed(expanded)
            proven = long.status == "optimal"
            assert short.status == "optimal"
            assert long.total == short.total or not proven
            same = "yes" if long.total == short.total else f"{long.total} when stopped"
            ratios = f"{'' if proven else 'over '}{slow / quick:.1f}", ratio
            yield (
                size,
                f"{len(expanded.bids):,}",
                short.total,
                same,
                f"{quick:.3f}",
                f"{slow:.2f}",
                *ratios,
            )

    for market in of_size(2, 2, 3, 1000):  # imports and compiling are not the subject
        timed(market)
    print(
        "Table 10: price functions against their expansion. Target: the same total, far faster.\n"
    )
    header = ("Suppliers, functions, lots", "Packages", "Total", "Same total", "Functions, s")
    show((*header, "Packages, s", "Ratio", "Thesis's ratio"), rows())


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
