"""The tours that carriers drive, listed and drawn."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from lotwise.market.award import Award
from lotwise.market.faults import figure
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.results.tours import Tour
from lotwise.reports.content import Map, Route, Section, Table
from lotwise.reports.wording import counted, percent

ORDER = 35
_OWN_MAPS = 4


def section(market: Market, award: Award) -> Section | None:
    if not award.tours:
        return None
    by_carrier: defaultdict[str, list[Tour]] = defaultdict(list)
    for tour in award.tours:
        by_carrier[tour.bidder].append(tour)
    ranked = dict(sorted(by_carrier.items(), key=lambda each: -sum(_miles(each[1]))))
    maps = [_map(market, "Tours by carrier", award.tours)]
    # Many routes in many colours cannot be followed, so the largest carriers also get their own.
    if len(ranked) > 1 and len(award.awards) > 40:
        maps += [_map(market, f"Tours of {name}", ranked[name]) for name in [*ranked][:_OWN_MAPS]]
    return Section(
        "Tours",
        [_lead(award.tours, f"{counted(len(ranked), 'carrier')} drive{'s' * (len(ranked) == 1)}")],
        charts=[each for each in maps if each.routes],
        tables=[_by_carrier(ranked), _tours(market, [t for own in ranked.values() for t in own])],
        notes=["A carrier's amount includes its empty moves. The amounts of single lots do not."],
    )


def notice(market: Market, award: Award, bidder: str) -> Section | None:
    own = [tour for tour in award.tours if key(tour.bidder) == key(bidder)]
    if not own:
        return None
    chart = _map(market, "Your tours", own)
    charts = [chart] if chart.routes else []
    return Section("Tours", [_lead(own, "You drive")], charts=charts, tables=[_tours(market, own)])


def _miles(tours: Sequence[Tour]) -> tuple[float, float]:
    return (
        math.fsum(tour.trips * tour.loaded_miles for tour in tours),
        math.fsum(tour.trips * tour.empty_miles for tour in tours),
    )


def _empty_share(loaded: float, empty: float) -> float:
    return empty / (loaded + empty) if empty else 0.0


def _lead(tours: Sequence[Tour], who: str) -> str:
    loaded, empty = _miles(tours)
    return (
        f"{who} {counted(len(tours), 'tour')} and {loaded + empty:,.0f} miles, "
        f"{percent(_empty_share(loaded, empty))} of them empty."
    )


def _by_carrier(tours: dict[str, list[Tour]]) -> Table:
    miles = [_miles(own) for own in tours.values()]
    loads = [sum(tour.trips * len(tour.lots) for tour in own) for own in tours.values()]
    loaded, empty = zip(*miles, strict=True)
    longest = [max(t.loaded_miles + t.empty_miles for t in own) for own in tours.values()]
    return Table.of(
        "Miles by carrier",
        [
            ("Carrier", "text", list(tours)),
            ("Loads", "quantity", loads),
            ("Loaded miles", "count", loaded),
            ("Empty miles", "count", empty),
            ("Empty share", "percent", [_empty_share(*each) for each in miles]),
            ("Longest tour", "count", longest),
        ],
        total={
            "Carrier": "Total",
            "Loads": sum(loads),
            "Loaded miles": sum(loaded),
            "Empty miles": sum(empty),
            "Empty share": _empty_share(sum(loaded), sum(empty)),
        },
        brief=10,
    )


def _tours(market: Market, tours: Sequence[Tour]) -> Table:
    return Table.of(
        "Tours",
        [
            ("Carrier", "text", [tour.bidder for tour in tours]),
            ("Lots", "text", ["; ".join(tour.lots) for tour in tours]),
            ("Route", "text", [_route(market, tour) for tour in tours]),
            ("Trips", "quantity", [tour.trips for tour in tours]),
            ("Loaded miles", "count", [tour.loaded_miles for tour in tours]),
            ("Empty miles", "count", [tour.empty_miles for tour in tours]),
            ("Cost", "money", [tour.cost for tour in tours]),
        ],
        note="Miles and cost are for one trip. In a route, → is loaded and ⇢ is empty.",
    )


def _legs(market: Market, tour: Tour) -> Iterator[tuple[str, str, bool]]:
    """From where, to where, and whether empty. Staying put is no leg."""
    places, lots = market.network.names, [market.lots.names.find(lot) for lot in tour.lots]
    origins, destinations = (
        [places[places.find(cells[lot])] for lot in lots]
        for cells in map(market.lots.table.texts, ("origin", "destination"))
    )
    for start, end, onward in zip(origins, destinations, origins[1:] + origins[:1], strict=True):
        yield start, end, False
        if end != onward:
            yield end, onward, True


def _route(market: Market, tour: Tour) -> str:
    legs = list(_legs(market, tour))
    return legs[0][0] + "".join(f" {'⇢' if empty else '→'} {end}" for _, end, empty in legs)


def _map(market: Market, title: str, tours: Sequence[Tour]) -> Map:
    network = market.network
    spots = zip(network.names, network.x.tolist(), network.y.tolist(), strict=True)
    places = {name: (x, y) for name, x, y in spots if math.isfinite(x + y)}
    trips: defaultdict[tuple[str, str, str, bool], float] = defaultdict(float)
    for tour in tours:
        for leg in _legs(market, tour):
            trips[tour.bidder, *leg] += tour.trips
    routes = [
        Route(
            start,
            end,
            carrier,
            f"{carrier}, {start} to {end}: {figure(count)} {'empty' if empty else 'loaded'}",
            count,
            dashed=empty,
        )
        for (carrier, start, end, empty), count in trips.items()
        if start in places and end in places
    ]
    note = "Dashed moves are empty. Width shows trips, and each move bows to the right of travel."
    if missing := len(trips) - len(routes):
        note += f" Not shown, for lack of coordinates: {missing:,}."
    return Map(title, places, routes, network.geographic, note=note)
