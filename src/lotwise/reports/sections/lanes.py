"""The awarded lanes on a map."""

from __future__ import annotations

import math

from lotwise.market.award import Award
from lotwise.market.faults import figure
from lotwise.market.market import Market
from lotwise.reports.content import Map, Route, Section

ORDER = 15


def section(market: Market, award: Award) -> Section | None:
    network, lots = market.network, market.lots
    places = {
        name: (x, y)
        for name, x, y in zip(network.names, network.x.tolist(), network.y.tolist(), strict=True)
        if math.isfinite(x + y)
    }
    # A map of tours shows the same lanes, and the empty moves too.
    if not places or award.tours:
        return None
    ends = [
        lots.table.texts(side).map(network.names.find).tolist()
        for side in ("origin", "destination")
    ]
    routes = []
    for line in award.awards:
        lot = lots.names.find(line.lot)
        start, end = (network.names[side[lot]] if side[lot] >= 0 else "" for side in ends)
        if start in places and end in places:
            label = f"{line.lot}, {start} to {end}: {figure(line.quantity)} to {line.bidder}"
            routes.append(Route(start, end, line.bidder, label, line.quantity))
    if not routes:
        return None
    note = "Width shows quantity, and each lane bows to the right of travel."
    if missing := len(award.awards) - len(routes):
        note += f" Not shown, for lack of coordinates: {missing:,}."
    chart = Map("Awarded lanes by winner", places, routes, network.geographic, note=note)
    return Section("Lanes", charts=[chart])
