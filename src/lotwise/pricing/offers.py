"""An award and the bids that it beat, as bundles with a price."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from lotwise.clearing import Cleared
from lotwise.clearing.draft import Matrix, matrix_of
from lotwise.market.arrays import Flags, Floats, Ints, blank_as, marked, totals
from lotwise.market.market import Market
from lotwise.market.results.prices import price_key


@dataclass(frozen=True, eq=False)
class Extras:
    """Units that losing bids with ranges may add to their least: up to `units`, each at `price`."""

    offer: Ints
    lot: Ints
    units: Floats
    price: Floats

    def __len__(self) -> int:
        return len(self.offer)


@dataclass(frozen=True, eq=False)
class Offers:
    """The winners, each with what it won, and then every losing bid that could have won.

    `bundles` is offers by goods. The goods are the lots, then the groups and the bidders'
    `max_bids`, then one for each offer, which stands for its being accepted only once.
    `bid` is -1 for the whole award of a bidder whose money does not divide among its bids.
    `reference` is each lot's unit price as bid, with a package spread evenly over its units.
    """

    market: Market
    bidder: Ints
    bid: Ints
    winners: int
    price: Floats
    bundles: Matrix
    extras: Extras
    supply: Floats
    reference: Floats

    def __len__(self) -> int:
        return len(self.bid)

    @property
    def sign(self) -> int:
        return self.market.settings.sign

    @property
    def lots(self) -> int:
        return len(self.market.lots)

    @property
    def goods(self) -> int:
        return len(self.supply)

    @property
    def first_own(self) -> int:
        return self.goods - len(self)

    @cached_property
    def taken(self) -> Floats:
        """The units of each good that the winners have."""
        return np.asarray(self.bundles[: self.winners].sum(axis=0), dtype=float)

    @cached_property
    def magnitude(self) -> float:
        """The largest amount that matters. A prohibitive bid must not blur all the others."""
        extras, on_lots = self.extras, self.bundles[:, : self.lots]
        extra = totals(extras.offer, np.abs(extras.units * extras.price), len(self))
        size = np.abs(self.price) + extra
        if self.sign > 0:
            unfilled = self.taken[: self.lots] < self.market.lots.quantity
            top = np.abs(blank_as(self.market.lots.reserve, 0.0)) * unfilled
            won = on_lots[: self.winners].tocoo()
            np.maximum.at(top, won.col, size[won.row] / won.data)
            worth = on_lots @ top + totals(extras.offer, extras.units * top[extras.lot], len(self))
            size = np.where(self.price >= 0, np.minimum(size, 10 * worth), size)
        return float(size.max(initial=0.0))

    @property
    def noise(self) -> float:
        """An amount this small is rounding."""
        return 1e-7 + 1e-9 * self.magnitude

    @cached_property
    def group_keys(self) -> list[str]:
        names, groups = self.market.bidders.names, self.market.bids.groups
        capped = np.flatnonzero(self.market.bidders.max_bids < np.inf).tolist()
        pairs = zip(groups.bidder.tolist(), groups.names, strict=True)
        return [price_key(names[bidder], name) for bidder, name in pairs] + [
            price_key(names[bidder]) for bidder in capped
        ]

    def name(self, offer: int) -> tuple[str, str | None]:
        bid = self.bid[offer]
        bidder = self.market.bidders.names[self.bidder[offer]]
        return bidder, None if bid < 0 else self.market.bids.names[bid]

    def weigh(self, vector: Floats) -> tuple[Floats, Floats]:
        """Each offer's price and value, at the quantities that suit it best under these prices."""
        extras = self.extras
        units = extras.units * (self.sign * (vector[extras.lot] - extras.price) > 0)
        price = self.price + totals(extras.offer, units * extras.price, len(self))
        value = totals(extras.offer, units * vector[extras.lot], len(self))
        return price, value + self.bundles @ vector[: self.goods]

    def reduced_costs(self, vector: Floats) -> Floats:
        """Positive where an offer is worse than its value."""
        price, value = self.weigh(vector)
        return self.sign * (price - value)

    def distortions(self) -> tuple[Matrix, Floats]:
        """By how much each loser beats its value, as `matrix @ x - offsets`.

        x has the goods' prices and then the gain on each extra, which `gains` holds up.
        """
        count = len(self.extras)
        gains = matrix_of(self.extras.offer, np.arange(count), 1.0, (len(self), count))
        matrix = sparse.hstack([self.sign * self.bundles, gains], format="csr")
        return matrix[self.winners :], self.sign * self.price[self.winners :]

    def gains(self) -> tuple[Matrix, Floats]:
        """The rows `matrix @ x <= limits` that keep each extra's gain at least what it is."""
        extras, each = self.extras, np.arange(len(self.extras))
        shape, weight = (len(each), self.goods + len(each)), self.sign * extras.units
        matrix = matrix_of(each, extras.lot, weight, shape)
        return matrix - matrix_of(each, self.goods + each, 1.0, shape), weight * extras.price


def offers_of(cleared: Cleared) -> Offers:
    market, bids = cleared.market, cleared.market.bids
    slot, units, money = won_slots(cleared)
    slot_bidder, slot_lot = (
        cleared.model.draft.slot_bidder[slot],
        cleared.model.draft.slot_lot[slot],
    )
    slot_bid = np.append(bids.lines.bid, -1)[np.minimum(slot, len(bids.lines))]
    accepted = np.unique(slot_bid[slot_bid >= 0])
    fees = np.where(bids.package, 0.0, bids.lump_sum)

    assert cleared.solution.x is not None
    amounts, count = cleared.model.amounts(cleared.solution.x), len(market.bidders)
    rest = amounts - totals(slot_bidder, money, count)
    rest -= totals(bids.bidder[accepted], fees[accepted], count)
    whole = (np.abs(rest) > 1e-9 + 1e-12 * np.abs(amounts)) | marked(
        slot_bidder[slot_bid < 0], count
    )
    keys = slot_bidder * (len(bids) + 1) + np.where(whole[slot_bidder], 0, slot_bid + 1)
    keys, winner = np.unique(keys, return_inverse=True)
    bidder, bid = keys // (len(bids) + 1), keys % (len(bids) + 1) - 1
    price = np.where(
        bid < 0, amounts[bidder], totals(winner, money, len(keys)) + np.append(fees, 0)[bid]
    )

    low, high, possible = _ranges(market)
    lost = np.flatnonzero(possible & ~marked(accepted, len(bids)))
    offer = np.full(len(bids), -1)
    offer[slot_bid[slot_bid >= 0]] = winner[slot_bid >= 0]
    offer[lost] = len(keys) + np.arange(len(lost))
    lines, size = bids.lines, len(keys) + len(lost)
    losing = offer[lines.bid] >= len(keys)
    asked = bids.lump_sum + totals(lines.bid, low * lines.price, len(bids))
    # A bidder that wins nothing would also be due its fixed cost.
    asked += (market.bidders.fixed_cost * ~marked(bidder, count))[bids.bidder]
    on_lots = matrix_of(
        np.append(winner, offer[lines.bid[losing]]),
        np.append(slot_lot, lines.lot[losing]),
        np.append(units, low[losing]),
        (size, len(market.lots)),
    )
    on_groups, room = _memberships(market, offer, size)
    bundles = sparse.hstack([on_lots, on_groups, sparse.eye_array(size)], format="csr")
    bundles.eliminate_zeros()
    more = np.flatnonzero(losing & (high > low))
    # The award splits a package by baseline values, which prices must not give away.
    packed = np.append(bids.package, False)[slot_bid]
    rate = (
        np.append(bids.lump_sum, 0.0)[slot_bid]
        / totals(slot_bid + 1, units, len(bids) + 1)[slot_bid + 1]
    )
    money = np.where(packed, units * rate, money)
    supplied, booked = (totals(slot_lot, each, len(market.lots)) for each in (units, money))
    return Offers(
        market,
        np.append(bidder, bids.bidder[lost]),
        np.append(bid, lost),
        len(keys),
        np.append(price, asked[lost]),
        bundles,
        Extras(offer[lines.bid[more]], lines.lot[more], (high - low)[more], lines.price[more]),
        np.concatenate([market.lots.quantity, room, np.ones(size)]),
        booked / np.where(supplied > 0, supplied, 1.0),
    )


def won_slots(cleared: Cleared) -> tuple[Ints, Floats, Floats]:
    """The slots that have units, with their units and their money."""
    x = cleared.solution.x
    units = np.round(cleared.model.units @ x, 9)
    slots = np.flatnonzero(units > 0)
    return slots, units[slots], cleared.model.booked[slots] @ x


def _ranges(market: Market) -> tuple[Floats, Floats, Flags]:
    """The least and the most of each line that its lot can take, and the bids that could win."""
    bids, lines, lots = market.bids, market.bids.lines, market.lots
    quantity, whole = lots.quantity[lines.lot], ~lots.divisible[lines.lot]
    low = np.where(whole, np.ceil(lines.low), lines.low)
    high = np.where(whole, np.floor(lines.high), lines.high)
    smallest = np.where(lots.split[lines.lot], low, np.maximum(low, quantity))
    high = np.minimum(
        high, np.maximum(smallest, quantity) if market.settings.surplus_allowed else quantity
    )
    fits = smallest <= high
    possible = ~marked(lines.bid[~fits & (low > 0)], len(bids))
    possible &= marked(lines.bid[fits & (high > 0)], len(bids))
    low, high = np.where(fits & (low > 0), smallest, 0.0), np.where(fits, high, 0.0)
    # If a bid on one lot beats the prices at all, it does so at its greatest quantity.
    alone = np.diff(bids.starts)[lines.bid] == 1
    return np.where(alone & (low == 0), high, low), high, possible


def _memberships(market: Market, offer: Ints, size: int) -> tuple[Matrix, Floats]:
    """Offers by groups and `max_bids`, and how many bids each of those admits."""
    groups, caps = market.bids.groups, market.bidders.max_bids
    capped = caps < np.inf
    counted = np.flatnonzero(capped[market.bids.bidder])
    row = offer[np.append(groups.bid, counted)]
    cap_column = len(groups) + np.cumsum(capped) - 1
    column = np.append(groups.member_of, cap_column[market.bids.bidder[counted]])
    room = np.append(np.ones(len(groups)), caps[capped])
    return matrix_of(row[row >= 0], column[row >= 0], 1.0, (size, len(room))), room
