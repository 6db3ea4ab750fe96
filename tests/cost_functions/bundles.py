"""Random small markets of cost functions, and the same bidders with every bundle listed.

A bundle is costed by trying everything, with none of the package's code.
"""

import math
import random
from itertools import permutations, product


def random_market(seed, *, limits=True, rules=True):
    rng = random.Random(seed)
    places = [
        {"location": name, "x": rng.randint(0, 100), "y": rng.randint(0, 100)} for name in "ABCD"
    ]
    lots = []
    for number, quantity in enumerate(rng.choice([(1, 1, 1, 1), (2, 1, 1), (2, 2, 1), (1, 3)])):
        origin, destination = rng.sample("ABCD", 2) if rng.random() < 0.95 else "AA"
        lot = {"lot": f"L{number}", "origin": origin, "destination": destination}
        lot |= {"quantity": quantity, "split": rng.random() < 0.85}
        lots.append(lot | ({"reserve": rng.randint(150, 400)} if rng.random() < 0.4 else {}))
    tables = {"lots": lots, "locations": places, "bidders": []}
    for name in ("carriers", "carrier_loads", "carrier_moves", "synergies", "resources", "usage"):
        tables[name] = []
    for number in range(3):
        _add_carrier(rng, tables, f"C{number}", limits)
    if rng.random() < 0.4:
        _add_model(rng, tables, "M")
    for bidder in tables["bidders"]:
        _add_terms(rng, tables, bidder)
    if rules and rng.random() < 0.6:
        tables["rules"] = [_rule(rng, tables)]
    return tables


def _add_carrier(rng, tables, name, limits):
    carrier = {"bidder": name, "loaded_rate": rng.randint(10, 16) / 10}
    carrier["empty_rate"] = rng.randint(5, 11) / 10
    for column, low, high in (
        ("min_miles", 50, 300),
        ("max_miles", 300, 500),
        ("max_tour_miles", 100, 300),
    ):
        if limits and rng.random() < 0.3:
            carrier[column] = rng.randint(low, high)
    tables["carriers"].append(carrier)
    tables["bidders"].append({"bidder": name})
    for lot in rng.sample(tables["lots"], 1):
        tables["carrier_loads"].append(
            {"bidder": name, "lot": lot["lot"], "cost": rng.randint(20, 120)}
        )
    for start, end in rng.sample(list(product("ABCD", "ABCD")), 3):
        move = {"bidder": name, "from": start, "to": end, "cost": rng.randint(-5, 40)}
        tables["carrier_moves"].append(move)


def _add_model(rng, tables, name):
    """A plant that opens in whole shifts, with some overtime, a rebate and a least order."""
    lots = [lot["lot"] for lot in tables["lots"]]
    variables = [{"variable": lot, "lot": lot, "cost": rng.randint(30, 110)} for lot in lots]
    variables += [
        {"variable": "shifts", "cost": rng.randint(20, 80), "max": 2, "integer": True},
        {"variable": "overtime", "cost": rng.randint(10, 30), "max": 2, "integer": True},
        {"variable": "rebate", "cost": -rng.randint(0, 40), "max": 1, "integer": True},
    ]
    terms = [("hours", lot, rng.randint(1, 3)) for lot in lots] + [
        ("order", lot, 1) for lot in lots
    ]
    terms += [("hours", "shifts", -3), ("hours", "overtime", -1)]
    rows = {
        "model_variables": variables,
        "model_constraints": [
            {"constraint": "hours", "max": 0},
            {"constraint": "order", "min": rng.randint(0, 2)},
        ],
        "model_terms": [
            {"constraint": row, "variable": variable, "coefficient": coefficient}
            for row, variable, coefficient in terms
        ],
    }
    tables |= {table: [{"bidder": name} | row for row in rows[table]] for table in rows}
    tables["bidders"].append({"bidder": name})


def _add_terms(rng, tables, bidder):
    name, lots = bidder["bidder"], [lot["lot"] for lot in tables["lots"]]
    if rng.random() < 0.2:
        bidder["fixed_cost"] = rng.randint(5, 50)
    if rng.random() < 0.1:
        bidder["max_bids"] = 1
    if rng.random() < 0.3:
        lot, other = rng.sample(lots, 2)
        value = rng.randint(-40, 40)
        tables["synergies"].append({"bidder": name, "lot": lot, "other_lot": other, "value": value})
    if rng.random() < 0.2:
        row = {"bidder": name, "resource": "docks"}
        tables["resources"].append(row | {"available": rng.randint(2, 5)})
        tables["usage"] += [row | {"lot": lot, "per_unit": rng.randint(0, 2)} for lot in lots]


def _rule(rng, tables):
    someone = rng.choice(tables["bidders"])["bidder"]
    rule = rng.choice(
        [
            {"measure": "winners", "min": 2},
            {"measure": "winners", "max": 1},
            {"measure": "quantity", "per": "bidder", "max": 2},
            {"measure": "spend", "bidders": someone, "min": rng.randint(100, 450)},
            {"measure": "spend", "per": "winner", "min": rng.randint(100, 300)},
            {"measure": "spend_share", "per": "bidder", "max": rng.choice([0.4, 0.5, 0.6])},
        ]
    )
    soft = rule["measure"] == "spend" and rng.random() < 0.3
    return rule | ({"penalty": 2} if soft else {})


def rows_of(tables, table, bidder):
    return [row for row in tables.get(table, []) if row["bidder"] == bidder]


def tour_cost(tables, bidder, bundle):
    """The cheapest way to give each load a next one, within the carrier's limits; else infinity."""
    (carrier,) = rows_of(tables, "carriers", bidder)
    at = {place["location"]: (place["x"], place["y"]) for place in tables["locations"]}
    loads = [lot for lot in tables["lots"] for _ in range(bundle.get(lot["lot"], 0))]
    own_loads = {row["lot"]: row["cost"] for row in rows_of(tables, "carrier_loads", bidder)}
    own_moves = {(r["from"], r["to"]): r["cost"] for r in rows_of(tables, "carrier_moves", bidder)}

    def leg(load, following):
        move = load["destination"], following["origin"]
        loaded, empty = (math.dist(at[move[0]], at[end]) for end in (load["origin"], move[1]))
        cost = own_loads.get(load["lot"], loaded * carrier["loaded_rate"])
        return loaded + empty, cost + own_moves.get(move, empty * carrier["empty_rate"])

    legs, best = [[leg(load, following) for following in loads] for load in loads], math.inf
    for following in permutations(range(len(loads))):
        miles, costs = zip(*(legs[load][then] for load, then in enumerate(following)), strict=True)
        if (
            sum(costs) < best
            and carrier.get("min_miles", 0) <= sum(miles) <= carrier.get("max_miles", math.inf)
            and _longest_tour(following, miles) <= carrier.get("max_tour_miles", math.inf)
        ):
            best = sum(costs)
    return best


def _longest_tour(following, miles):
    longest = 0
    for first in range(len(following)):
        length, load = miles[first], following[first]
        while load != first:
            length, load = length + miles[load], following[load]
        longest = max(longest, length)
    return longest


def model_cost(tables, bidder, bundle):
    variables, best = rows_of(tables, "model_variables", bidder), math.inf
    choices = [[bundle.get(v["lot"], 0)] if "lot" in v else range(v["max"] + 1) for v in variables]
    for values in product(*choices):
        value = {v["variable"]: each for v, each in zip(variables, values, strict=True)}
        sums = dict.fromkeys((row["constraint"] for row in tables["model_constraints"]), 0)
        for term in tables["model_terms"]:
            sums[term["constraint"]] += term["coefficient"] * value[term["variable"]]
        if all(
            row.get("min", -math.inf) <= sums[row["constraint"]] <= row.get("max", math.inf)
            for row in tables["model_constraints"]
        ):
            best = min(best, sum(v["cost"] * value[v["variable"]] for v in variables))
    return best


def bundle_cost(tables, bidder, bundle):
    """With synergies and resources, but without the bidder's fixed cost."""
    used = sum(r["per_unit"] * bundle.get(r["lot"], 0) for r in rows_of(tables, "usage", bidder))
    if any(used > row["available"] for row in rows_of(tables, "resources", bidder)):
        return math.inf
    cost = (tour_cost if rows_of(tables, "carriers", bidder) else model_cost)(
        tables, bidder, bundle
    )
    synergies = rows_of(tables, "synergies", bidder)
    return cost + sum(
        r["value"] for r in synergies if r["lot"] in bundle and r["other_lot"] in bundle
    )


def all_bundles(tables):
    lots = tables["lots"]
    choices = [range(lot["quantity"] + 1) if lot["split"] else (0, lot["quantity"]) for lot in lots]
    for units in list(product(*choices))[1:]:
        yield {lot["lot"]: count for lot, count in zip(lots, units, strict=True) if count}


def listed(tables):
    """The market in which each bidder names a price for every bundle, and may win one."""
    packages = []
    for bidder, bundle in product(tables["bidders"], all_bundles(tables)):
        cost = bundle_cost(tables, bidder["bidder"], bundle)
        lots = "; ".join(f"{lot}*{units}" for lot, units in bundle.items())
        if cost < math.inf:
            packages.append({"bidder": bidder["bidder"], "lots": lots, "price": round(cost, 6)})
    # A package that cannot win keeps every bidder and lot bid on, as the cost functions do.
    everything = "; ".join(f"{lot['lot']}*{lot['quantity'] + 1}" for lot in tables["lots"])
    packages += [{"bidder": b["bidder"], "lots": everything, "price": 0} for b in tables["bidders"]]
    return {
        "lots": tables["lots"],
        "bidders": [bidder | {"max_bids": 1} for bidder in tables["bidders"]],
        "packages": packages,
        "rules": tables.get("rules", []),
    }


def shuffled(tables, seed):
    rng = random.Random(seed)
    return {name: rng.sample(rows, len(rows)) for name, rows in tables.items()}
