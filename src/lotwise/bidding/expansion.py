"""Price functions as the packages that they stand for: Mansouri (2014), section 5.2.3.3."""

from __future__ import annotations

import math
from itertools import chain, product
from typing import Any

import numpy as np

from lotwise.bidding.contents import contents
from lotwise.market.faults import InputError
from lotwise.market.market import Market
from lotwise.market.names import key, split_list
from lotwise.market.records import plain_records


def expand(market: Market, *, limit: int = 200_000) -> Market:
    """The same market with each unit bid written out as one package for each choice of quantities.

    Raises `InputError`, before any work, if that makes more than `limit` packages or if the two
    markets would not be equivalent.
    """
    bids = market.bids
    functions = np.flatnonzero(~bids.package).tolist()
    if not functions:
        return market
    _require_equivalence(market)
    choices = {
        bid: [_choices(market, line) for line in range(bids.starts[bid], bids.starts[bid + 1])]
        for bid in functions
    }
    count = sum(
        math.prod(zero + len(some) for zero, some in each) - all(zero for zero, _ in each)
        for each in choices.values()
    )
    if count > limit:
        size = f"{count:,}" if count < 10**15 else f"over 10^{int(math.log10(count))}"
        raise InputError(
            f"the price functions stand for {size} packages, and the limit is {limit:,}. "
            "Narrow their ranges, or raise the limit."
        )
    tables = market.to_tables()
    rows = plain_records(market.tables["bids"])
    packages = tables.setdefault("packages", [])
    for bid in functions:
        packages += _packages(market, bid, choices[bid], rows)
    del tables["bids"]
    return Market.from_tables(tables).without(*market.excluded).in_scenario(market.scenario)


def _choices(market: Market, line: int) -> tuple[bool, range]:
    """Whether a line may get nothing, and the other quantities that it may get."""
    lines, lots = market.bids.lines, market.lots
    quantity, low, high = lots.quantity[lines.lot[line]], lines.low[line], lines.high[line]
    first = max(low, 1 if lots.split[lines.lot[line]] else quantity, 1)
    last = high if market.settings.surplus_allowed else min(high, quantity)
    return bool(low == 0), range(math.ceil(first), math.floor(last) + 1)


def _packages(
    market: Market, bid: int, choices: list[tuple[bool, range]], rows: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    bids, name = market.bids, market.bids.names[bid]
    part = slice(bids.starts[bid], bids.starts[bid + 1])
    own = [rows[record] for record in bids.lines.record[part].tolist()]
    lots = [market.lots.names[lot] for lot in bids.lines.lot[part].tolist()]
    prices, fixed = bids.lines.price[part].tolist(), float(bids.lump_sum[bid])
    shared = {c: row[c] for row in own for c in ("bidder", "plan", "submitted") if c in row}
    groups = dict.fromkeys(each for row in own for each in split_list(row.get("group", "")))
    shared["group"] = "; ".join(groups) or f"packages of {name.replace(';', ',')}"
    packages = []
    for quantities in product(*(chain([0] * zero, some) for zero, some in choices)):
        if content := contents(zip(lots, quantities, strict=True)):
            price = round(fixed + math.fsum(map(float.__mul__, prices, quantities)), 9)
            label = f"{name} ({', '.join(map(str, quantities))})"
            packages.append({**shared, "bid": label, "lots": content, "price": price})
    return packages


def _require_equivalence(market: Market) -> None:
    lines = market.bids.lines
    lots = lines.lot[~market.bids.package[lines.bid]]
    why = None
    if len(divisible := lots[market.lots.divisible[lots]]):
        why = f"lot {market.lots.names[divisible[0]]!r} is divisible, so its quantities are endless"
    elif market.discounts:
        why = "discounts apply to unit bids and not to packages"
    elif any(map(_cuts_packages, plain_records(market.tables["adjustments"]))) or any(
        row["measure"].startswith("spend") and _cuts_packages(row)
        for row in plain_records(market.tables["rules"])
    ):
        why = "a rule or adjustment counts the spend on some lots, which a package does not state"
    if why:
        raise InputError(f"no packages are equivalent to these bids: {why}. Remove that first.")


def _cuts_packages(row: dict[str, Any]) -> bool:
    per = {key(each) for each in split_list(row.get("per", ""))}
    bidders = map(key, split_list(row.get("bidders", "")))
    return "lots" in row or bool(per - {"bidder", "winner"}) or "incumbent" in bidders
