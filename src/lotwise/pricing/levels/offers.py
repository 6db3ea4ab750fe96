"""The losing bids of every kind, and what a concession by each does to the program."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lotwise.clearing import Model
from lotwise.clearing.draft import Matrix, matrix_of
from lotwise.clearing.scopes import find_repeats
from lotwise.market.arrays import Flags, Floats, Ints, marked, totals
from lotwise.pricing.levels.functions import function_columns, function_of_slots, kind_of_columns


@dataclass(frozen=True, eq=False)
class Offers:
    """One entry for each losing bid. `bid` numbers it among the market's, or is -1 for a function.

    A concession is in the money of `price`, or for a cost function a share of each of its figures.
    One unit of it takes `rate` off the cost of each unit in a slot, and `direction` off the
    columns' costs. `supply` marks the columns that give an offer units.
    """

    bidder: Ints
    bid: Ints
    first_slot: Ints
    price: Floats
    rate: Matrix
    supply: Matrix
    direction: Matrix

    def __len__(self) -> int:
        return len(self.bid)

    def slots(self, offer: int) -> Ints:
        slots: Ints = self.rate.indices[self.rate.indptr[offer] : self.rate.indptr[offer + 1]]
        return slots


def losing_offers(model: Model, x: Floats, wanted_bids: Flags, wanted_bidders: Flags) -> Offers:
    """The wanted bids that get nothing, and the wanted bidders' cost functions that get nothing."""
    draft, bids = model.draft, model.market.bids
    owner = np.append(bids.lines.bid, len(bids) + function_of_slots(model))
    _, first = np.unique(owner, return_index=True)
    bidder = draft.slot_bidder[first]
    wanted = np.append(wanted_bids, wanted_bidders[bidder[len(bids) :]])
    chosen = np.flatnonzero(wanted & ~marked(owner[model.units @ x > 0], len(first)))
    chosen = chosen[np.argsort(bidder[chosen], kind="stable")]

    price, shift = prices_and_shifts(model)
    factor = np.ones(len(owner))
    for adjustment in model.market.adjustments:
        factor[find_repeats(draft, adjustment.scope).slots] += adjustment.percent / 100
    rate = np.append(shift, np.ones(len(owner) - len(shift))) * factor
    shape, slots = (len(first), len(owner)), np.arange(len(owner))
    by_slot = sparse.csr_array((rate, (owner, slots)), shape=shape)[chosen]
    members = matrix_of(owner, slots, 1.0, shape)[chosen]
    direction = by_slot @ _units_charged(model)
    functions = np.flatnonzero(chosen >= len(bids))
    kind = kind_of_columns(model) if len(functions) else functions
    for offer in functions.tolist():
        columns = function_columns(model, kind, members[[offer]].indices)
        direction += matrix_of(offer, columns, np.abs(model.program.cost[columns]), direction.shape)
    supply = (members @ model.units > 0).astype(float)
    return Offers(
        bidder[chosen],
        np.where(chosen < len(bids), chosen, -1),
        first[chosen],
        np.append(price, np.full(len(first) - len(bids), np.nan))[chosen],
        by_slot,
        sparse.csr_array(supply),
        sparse.csr_array(direction),
    )


def prices_and_shifts(model: Model) -> tuple[Floats, Floats]:
    """Each bid's one price, and how far each line's unit price moves when that moves by 1.

    The lines of one bid all move by the same percentage. A package's lines share its price.
    """
    market = model.market
    bids, lines = market.bids, market.bids.lines
    count, bid = len(bids), lines.bid
    package, single = bids.package[bid], np.diff(bids.starts)[bid] == 1
    full = np.minimum(lines.high, np.maximum(market.lots.quantity[lines.lot], lines.low))
    weight = np.where(package, market.lots.baseline[lines.lot], np.abs(lines.price))
    weight = np.where((totals(bid, weight * full, count) > 0)[bid], weight, 1.0)
    whole = totals(bid, weight * full, count)[bid]
    shift = np.where(single & ~package, 1.0, weight / np.where(whole > 0, whole, 1.0))
    value = totals(bid, lines.price * np.where(single, 1.0, full), count)
    return np.where(bids.package, bids.lump_sum, value), shift


def _units_charged(model: Model) -> Matrix:
    """For each line, the units on which its price is due: fewer where a discount applies."""
    bids = model.market.bids
    price = np.zeros(len(model.draft.slot_lot))
    price[: len(bids.lines)] = bids.lines.price
    is_line = np.arange(len(price)) < len(bids.lines)
    inverse = np.divide(1.0, price, out=np.zeros(len(price)), where=price != 0)
    plain = (is_line & (price == 0)).astype(float)
    return sparse.csr_array(
        sparse.diags_array(inverse) @ model.booked + sparse.diags_array(plain) @ model.units
    )
