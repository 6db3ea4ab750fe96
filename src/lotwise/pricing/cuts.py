"""One price function, with a term for each Chvátal-Gomory cut."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.clearing.draft import matrix_of
from lotwise.market.arrays import Floats, Ints, blank_as, marked
from lotwise.market.faults import InputError
from lotwise.market.results.prices import Cut, Prices, price_key
from lotwise.pricing.clock import Clock
from lotwise.pricing.covering import room_to_spare
from lotwise.pricing.describe import amounts, describe, significant
from lotwise.pricing.gomory import System, prove, separate
from lotwise.pricing.lexicographic import least
from lotwise.pricing.offers import Offers
from lotwise.pricing.region import Region, rows_of
from lotwise.pricing.support import ceiling

_INSTEAD = "Use nonlinear prices, which apply to every market."
_NO_PROOF = (
    "No cuts were found that close the LP's gap. This function values all lots together at more "
    "or less than the award, so it explains the award but does not prove it optimal."
)


def cuts(
    offers: Offers, clock: Clock, *, halve: Sequence[int] = (), max_cuts: int = 2000
) -> Prices:
    """After Bjørndal and Jørnsten, section 5, part 3, who give one cut and no way to find it.

    Cuts are added until the award is the only optimum of the LP; its duals then hold one that
    prices out every loser strictly. Where the gap is too wide for that, cuts that the award leaves
    slack may have a price too. `halve` names the lots whose rows make the first cut.
    """
    _require_packages(offers)
    system, goods, worth, target = _system(offers)
    if len(halve):
        weights = matrix_of(0, list(halve), 1, (1, len(goods))).astype(np.int64)
        system.add(weights, np.array([2]))
    room = float(room_to_spare(np.median(np.abs(offers.price)) + 1e4 * offers.noise))
    afresh = replace(system, recipes=dict(system.recipes))
    rows = prove(system, worth, target, max_cuts, Clock(clock.rest(0.4)))
    proven = done = rows is not None
    if rows is None:
        system = afresh
        rows, done = separate(system, worth, target, room, max_cuts, Clock(clock.rest(0.7)))
    duals = np.zeros(len(system.limits))
    duals[rows] = _duals(offers, system, rows, worth, target, room, clock)

    first, flip = len(goods), -offers.sign
    vector = np.zeros(offers.goods)
    vector[goods] = duals[:first] * np.where(goods < offers.lots, 1, flip)
    duals[first:] = significant(np.where(duals[first:] > offers.noise / 1e6, duals[first:], 0.0))
    further = flip * (duals[first:] @ system.matrix[first:])[: len(offers)]
    prices = describe("cuts", offers, [vector], further)
    clock.cut_short |= not done and bool(prices.unexplained)
    return replace(
        prices,
        cuts=_named(offers, system, goods, duals),
        lp_bound=amounts(np.array([flip * duals @ system.limits]))[0],
        notes=prices.notes + (() if proven else (_NO_PROOF,)),
    )


def _require_packages(offers: Offers) -> None:
    market, lines = offers.market, offers.market.bids.lines
    if (offers.bid < 0).any() or market.parts:
        raise InputError(
            "cuts need each bid to have a price of its own, and here a fixed cost, a cost "
            f"function or a like term spans several. {_INSTEAD}"
        )
    if market.lots.divisible.any():
        name = market.lots.names[int(market.lots.divisible.argmax())]
        raise InputError(f"cuts round to whole units, and lot {name} is divisible. {_INSTEAD}")
    quantity = market.lots.quantity[lines.lot]
    several = (np.minimum(lines.high, quantity) > np.maximum(lines.low, 1)) & market.lots.split[
        lines.lot
    ]
    ranged = np.append(lines.bid[several], offers.bid[offers.extras.offer])
    if len(ranged):
        bidder, bid = (
            market.bidders.names[market.bids.bidder[ranged[0]]],
            market.bids.names[ranged[0]],
        )
        raise InputError(
            f"cuts need bids that are all or nothing, and bid {bid!r} of {bidder} may be accepted "
            f"in part. {_INSTEAD}"
        )


def _system(offers: Offers) -> tuple[System, Ints, Floats, Ints]:
    """The packing problem: its rows, their goods, each column's worth, and the award.

    After the offers, each lot with a reserve has a column for its unawarded units.
    """
    market, lots, flip = offers.market, offers.market.lots, -offers.sign
    short = np.maximum(lots.quantity - offers.taken[: offers.lots], 0.0)
    reserve = blank_as(lots.reserve, 0.0)
    spare = np.flatnonzero(reserve != 0 if flip > 0 else ~np.isnan(lots.reserve) | (short > 0))
    bundles = sparse.vstack(
        [offers.bundles, matrix_of(np.arange(len(spare)), spare, 1, (len(spare), offers.goods))]
    )
    goods = np.append(np.arange(offers.first_own), offers.first_own + _repeatable(offers))
    signs = np.where(goods < offers.lots, flip, 1)
    matrix = sparse.csr_array(sparse.diags_array(signs * 1.0) @ sparse.csr_array(bundles.T)[goods])
    exact = reserve < 0 if flip > 0 else np.full(len(lots), not market.settings.surplus_allowed)
    system = System(
        matrix.astype(np.int64),
        (signs * offers.supply[goods]).astype(np.int64),
        marked(np.flatnonzero(exact), len(goods)),
    )
    target = np.append(np.arange(len(offers)) < offers.winners, short[spare]).astype(np.int64)
    worth = flip * np.append(offers.price, reserve[spare])
    # No award with a column this bad could match ours, and a worse one would blur the others.
    hopeless = 2 * (np.abs(worth) @ target + np.maximum(worth, 0.0).sum()) + offers.noise
    return system, goods, np.maximum(worth, -hopeless), target


def _repeatable(offers: Offers) -> Ints:
    """The offers that the lots and groups alone would let win twice, to some use."""
    held = offers.bundles[:, : offers.first_own]
    row, supply, is_lot = rows_of(held), offers.supply[held.indices], held.indices < offers.lots
    surplus = offers.market.settings.surplus_allowed
    once = marked(row[(2 * held.data > supply) & ~(is_lot & surplus)], len(offers))
    if surplus:
        once |= ~marked(row[is_lot & (held.data < supply)], len(offers)) & (offers.price >= 0)
    return np.flatnonzero(~once)


def _duals(
    offers: Offers,
    system: System,
    rows: Ints,
    worth: Floats,
    target: Ints,
    room: float,
    clock: Clock,
) -> Floats:
    """The rows' prices: exact for the winners, with room for the losers, and the least in all."""
    terms, most = sparse.csr_array(system.matrix[rows].T, dtype=float), ceiling(offers)
    won, signed = target > 0, system.equal[rows]
    lower, upper = np.where(signed, -most, 0.0), np.full(len(rows), most)
    box = Region.box(lower, upper, offers.magnitude, np.abs(system.limits[rows]))
    region = box.with_rows(terms[won], worth[won], worth[won]).inhabited()
    if region is None:
        raise InputError(f"the cuts that were found cannot price the winners exactly. {_INSTEAD}")
    region = least(region, -terms[~won], -worth[~won], clock, floor=-room)
    unused = (system.limits - system.matrix @ target)[rows]
    region = least(region, sparse.csr_array(unused[None, :], dtype=float), np.zeros(1), clock)
    # Whatever the lots' own prices can do is not left to cuts and surpluses, or to negative prices.
    each = np.flatnonzero((rows >= offers.lots) | signed)
    away = np.where(signed[each], -1.0, 1.0) * box.sizes[each]
    goals = matrix_of(np.arange(len(each)), each, away, (len(each), len(rows)))
    return least(region, goals, np.zeros(len(each)), clock, floor=0.0).point


def _named(offers: Offers, system: System, goods: Ints, duals: Floats) -> tuple[Cut, ...]:
    """The cuts that have a price, and those that they are made from."""
    first, needed = len(goods), duals > 0
    for row in sorted(system.recipes, reverse=True):
        needed[system.recipes[row][0]] |= needed[row]
    numbers = {
        row: at + 1 for at, row in enumerate((first + np.flatnonzero(needed[first:])).tolist())
    }
    named = []
    for row in numbers:
        rows, weights, divisor = system.recipes[row]
        cut = Cut({}, {}, {}, {}, divisor, float(duals[row]))
        for source, weight in sorted(zip(rows.tolist(), weights.tolist(), strict=True)):
            if source >= first:
                cut.cuts[str(numbers[source])] = weight
            elif source < offers.lots:
                cut.lots[offers.market.lots.names[source]] = weight
            elif source < offers.first_own:
                cut.groups[offers.group_keys[source - offers.lots]] = -offers.sign * weight
            else:
                key = price_key(*offers.name(goods[source] - offers.first_own))
                cut.bids[key] = -offers.sign * weight
        named.append(cut)
    return tuple(named)
