"""Truckload carriers, whose bid is a cost function."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lotwise.market.arrays import Floats, Ints, blank_as
from lotwise.market.faults import figure, listing
from lotwise.market.findings import Findings
from lotwise.market.market import Market
from lotwise.market.names import Names
from lotwise.market.owned import bidders_of, joint, reserve_bid_name
from lotwise.market.table import Table

BID_NAME = "tours"
# Each possible move of each carrier takes about 400 bytes while the market is cleared.
_MOST_MOVES = 20_000_000


@dataclass(frozen=True, eq=False)
class Lanes:
    """The lots that have an origin and a destination.

    Lane i runs from the place `origins[start[i]]` to `destinations[end[i]]`. `move_miles` is by
    destination and origin.
    """

    lot: Ints
    start: Ints
    end: Ints
    miles: Floats
    origins: Ints
    destinations: Ints
    move_miles: Floats

    def __len__(self) -> int:
        return len(self.lot)


@dataclass(frozen=True, eq=False)
class Carrier:
    """`load_exceptions` is by lane and `move_exceptions` like `move_miles`; NaN where rates hold."""

    bidder: int
    loaded_rate: float
    empty_rate: float
    min_miles: float
    max_miles: float
    max_tour_miles: float
    load_exceptions: Floats
    move_exceptions: Floats

    @property
    def has_mile_limits(self) -> bool:
        return self.min_miles > 0 or self.max_miles < np.inf

    @property
    def unlimited(self) -> bool:
        return not self.has_mile_limits and self.max_tour_miles == np.inf

    def load_costs(self, lanes: Lanes) -> Floats:
        return blank_as(self.load_exceptions, self.loaded_rate * lanes.miles)

    def move_costs(self, lanes: Lanes) -> Floats:
        return blank_as(self.move_exceptions, self.empty_rate * lanes.move_miles)


@dataclass(frozen=True, eq=False)
class Carriers:
    """Trips are `whole` unless some lane is divisible, which makes all volumes averages."""

    lanes: Lanes
    each: tuple[Carrier, ...]
    whole: bool

    def offers(self) -> tuple[Ints, Ints]:
        bidders = np.array([carrier.bidder for carrier in self.each], dtype=np.int64)
        return np.repeat(bidders, len(self.lanes)), np.tile(self.lanes.lot, len(bidders))

    def of(self, bidder: int) -> Carrier | None:
        return next((carrier for carrier in self.each if carrier.bidder == bidder), None)


def read_carriers(market: Market, findings: Findings) -> Carriers | None:
    table = market.tables["carriers"]
    names = Names(table.texts("bidder").values)
    loads, moves = market.tables["carrier_loads"], market.tables["carrier_moves"]
    load_owner, move_owner = (
        findings.look_up(each, "bidder", names, "carrier") for each in (loads, moves)
    )
    if not len(table):
        return None
    _check_terms(table, market, findings)
    lanes = _read_lanes(market, len(names), findings)
    if lanes is None:
        return None
    load_costs = _load_exceptions(loads, load_owner, len(names), lanes, market, findings)
    move_costs = _move_exceptions(moves, move_owner, len(names), lanes, market, findings)
    bidder, number = bidders_of(table, market), table.texts("bidder").map(names.find)
    terms = np.column_stack(
        [
            table.numbers("loaded_rate"),
            table.numbers("empty_rate"),
            blank_as(table.numbers("min_miles"), 0.0),
            blank_as(table.numbers("max_miles"), np.inf),
            blank_as(table.numbers("max_tour_miles"), np.inf),
        ]
    ).tolist()
    each = []
    for row in np.argsort(bidder).tolist():
        loaded, empty, least, most, tour = terms[row]
        exceptions = load_costs[number[row]], move_costs[number[row]]
        each.append(Carrier(int(bidder[row]), loaded, empty, least, most, tour, *exceptions))
    return Carriers(lanes, tuple(each), whole=not market.lots.divisible[lanes.lot].any())


def _check_terms(table: Table, market: Market, findings: Findings) -> None:
    findings.refuse_repeated_names(table, "bidder", market.bidders.names)
    reserve_bid_name(BID_NAME, table, market, findings)
    least, most = table.numbers("min_miles"), table.numbers("max_miles")
    findings.fault_rows(
        table,
        least > most,
        "min_miles",
        lambda row: f"{figure(least[row])} is above max_miles, {figure(most[row])}. Correct one.",
    )
    if market.settings.selling:
        findings.fault(
            table.place(),
            "carriers state costs, but this market is a sale. Set direction to buy.",
        )


def _read_lanes(market: Market, carriers: int, findings: Findings) -> Lanes | None:
    table, network = market.lots.table, market.network
    sides = ("origin", "destination")
    given = [table.texts(side).map(bool, bool) for side in sides]
    for side, here, there in zip(sides, given, given[::-1], strict=True):
        why = "blank. Carriers need both the origin and the destination of a lane."
        findings.fault_rows(table, there & ~here, side, lambda _: why)  # noqa: B023
    start, end = (findings.look_up(table, side, network.names, "location") for side in sides)
    if not (given[0] | given[1]).any():
        findings.fault(
            market.tables["carriers"].place(),
            "there are carriers but no lanes. Give the lots an origin and a destination.",
        )
    lot = np.flatnonzero((start >= 0) & (end >= 0))
    origins, start = np.unique(start[lot], return_inverse=True)
    destinations, end = np.unique(end[lot], return_inverse=True)
    if carriers * len(origins) * len(destinations) > _MOST_MOVES:
        findings.fault(
            market.tables["carriers"].place(),
            f"{carriers:,} carriers, {len(origins):,} origins and {len(destinations):,} destinations "
            f"make more than {_MOST_MOVES:,} possible empty moves. Group nearby places into one.",
        )
        return None
    if not len(lot):
        return None
    move_miles = network.miles(destinations[:, None], origins[None, :])
    lanes = Lanes(lot, start, end, market.lots.miles[lot], origins, destinations, move_miles)
    _require_distances(lanes, market, findings)
    return lanes


def _require_distances(lanes: Lanes, market: Market, findings: Findings) -> None:
    """A distance serves both ways, so a lane has a length if the move back from its end has."""
    names = market.network.names
    end, start = np.nonzero(np.isnan(lanes.move_miles))
    ends = np.sort(np.column_stack([lanes.destinations[end], lanes.origins[start]]), axis=1)
    pairs = [f"{names[a]!r} and {names[b]!r}" for a, b in np.unique(ends, axis=0).tolist()]
    if pairs:
        findings.fault(
            market.tables["distances"].place(),
            f"no distance is known between {listing(pairs)}. A carrier may drive empty from any "
            "destination to any origin: add these rows to distances, or give the places "
            "coordinates in locations.",
        )


def _load_exceptions(
    table: Table, owner: Ints, count: int, lanes: Lanes, market: Market, findings: Findings
) -> Floats:
    lot, names = findings.look_up(table, "lot", market.lots.names, "lot"), table.texts("lot")
    has_origin = market.lots.table.texts("origin").map(bool, bool)
    findings.fault_rows(
        table,
        (lot >= 0) & ~has_origin[lot],
        "lot",
        lambda row: f"lot {names[row]!r} is not a lane. Give it an origin and a destination.",
    )
    findings.refuse_repeats(
        table,
        joint(owner, lot),
        "lot",
        lambda row: f"the carrier's cost for {names[row]!r} is also on {{earlier}}. Remove one.",
    )
    lane = _positions(lanes.lot, lot)
    kept = (owner >= 0) & (lane >= 0)
    costs = np.full((count, len(lanes)), np.nan)
    costs[owner[kept], lane[kept]] = table.numbers("cost")[kept]
    return costs


def _move_exceptions(
    table: Table, owner: Ints, count: int, lanes: Lanes, market: Market, findings: Findings
) -> Floats:
    """A carrier may list its whole network; moves that join no two lanes are never driven."""
    start, end = (
        findings.look_up(table, side, market.network.names, "location") for side in ("from", "to")
    )
    findings.refuse_repeats(
        table,
        joint(owner, joint(start, end)),
        "to",
        lambda row: (
            f"the carrier's cost from {table.texts('from')[row]!r} to {table.texts('to')[row]!r} is "
            "also on {earlier}. Remove one."
        ),
    )
    start, end = _positions(lanes.destinations, start), _positions(lanes.origins, end)
    kept = (owner >= 0) & (start >= 0) & (end >= 0)
    costs = np.full((count, *lanes.move_miles.shape), np.nan)
    costs[owner[kept], start[kept], end[kept]] = table.numbers("cost")[kept]
    return costs


def _positions(known: Ints, wanted: Ints) -> Ints:
    at = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    return np.where(known[at] == wanted, at, -1)
