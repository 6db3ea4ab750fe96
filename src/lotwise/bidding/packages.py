"""The next package: Mansouri (2014), sections 4.4 and 4.5.

Unlike Propositions 4.2 and 4.4, the floor on profit is always checked. Unlike VPMB as printed, its
rows hold for the chosen cost scenario alone.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from lotwise.bidding.advice import Offer, change_of
from lotwise.bidding.contents import contents
from lotwise.bidding.floor import Floor, rounded_down
from lotwise.bidding.position import Position, Supply, units
from lotwise.bidding.programs import package_program
from lotwise.market.arrays import Floats, Ints
from lotwise.market.faults import figure, listing
from lotwise.market.money import decimals


@dataclass(frozen=True, eq=False)
class Package:
    """`price` is signed."""

    lot: Ints
    quantity: Floats
    price: float


def closed_form(supply: Supply, prices: Floats, *, keep_lots: bool) -> Floats | None:
    """Full capacity where the price is above cost, and the least allowed elsewhere."""
    possible = supply.low <= supply.high
    if keep_lots and not possible.all():
        return None
    quantity = np.where(possible & (prices > supply.cost), supply.high, supply.low * keep_lots)
    return quantity if quantity.any() else None


def best_package(
    supply: Supply,
    prices: Floats,
    allowance: float,
    floor: Floor,
    *,
    keep_lots: bool,
    program: bool,
) -> Package | None:
    """`allowance` is how far the price may stand above the package's announced value."""
    if not program:
        quantity = closed_form(supply, prices, keep_lots=keep_lots)
        if quantity is None:
            return None
        price = allowance + float(prices @ quantity)
        if floor.sign * price >= 0 and floor.met(price, float(supply.cost @ quantity)):
            return Package(supply.lot, quantity, price)
        if floor.sign * price >= 0 and not floor.is_relative:
            return None
    found = package_program(supply, prices, allowance, floor, keep_lots=keep_lots)
    return None if found is None else Package(supply.lot, *found)


def advise_package(
    position: Position,
    supplies: list[Supply],
    prices: Floats,
    floor: Floor,
    *,
    keep_lots: bool,
    program: bool,
) -> tuple[Offer, list[dict[str, Any]]]:
    last_bid, last = _most_competitive(position, prices)
    allowance = last.price - float(prices[last.lot] @ last.quantity) if last else 0.0
    options = []
    for supply in supplies:
        found = best_package(
            supply, prices[supply.lot], allowance, floor, keep_lots=keep_lots, program=program
        )
        if found:
            options.append((found.price - float(supply.cost @ found.quantity), supply, found))
    if not options:
        reason = _why_withdraw(supplies, prices, allowance, floor, keep_lots=keep_lots)
        return Offer(bid="", action="withdraw", reason=reason), []
    profit, supply, package = max(options, key=lambda option: round(option[0], 6))
    names, sign = position.market.lots.names, position.sign
    places = max(2, decimals(position.market.bids.lump_sum[position.own]))
    price = rounded_down(package.price, places)
    quantities = {
        names[lot]: units(q) for lot, q in zip(package.lot, package.quantity, strict=True) if q
    }
    offer = Offer(
        bid=supply.name,
        action="bid",
        reason=_why_price(position, package, last, prices),
        quantities=quantities,
        price=sign * price,
        last_price=round(sign * last.price, 6) if last else None,
        change=change_of(sign * package.price, sign * last.price) if last else None,
        profit=round(profit - (package.price - price), 6) + 0.0,
    )
    row = {"bidder": position.name, "lots": contents(quantities.items()), "price": offer.price}
    return offer, [row | position.sets_of(last_bid)]


def _most_competitive(position: Position, prices: Floats) -> tuple[int, Package | None]:
    """The last bid that stands least above its announced value. A function counts as its packages."""
    bids, best = position.market.bids, np.inf
    chosen: tuple[int, Package | None] = (-1, None)
    for bid in position.own.tolist():
        part = slice(bids.starts[bid], bids.starts[bid + 1])
        lot, own = bids.lines.lot[part], position.sign * bids.lines.price[part]
        quantity = np.where(own < prices[lot], bids.lines.high[part], bids.lines.low[part])
        if not quantity.any():
            quantity[np.argmin(own - prices[lot])] = 1.0
        price = position.sign * float(bids.lump_sum[bid]) + float(own @ quantity)
        if (excess := price - float(prices[lot] @ quantity)) < best - 1e-9:
            best, chosen = excess, (bid, Package(lot, quantity, price))
    return chosen


def _why_price(position: Position, new: Package, last: Package | None, prices: Floats) -> str:
    """Proposition 4.5: the price moves by the announced value of the units added and dropped."""
    if last is None:
        return "With no last bid to measure from, the price is the package's announced value."
    names = position.market.lots.names
    moved = np.zeros(len(names))
    moved[new.lot] += new.quantity
    moved[last.lot] -= last.quantity
    parts = []
    for verb, lots in (("adds", np.flatnonzero(moved > 0)), ("drops", np.flatnonzero(moved < 0))):
        if len(lots):
            what = listing(f"{figure(abs(moved[lot]))} of {names[lot]}" for lot in lots.tolist())
            worth = position.sign * float(abs(moved[lots]) @ prices[lots])
            parts.append(f"{verb} {what}, worth {worth:,.2f}")
    if not parts:
        return "The price stays: your last bid already has the best quantities at these prices."
    change = change_of(position.sign * new.price, position.sign * last.price)
    return f"The price {change}: at the announced prices the package {'; it '.join(parts)}."


def _why_withdraw(
    supplies: list[Supply], prices: Floats, allowance: float, floor: Floor, *, keep_lots: bool
) -> str:
    profits = [
        allowance + float((prices[supply.lot] - supply.cost) @ quantity)
        for supply in supplies
        if (quantity := closed_form(supply, prices[supply.lot], keep_lots=keep_lots)) is not None
    ]
    if profits:
        return (
            f"No competitive package earns {floor}: the most profitable earns {max(profits):,.2f}."
        )
    if any((prices[supply.lot] > supply.cost).any() for supply in supplies):
        return "Your minimum runs or capacities do not fit the lots on which you could gain."
    side = "above your cost" if floor.sign > 0 else "below its value to you"
    return f"No lot's announced price is {side}."
