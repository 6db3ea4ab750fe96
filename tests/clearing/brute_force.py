"""Every award of a small market, valued straight from its tables with none of the package's code."""

from collections import Counter, defaultdict, namedtuple
from itertools import product

Line = namedtuple("Line", "bidder bid lot quantity money is_unit")
Choice = namedtuple("Choice", "row lines fixed")
Valued = namedtuple("Valued", "objective total short lines")


def all_awards(tables, *, allow_shortfall=False):
    """Each feasible award. `short` counts the missing units of lots that must be filled."""
    for choices in product(*_choices(tables)):
        valued = _value(tables, [choice for choice in choices if choice], allow_shortfall)
        if valued:
            yield valued


def best(tables, **options):
    sign = -1 if tables["settings"]["direction"] == "sell" else 1
    return min(
        all_awards(tables, **options), key=lambda v: (v.short, sign * v.objective), default=None
    )


def _items(text):
    return [item.strip() for item in str(text or "").split(";") if item.strip()]


def _lots(tables):
    return {lot["lot"]: lot for lot in tables["lots"]}


def _contents(package, lots):
    pairs = (item.partition("*") for item in _items(package["lots"]))
    return {name: int(count) if count else lots[name]["quantity"] for name, _, count in pairs}


def _choices(tables):
    lots = _lots(tables)
    for row in tables["packages"]:
        units = _contents(row, lots)
        valued = all("baseline" in lots[name] for name in units)
        weights = {name: n * (lots[name]["baseline"] if valued else 1) for name, n in units.items()}
        rate = row["price"] / sum(weights.values())
        lines = [
            Line(row["bidder"], row["bid"], k, n, rate * weights[k], False)
            for k, n in units.items()
        ]
        yield [None, Choice(row, lines, 0)]
    by_bid = defaultdict(list)
    for row in tables["bids"]:
        by_bid[row["bidder"], row["bid"]].append(row)
    for (bidder, bid), rows in by_bid.items():
        fixed, choices = sum(row.get("fixed_cost", 0) for row in rows), [None]
        for amounts in product(*(_range(row, lots[row["lot"]]) for row in rows)):
            lines = [
                Line(bidder, bid, row["lot"], n, n * _price(row, lots[row["lot"]]), True)
                for row, n in zip(rows, amounts, strict=True)
                if n
            ]
            if lines:
                choices.append(Choice(rows[0], lines, fixed))
        yield choices


def _range(row, lot):
    low = row.get("min_quantity", 0)
    return range(low, row.get("max_quantity", max(lot["quantity"], low)) + 1)


def _price(row, lot):
    return (
        row["price"]
        if "price" in row
        else max(row["rate_per_mile"] * lot["miles"], row["min_charge"])
    )


def _offers(tables):
    offers = {(row["bidder"], row["lot"]) for row in tables["bids"]}
    return offers | {
        (row["bidder"], k) for row in tables["packages"] for k in _contents(row, _lots(tables))
    }


def _value(tables, accepted, allow_shortfall):
    lots, settings = _lots(tables), tables["settings"]
    selling = settings["direction"] == "sell"
    lines = [line for choice in accepted for line in choice.lines]
    reserves = short = 0
    for name, lot in lots.items():
        amounts = [line.quantity for line in lines if line.lot == name]
        missing = lot["quantity"] - sum(amounts)
        if missing < 0 and settings["coverage"] == "exact":
            return None
        if lot.get("split") == "no" and any(amount < lot["quantity"] for amount in amounts):
            return None
        if missing > 0 and "reserve" in lot:
            reserves += missing * lot["reserve"]
        elif missing > 0 and not selling and any(k == name for _, k in _offers(tables)):
            short += missing
    if (short and not allow_shortfall) or not _may_win_together(tables, accepted):
        return None
    lines = _discounted(tables, lines)
    fixed = Counter()
    for choice in accepted:
        fixed[choice.row["bidder"]] += choice.fixed
    for bidder in tables["bidders"]:
        if bidder["bidder"] in fixed:
            fixed[bidder["bidder"]] += bidder.get("fixed_cost", 0)
    total = sum(line.money for line in lines) + sum(fixed.values())
    objective = total + reserves
    everybody = {bidder["bidder"] for bidder in tables["bidders"]}
    for row in tables["adjustments"]:
        where = _chosen(tables["lots"], "lot", row.get("lots"))
        objective += (
            row["percent"] / 100 * _measure(tables, "spend", lines, fixed, row, everybody, where)
        )
    for rule in tables["rules"]:
        violation = _violation(tables, rule, lines, fixed)
        if violation > 1e-9 and "penalty" not in rule:
            return None
        objective += (-1 if selling else 1) * violation * rule.get("penalty", 0)
    return Valued(objective, total, short, lines)


def _may_win_together(tables, accepted):
    for bidder in tables["bidders"]:
        rows = [choice.row for choice in accepted if choice.row["bidder"] == bidder["bidder"]]
        groups = [group for row in rows for group in _items(row.get("group"))]
        plans = [set(_items(row["plan"])) for row in rows if "plan" in row]
        if len(rows) > bidder.get("max_bids", 99) or len(groups) > len(set(groups)):
            return False
        if plans and not set.intersection(*plans):
            return False
    return True


def _chosen(rows, column, text):
    if not text:
        return {row[column] for row in rows}
    tests = [item.split("=") if "=" in item else (column, item) for item in _items(text)]
    return {row[column] for row in rows if any(row[name] == value for name, value in tests)}


def _discounted(tables, lines):
    percent = defaultdict(int)
    for row in tables["discounts"]:
        where = _chosen(tables["lots"], "lot", row.get("lots"))
        own = [line for line in lines if line.bidder == row["bidder"] and line.lot in where]
        if _count(row["measure"], own) >= row["threshold"] - 1e-9:
            for lot in where:
                percent[row["bidder"], lot] = max(percent[row["bidder"], lot], row["percent"])
    return [
        line._replace(money=line.money * (1 - line.is_unit * percent[line.bidder, line.lot] / 100))
        for line in lines
    ]


def _count(measure, lines):
    return {
        "winners": len({line.bidder for line in lines}),
        "lots": len({line.lot for line in lines}),
        "quantity": sum(line.quantity for line in lines),
        "spend": sum(line.money for line in lines),
    }[measure]


def _measure(tables, measure, lines, fixed, row, who, where):
    """Over the bidders in `who` that the row's filter chooses, on the lots in `where`."""
    named, lots = _chosen(tables["bidders"], "bidder", row.get("bidders")), _lots(tables)
    incumbent = "incumbent" in _items(row.get("bidders"))
    inside = [
        line
        for line in lines
        if line.bidder in who and line.lot in where
        if line.bidder in named or (incumbent and lots[line.lot].get("incumbent") == line.bidder)
    ]
    with_fixed = measure == "spend" and len(where) == len(lots)
    return _count(measure, inside) + with_fixed * sum(fixed[name] for name in named & who)


def _violation(tables, rule, lines, fixed):
    measure, is_share = rule["measure"].removesuffix("_share"), rule["measure"].endswith("_share")
    everybody = {bidder["bidder"] for bidder in tables["bidders"]}
    violation = 0
    for who, where in _repeats(tables, rule):
        value = _measure(tables, measure, lines, fixed, rule, who, where)
        whole = _measure(tables, measure, lines, fixed, {}, everybody, where) if is_share else 1
        excused = "winner" in rule.get("per", "") and not _measure(
            tables, "winners", lines, fixed, rule, who, where
        )
        if "min" in rule and not excused:
            violation += max(rule["min"] * whole - value, 0)
        if "max" in rule:
            violation += max(value - rule["max"] * whole, 0)
    return violation


def _repeats(tables, rule):
    per = [{"winner": "bidder"}.get(item, item) for item in _items(rule.get("per"))]
    per_bidder = [column for column in per if column in ("bidder", "kind")]
    per_lot = [column for column in per if column in ("lot", "region")]
    bidding, chosen = (
        {name for name, _ in _offers(tables)},
        _chosen(tables["lots"], "lot", rule.get("lots")),
    )
    whos, wheres = defaultdict(set), defaultdict(set)
    for bidder in tables["bidders"]:
        if bidder["bidder"] in bidding or not per_bidder:
            whos[tuple(bidder[column] for column in per_bidder)].add(bidder["bidder"])
    for lot in tables["lots"]:
        if lot["lot"] in chosen:
            wheres[tuple(lot[column] for column in per_lot)].add(lot["lot"])
    named = _chosen(tables["bidders"], "bidder", rule.get("bidders"))
    for who, where in product(whos.values(), wheres.values()):
        holders = {_lots(tables)[lot].get("incumbent") for lot in where}
        held = "incumbent" in _items(rule.get("bidders")) and holders & who
        if not per or who & named or held:
            yield who, where
