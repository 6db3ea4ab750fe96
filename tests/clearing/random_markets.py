"""Seeded small markets that mix every kind of term, as plain tables."""

import random

MEASURES = ["winners", "lots", "quantity", "spend", "quantity_share", "spend_share"]


def random_market(seed, *, prices=(1, 20)):
    rng = random.Random(seed)
    direction = rng.choice(["buy", "buy", "sell"])
    coverage = rng.choice(["exact", "at_least"]) if direction == "buy" else "exact"
    bidders = ["Ash", "Birch", "Cedar"][: rng.randint(2, 3)]
    lots = [_lot(rng, name, bidders, prices) for name in "XYZ"[: rng.randint(1, 3)]]
    lots[0].setdefault("incumbent", "Ash")
    tables = {
        "settings": {"direction": direction, "coverage": coverage},
        "lots": lots,
        "bidders": [_bidder(rng, name) for name in bidders],
        "bids": [],
        "packages": [],
    }
    ways, number = 1, 0
    while ways < 250:
        number += 1
        ways *= _add_bid(rng, tables, rng.choice(bidders), f"b{number}", prices)
    tables["discounts"] = [_discount(rng, tables) for _ in range(rng.choice([0, 0, 1, 3]))]
    tables["rules"] = [_rule(rng, tables, f"r{n}") for n in range(rng.choice([0, 1, 1, 2]))]
    tables["adjustments"] = [
        {"percent": rng.choice([-20, -5, 10, 50]), **_filters(rng, tables)}
        for _ in range(rng.choice([0, 0, 1, 2]))
    ]
    return tables


def shuffled(tables, seed):
    rng = random.Random(seed)
    return {
        name: rows if name == "settings" else rng.sample(rows, len(rows))
        for name, rows in tables.items()
    }


def _sometimes(rng, chance, **terms):
    return terms if rng.random() < chance else {}


def _lot(rng, name, bidders, prices):
    return {
        "lot": name,
        "quantity": rng.randint(1, 3),
        "region": rng.choice(["east", "west"]),
        "miles": rng.randint(2, 6),
        **_sometimes(rng, 0.5, reserve=rng.randint(prices[0], prices[1] * 3 // 2)),
        **_sometimes(rng, 0.2, split="no"),
        **_sometimes(rng, 0.7, baseline=rng.randint(5, 15)),
        **_sometimes(rng, 0.5, incumbent=rng.choice(bidders)),
    }


def _bidder(rng, name):
    return {
        "bidder": name,
        "kind": rng.choice(["asset", "broker"]),
        **_sometimes(rng, 0.25, fixed_cost=rng.randint(1, 9)),
        **_sometimes(rng, 0.2, max_bids=rng.randint(1, 2)),
    }


def _add_bid(rng, tables, bidder, name, prices):
    """Returns about how many ways there are to award the bid."""
    shared = {
        "bidder": bidder,
        "bid": name,
        **_sometimes(rng, 0.3, group=rng.choice(["g", "h", "g; h"])),
        **_sometimes(rng, 0.25, plan=rng.choice(["p", "q", "p; r"])),
    }
    lots = tables["lots"]
    if rng.random() < 0.4:
        chosen = rng.sample(lots, rng.randint(1, len(lots)))
        items = [rng.choice([lot["lot"], f"{lot['lot']}*{rng.randint(1, 2)}"]) for lot in chosen]
        price = rng.randint(*prices) * len(chosen)
        tables["packages"].append({**shared, "lots": "; ".join(items), "price": price})
        return 2
    ways = 1
    for lot in rng.sample(lots, min(rng.choice([1, 1, 2]), len(lots))):
        low = rng.choice([0, 0, 0, 1, 2])
        by_mile = {
            "rate_per_mile": rng.randint(prices[0], prices[1]) / 4,
            "min_charge": prices[0] + 2,
        }
        tables["bids"].append(
            {
                **shared,
                "lot": lot["lot"],
                **(_sometimes(rng, 0.15, **by_mile) or {"price": rng.randint(*prices)}),
                **({"min_quantity": low} if low else {}),
                **_sometimes(rng, 0.4, max_quantity=low + rng.randint(0, 2)),
                **_sometimes(rng, 0.2, fixed_cost=rng.randint(1, 6)),
            }
        )
        ways *= lot["quantity"] + 1
    return ways


def _filters(rng, tables):
    lot, bidder = rng.choice(tables["lots"]), rng.choice(tables["bidders"])
    who = [
        bidder["bidder"],
        f"kind={bidder['kind']}",
        "incumbent",
        "Ash; Birch",
        "Birch; incumbent",
    ]
    return {
        **_sometimes(rng, 0.55, bidders=rng.choice(who)),
        **_sometimes(rng, 0.35, lots=rng.choice([lot["lot"], f"region={lot['region']}"])),
    }


def _discount(rng, tables):
    measure = rng.choice(["spend", "quantity", "lots"])
    filters = _filters(rng, tables)
    filters.pop("bidders", None)
    return {
        "bidder": rng.choice(["Ash", "Birch"]),
        "measure": measure,
        "threshold": rng.randint(0, {"spend": 30, "quantity": 4, "lots": 2}[measure]),
        "percent": rng.choice([5, 10, 30, 60]),
        **filters,
    }


def _rule(rng, tables, name):
    measure = rng.choice(MEASURES)
    values = {"winners": [0, 1, 2], "lots": [0, 1, 2], "quantity": [1, 2, 4], "spend": [5, 15, 40]}
    low, high = sorted(rng.choices(values.get(measure, [0.2, 0.5, 0.75]), k=2))
    per = ["bidder", "winner", "lot", "region", "kind", "bidder; region", "winner; lot"]
    return {
        "rule": name,
        "measure": measure,
        **rng.choice([{"min": low}, {"max": high}, {"max": high}, {"min": low, "max": high}]),
        **_filters(rng, tables),
        **_sometimes(rng, 0.55, per=rng.choice(per)),
        **_sometimes(rng, 0.35, penalty=rng.choice([0.5, 3, 20])),
    }
