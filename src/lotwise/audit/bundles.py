"""Bids as exact bundles of goods with a price, for checking what is claimed of prices."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, partial

from lotwise.audit.ledger import ZERO, Ledger, exact, total
from lotwise.market.market import Market
from lotwise.market.results.prices import price_key

# The kind ("lot", "group" or "bid") and the key that a price vector has for it.
Good = tuple[str, str]
Name = tuple[str, str | None]
# Whole numbers stay plain, as they are many times quicker than fractions.
Units = int | Fraction


@dataclass
class Bundle:
    """`extras` are units that the bid may add, each with its good and unit price."""

    price: Fraction
    goods: dict[Good, Units]
    extras: list[tuple[Good, Units, Fraction]] = field(default_factory=list)
    blur: Fraction = ZERO

    @property
    def own(self) -> Good:
        """The good that stands for the bid itself, which comes first."""
        return next(iter(self.goods))

    @property
    def size(self) -> float:
        return abs(float(self.price)) + sum(abs(units * price) for _, units, price in self.extras)


def _units(number: float) -> Units:
    return int(number) if number == int(number) else exact(number)


def supplies(market: Market) -> dict[Good, Units]:
    names, groups = market.bidders.names, market.bids.groups
    supply = {
        ("lot", name): _units(q)
        for name, q in zip(market.lots.names, market.lots.quantity, strict=True)
    }
    for bidder, name in zip(groups.bidder.tolist(), groups.names, strict=True):
        supply["group", price_key(names[bidder], name)] = 1
    for name, cap in zip(names, market.bidders.max_bids.tolist(), strict=True):
        if cap < math.inf:
            supply["group", price_key(name)] = _units(cap)
    return supply


def winning_bundles(ledger: Ledger, whole: set[str]) -> dict[Name, Bundle]:
    """One for each accepted bid, but one in all for each of the `whole` bidders."""
    bids, groups = ledger.market.bids, _groups(ledger.market)
    bundles: dict[Name, Bundle] = {}
    for bidder, entries in ledger.by_bidder.items():
        who, seen = ledger.bidder(bidder), set()
        own: dict[Name, Bundle] = {}
        for entry in entries:
            bid = bids.find(bidder, entry.bid)
            name = (who, None if who in whole or bid < 0 else bids.names[bid])
            bundle = own.setdefault(name, Bundle(ZERO, {("bid", price_key(*name)): 1}))
            added: dict[Good, Units] = {("lot", ledger.lot(entry.lot)): entry.quantity}
            bundle.price += entry.money
            bundle.blur += entry.money_blur
            if bid >= 0 and bid not in seen:
                seen.add(bid)
                added |= dict.fromkeys(groups[bid], 1)
                bundle.price += ZERO if bids.package[bid] else exact(bids.lump_sum[bid])
            for good, units in added.items():
                bundle.goods[good] = bundle.goods.get(good, ZERO) + units
        rest = ledger.amounts[bidder] - total(bundle.price for bundle in own.values())
        if (who, None) in own:
            own[who, None].price += rest
        elif abs(rest) > ledger.cent:
            ledger.fault(f"The prices leave out a part of the amount of {who}.")
        bundles |= own
    return bundles


def losing_bundles(ledger: Ledger, *, every: bool = False) -> dict[Name, Bundle]:
    """The bids that lost, or `every` bid, as they were made; but not those that fit no award."""
    market, bids, lines = ledger.market, ledger.market.bids, ledger.market.bids.lines
    won = {bids.find(entry.bidder, entry.bid) for entry in ledger.entries if not every}
    groups, bundles, starts = _groups(market), {}, bids.starts.tolist()
    columns = list(
        zip(
            *(each.tolist() for each in (lines.lot, lines.low, lines.high, lines.price)),
            strict=True,
        )
    )
    number, units, range_of = cache(exact), cache(_units), cache(partial(_range, market))
    lots = [("lot", name) for name in market.lots.names]
    for bid, (bidder, lump_sum) in enumerate(
        zip(bids.bidder.tolist(), bids.lump_sum.tolist(), strict=True)
    ):
        own = columns[starts[bid] : starts[bid + 1]]
        ranges = [range_of(lot, low, high) for lot, low, high, _ in own]
        if bid in won or None in ranges or not any(each and each[1] for each in ranges):
            continue
        name: Name = (ledger.bidder(bidder), bids.names[bid])
        bundle = Bundle(
            number(lump_sum), dict.fromkeys([("bid", price_key(*name)), *groups[bid]], 1)
        )
        if bidder not in ledger.by_bidder and market.bidders.fixed_cost[bidder]:
            bundle.price += exact(market.bidders.fixed_cost[bidder])
        for (lot, _, _, price), (low, high) in zip(own, filter(None, ranges), strict=True):
            good, low = lots[lot], high if len(own) == 1 and not low else low
            bundle.goods[good] = units(low)
            if price:
                bundle.price += units(low) * number(price)
            if high > low:
                bundle.extras.append((good, units(high) - units(low), number(price)))
        bundles[name] = bundle
    return bundles


def _range(market: Market, lot: int, low: float, high: float) -> tuple[float, float] | None:
    """The fewest and the most units that are of use on this line; None if it cannot be met."""
    lots, quantity = market.lots, float(market.lots.quantity[lot])
    if not lots.divisible[lot]:
        low, high = math.ceil(low), high if high == math.inf else math.floor(high)
    first = low if lots.split[lot] else max(low, quantity)
    last = min(high, max(first, quantity) if market.settings.surplus_allowed else quantity)
    if first > last:
        return None if low else (0, 0)
    return first if low else 0, last


def _groups(market: Market) -> defaultdict[int, list[Good]]:
    """Each bid's groups, with its bidder's `max_bids` as one more."""
    groups, names = market.bids.groups, market.bidders.names
    found: defaultdict[int, list[Good]] = defaultdict(list)
    for bid, group in zip(groups.bid.tolist(), groups.member_of.tolist(), strict=True):
        found[bid].append(("group", price_key(names[groups.bidder[group]], groups.names[group])))
    for bid in (market.bidders.max_bids < math.inf)[market.bids.bidder].nonzero()[0].tolist():
        found[bid].append(("group", price_key(names[market.bids.bidder[bid]])))
    return found
