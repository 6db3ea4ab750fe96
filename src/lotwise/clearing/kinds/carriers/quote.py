"""What a carrier's cost function bids for a bundle."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

import numpy as np

from lotwise.clearing.kinds.carriers.routing import Router
from lotwise.market.arrays import Floats
from lotwise.market.carriers import Carriers
from lotwise.market.faults import InputError, figure, listing, suggestion
from lotwise.market.market import Market
from lotwise.market.money import rounded
from lotwise.market.results.tours import BundlePrice


def price_bundle(
    market: Market,
    bidder: str,
    lots: Iterable[str] | Mapping[str, float],
    *,
    time_limit: float = 60.0,
) -> BundlePrice:
    """The cheapest tours in which a carrier hauls these loads, within its limits.

    `lots` names whole lots, or maps lots to numbers of loads. The cost is that of the tours alone,
    without the bidder's fixed cost or synergies.
    """
    carriers = market.part(Carriers)
    carrier = carriers.of(market.bidders.names.find(bidder)) if carriers else None
    if carriers is None or carrier is None:
        names = [market.bidders.names[each.bidder] for each in carriers.each] if carriers else []
        there = f" The carriers are {listing(names)}." if names else " The market has none."
        raise InputError(f"{bidder!r} is not a carrier.{suggestion(bidder, names) or there}")
    if not time_limit > 0:
        raise InputError(f"time_limit is {time_limit!r}. Give a positive number of seconds.")
    router, loads = Router(market, carriers, carrier), _loads(market, carriers, lots)
    if not loads.any():
        return BundlePrice(router.name, 0.0, 0.0, 0.0, (), proven=True)
    routing = router.route(loads, seconds=time_limit)
    if routing is None:
        return BundlePrice(router.name, None, 0.0, 0.0, (), router.settled(loads))
    lanes = carriers.lanes
    return BundlePrice(
        router.name,
        rounded(math.fsum([*(router.load_costs * loads), routing.cost]), router.places),
        rounded(math.fsum(lanes.miles * loads), 2),
        rounded(math.fsum(lanes.move_miles.ravel()[routing.moves] * routing.counts), 2),
        tuple(router.listed(routing)),
        routing.proven,
    )


def _loads(market: Market, carriers: Carriers, lots: Iterable[str] | Mapping[str, float]) -> Floats:
    known, loads = market.lots, np.zeros(len(market.lots))
    for name in [lots] if isinstance(lots, str) else lots:
        lot = known.names.find(str(name))
        if lot < 0:
            raise InputError(f"unknown lot {name!r}.{suggestion(str(name), known.names)}")
        if lot not in carriers.lanes.lot:
            raise InputError(f"lot {name!r} is not a lane: it has no origin and destination.")
        if loads[lot]:
            raise InputError(f"lot {name!r} is in the bundle twice. Give {{{name!r}: loads}}.")
        most = known.quantity[lot]
        count = lots[name] if isinstance(lots, Mapping) else most
        if not (
            isinstance(count, int | float | np.number)
            and 0 <= count <= most
            and (known.divisible[lot] or not float(count) % 1)
        ):
            kind = "number" if known.divisible[lot] else "whole number"
            raise InputError(
                f"lot {name!r} cannot have {count!r} loads. Give a {kind} from 0 to {figure(most)}."
            )
        loads[lot] = count
    return loads[carriers.lanes.lot].round(9)
