"""Small package markets, and their prices by the plainest method: one LP for every question."""

import itertools
import random

import numpy as np
from scipy.optimize import linprog

from lotwise import Market


def package_market(seed, *, lots=6, bids=14, direction=None, spread=4):
    """Prices come from a few whole numbers, so ties and degenerate vertices are the rule."""
    rng = random.Random(seed)
    direction = direction or rng.choice(["buy", "sell"])
    names, buying = [f"L{number}" for number in range(lots)], direction == "buy"
    bundles = [[name] for name in names]
    bundles += [rng.sample(names, rng.randint(2, 4)) for _ in range(bids - lots)]
    extra = 5 if buying else -5
    return {
        "settings": {"direction": direction, "coverage": "at_least" if buying else "exact"},
        "lots": [
            {"lot": name, "buyer": rng.choice("PQR"), "reserve": 17 if buying else 0}
            for name in names
        ],
        "packages": [
            {
                "bidder": f"S{number}",
                "bid": f"b{number}",
                "lots": "; ".join(bundle),
                "price": 10 * len(bundle) + extra + rng.randint(-spread, spread),
            }
            for number, bundle in enumerate(bundles)
        ],
    }


def renamed(tables, seed):
    """The same market with its lots and bids in another order, by name as well as by row."""
    rng = random.Random(seed)
    lots = [lot["lot"] for lot in tables["lots"]]
    new = dict(zip(lots, rng.sample(lots, len(lots)), strict=True))
    numbers = rng.sample(range(len(tables["packages"])), len(tables["packages"]))
    packages = [
        {**bid, "bidder": f"S{number}", "lots": "; ".join(map(new.get, bid["lots"].split("; ")))}
        for bid, number in zip(tables["packages"], numbers, strict=True)
    ]
    rows = [{**lot, "lot": new[lot["lot"]]} for lot in tables["lots"]]
    return {**tables, "lots": rows[::-1], "packages": rng.sample(packages, len(packages))}, new


class Book:
    def __init__(self, tables):
        self.market = Market.from_tables(tables)
        self.sign = 1 if tables["settings"]["direction"] == "buy" else -1
        self.lots = [lot["lot"] for lot in tables["lots"]]
        self.reserve = np.array([lot["reserve"] for lot in tables["lots"]], float)
        bids = tables["packages"]
        self.bids = [bid["bid"] for bid in bids]
        self.price = np.array([bid["price"] for bid in bids], float)
        self.holds = np.array(
            [[lot in bid["lots"].split("; ") for lot in self.lots] for bid in bids], float
        )

    def optimal_awards(self):
        """Every best choice of bids, as rows of flags."""
        picks = np.array(list(itertools.product([0, 1], repeat=len(self.bids))))
        cover = picks @ self.holds
        cost = self.sign * (picks @ self.price + (cover == 0) @ self.reserve)
        cost[(cover > 1).any(axis=1) & (self.sign < 0)] = np.inf
        return picks[cost == cost.min()] > 0

    def winners(self, award):
        return np.isin(self.bids, [line.bid for line in award.awards])

    def supporting(self, won):
        cover = won @ self.holds
        free = [(0, most) if self.sign > 0 else (most, 1000) for most in self.reserve]
        bounds = [
            (reserve, reserve) if times == 0 else (0, 0) if times > 1 else ends
            for times, reserve, ends in zip(cover, self.reserve, free, strict=True)
        ]
        rows, limits = self.holds[won], self.price[won]
        return Polytope(np.vstack([rows, -rows]), np.append(limits, -limits), bounds)

    def price_set(self, won):
        goals, offsets = self.sign * self.holds[~won], self.sign * self.price[~won]
        return self.supporting(won).least(goals, offsets, floor=0)


class Polytope:
    def __init__(self, rows, limits, bounds):
        self.rows, self.limits, self.bounds = rows, limits, bounds

    def within(self, rows, limits):
        return Polytope(np.vstack([self.rows, rows]), np.append(self.limits, limits), self.bounds)

    def most(self, term):
        # Presolve takes some of these thin sets for empty.
        found = linprog(
            -np.asarray(term, float),
            self.rows,
            self.limits,
            bounds=self.bounds,
            options={"presolve": False},
        )
        return -found.fun if found.status == 0 else -np.inf

    def least(self, goals, offsets, floor=-np.inf):
        """Lexicographically: a goal is fixed only once a probe shows that it cannot go lower."""
        region, left = self, list(range(len(goals)))
        while left:
            rows = np.vstack([region.rows, goals[left]])
            level_column = np.append(np.zeros(len(region.rows)), -np.ones(len(left)))
            level = -Polytope(
                np.column_stack([rows, level_column]),
                np.append(region.limits, offsets[left]),
                [*region.bounds, (floor, None)],
            ).most(np.append(np.zeros(rows.shape[1]), -1))
            region = region.within(goals[left], offsets[left] + level + 1e-9)
            if level <= floor + 1e-7:
                break
            left = [at for at in left if -region.most(-goals[at]) - offsets[at] < level - 1e-6]
        return region

    def only_point(self):
        each = np.eye(len(self.bounds))
        point = [self.most(term) for term in each]
        assert np.allclose(point, [-self.most(-term) for term in each], atol=1e-5)
        return np.array(point)
