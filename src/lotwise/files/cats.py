"""Sales in the format of the Combinatorial Auction Test Suite (Leyton-Brown et al. 2000).

Goods are lots and bids are packages, each named by its number. Each dummy good is a group. Bids
that dummy goods link belong to one bidder, which takes the number of the first of them.
"""

from __future__ import annotations

import re
from typing import NoReturn

import numpy as np

from lotwise.files.limits import Limits
from lotwise.market.faults import Fault, InputError, Place
from lotwise.market.table import Source, Table

_START = re.compile(r"^[ \t]*(goods|bids|dummy)[ \t]+[0-9]+[ \t]*$", re.I | re.M)
_WHOLE = re.compile(r"[0-9]{1,12}")
_GOODS = re.compile(r"[0-9]{1,12}( [0-9]{1,12})*")


def looks_like_cats(text: str) -> bool:
    return {"goods", "bids"} <= {
        found.lower() for found in _START.findall(text[:20_000].replace("\r", "\n"))
    }


def cats_tables(text: str, file: str, limits: Limits) -> list[Table]:
    limits.hold("rows", max(text.count("\n"), text.count("\r")), Place(file))
    counts: dict[str, int] = {}
    rows, names, prices, bundles = [], [], [], []

    def refuse(message: str) -> NoReturn:
        raise InputError(Fault(message, Place(file, row=row)))

    for row, line in enumerate(text.splitlines(), 1):
        limits.hold("cell_characters", len(line), Place(file, row=row))
        words = line.partition("%")[0].replace("#", " # ").split()
        if not words:
            continue
        if (first := words[0].lower()) in ("goods", "bids", "dummy"):
            if len(words) != 2 or not _WHOLE.fullmatch(words[1]) or first in counts:
                refuse(f"{line[:60]!r} is not a CATS header. Write '{first} N' once.")
            counts[first] = int(words[1])
        elif "goods" not in counts:
            refuse("a CATS file starts with 'goods N'. Add that line, or check --format.")
        elif words[-1] != "#" or not _GOODS.fullmatch(" ".join(words[2:-1])):
            refuse(f"{line[:60]!r} is not a CATS bid: its number, its price, its goods, then #.")
        else:
            rows.append(row)
            names.append(words[0])
            prices.append(words[1])
            bundles.append(list(dict.fromkeys(map(int, words[2:-1]))))
    goods = counts.get("goods", 0)
    limits.hold("rows", goods, Place(file), "Check the line 'goods'.")
    dummies = [[good for good in bundle if good >= goods] for bundle in bundles]
    seen: set[str] = set()
    for row, name in zip(rows, names, strict=True):  # noqa: B007 (`refuse` reads the row)
        if name in seen or not _WHOLE.fullmatch(name):
            refuse(f"{name[:60]!r} is not a new bid number. Give each bid its own.")
        seen.add(name)
    packages = {
        "bidder": [names[first] for first in _first_linked(dummies, list(map(int, names)))],
        "bid": names,
        "lots": ["; ".join(str(good) for good in each if good < goods) for each in bundles],
        "price": prices,
    }
    if any(dummies):
        packages["group"] = ["; ".join(map(str, each)) for each in dummies]
    source = [Source(file)]
    return [
        Table("settings", {"setting": ["direction"], "value": ["sell"]}, sources=source),
        Table("lots", {"lot": list(map(str, range(goods)))}, sources=source),
        Table("packages", packages, np.array(rows, dtype=np.int64), source),
    ]


def _first_linked(dummies: list[list[int]], numbers: list[int]) -> list[int]:
    """For each bid, the bid with the lowest number that a chain of dummy goods links it to."""
    leader = list(range(len(dummies)))

    def find(bid: int) -> int:
        while leader[bid] != bid:
            leader[bid] = leader[leader[bid]]
            bid = leader[bid]
        return bid

    holder: dict[int, int] = {}
    for bid, goods in enumerate(dummies):
        for good in goods:
            pair = find(bid), find(holder.setdefault(good, bid))
            first, second = sorted(pair, key=numbers.__getitem__)
            leader[second] = first
    return [find(bid) for bid in range(len(dummies))]
