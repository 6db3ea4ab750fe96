"""Carriers' tours: each is recosted, together they haul the loads won, and none are cheaper."""

from __future__ import annotations

import math
from collections import defaultdict
from fractions import Fraction

import numpy as np

from lotwise.audit.ledger import (
    DIVISIBLE_PRECISION,
    ZERO,
    Entry,
    Ledger,
    exact,
    limit_precision,
    shown,
    total,
)
from lotwise.market.carriers import BID_NAME, Carrier, Carriers
from lotwise.market.names import key
from lotwise.market.results.tours import Tour

# Miles are printed to the hundredth.
_MILE = Fraction(1, 100)
# A saving of less than this on a move is the rounding of floats.
_NO_SAVING = 1e-6


def check(ledger: Ledger) -> None:
    market = ledger.market
    carriers = market.part(Carriers)
    tours: defaultdict[int, list[Tour]] = defaultdict(list)
    for tour in ledger.award.tours:
        tours[market.bidders.names.find(tour.bidder)].append(tour)
    if carriers is not None:
        lane_of = {lot: lane for lane, lot in enumerate(carriers.lanes.lot.tolist())}
        for carrier in carriers.each:
            own = tours.pop(carrier.bidder, [])
            _Logbook(ledger, carriers, carrier, lane_of).check(own)
    for strays in tours.values():
        ledger.fault(f"{strays[0].bidder} has tours, but is not a carrier.")


class _Logbook:
    """What one carrier drives."""

    def __init__(
        self, ledger: Ledger, carriers: Carriers, carrier: Carrier, lane_of: dict[int, int]
    ) -> None:
        self.ledger, self.carrier, self.lane_of = ledger, carrier, lane_of
        self.lanes, self.whole = carriers.lanes, carriers.whole
        self.name = ledger.bidder(carrier.bidder)
        self.rates = exact(carrier.loaded_rate), exact(carrier.empty_rate)
        self.hauled: defaultdict[int, Fraction] = defaultdict(Fraction)
        self.moves: set[tuple[int, int]] = set()
        self.miles = self.miles_blur = ZERO

    def check(self, tours: list[Tour]) -> None:
        ledger, carrier = self.ledger, self.carrier
        won = {
            self.lane_of[entry.lot]: entry
            for entry in ledger.by_bidder.get(carrier.bidder, ())
            if key(entry.bid) == BID_NAME and entry.lot in self.lane_of
        }
        for tour in tours:
            self._drive(tour)
        for lane in sorted(won.keys() | self.hauled.keys()):
            self._check_loads(lane, won.get(lane))
        if not won:
            return
        ledger.accepted[carrier.bidder] += 1
        for column, limit, sign in (("min", carrier.min_miles, -1), ("max", carrier.max_miles, 1)):
            if limit < math.inf and self._beyond(self.miles, limit, sign, self.miles_blur):
                ledger.fault(
                    f"{self.name} drives {shown(self.miles)} miles, but its {column}_miles is "
                    f"{shown(limit)}."
                )
        if carrier.unlimited and self.moves and self._can_save():
            ledger.fault(f"The tours of {self.name} are not the cheapest for the loads it wins.")

    def _drive(self, tour: Tour) -> None:
        ledger, lanes = self.ledger, self.lanes
        what = f"tour {'; '.join(tour.lots)} of {self.name}"
        order = [self.lane_of.get(ledger.market.lots.names.find(lot), -1) for lot in tour.lots]
        if not order or -1 in order:
            ledger.fault(f"The {what} is empty, or names a lot that is not a lane.")
            return
        if not 0 < tour.trips < math.inf or (self.whole and tour.trips % 1):
            ledger.fault(f"The {what} cannot be driven {tour.trips} times.")
            return
        trips = exact(tour.trips)
        moves = [
            (int(lanes.end[lane]), int(lanes.start[following]))
            for lane, following in zip(order, order[1:] + order[:1], strict=True)
        ]
        loads, empties = [self._load(lane) for lane in order], [self._move(at) for at in moves]
        loaded, empty = (total(miles for miles, _ in legs) for legs in (loads, empties))
        load_cost, move_cost = (total(cost for _, cost in legs) for legs in (loads, empties))
        ledger.expect(f"The loaded length of the {what}", tour.loaded_miles, loaded, _MILE / 2)
        ledger.expect(f"The empty length of the {what}", tour.empty_miles, empty, _MILE / 2)
        ledger.expect(f"The cost of the {what}", tour.cost, load_cost + move_cost, ledger.cent / 2)
        limit = self.carrier.max_tour_miles
        if limit < math.inf and self._beyond(loaded + empty, limit, 1, ZERO):
            ledger.fault(
                f"The {what} is {shown(loaded + empty)} miles long, but its max_tour_miles is "
                f"{shown(limit)}."
            )
        for lane in order:
            self.hauled[lane] += trips
        if trips > DIVISIBLE_PRECISION:
            self.moves.update(moves)
        self.miles += trips * (loaded + empty)
        self.miles_blur += ZERO if self.whole else DIVISIBLE_PRECISION * (loaded + empty)
        ledger.overhead[self.carrier.bidder] += trips * move_cost

    def _check_loads(self, lane: int, entry: Entry | None) -> None:
        ledger, lot = self.ledger, int(self.lanes.lot[lane])
        quantity = ZERO if entry is None else entry.quantity
        blur = ZERO if self.whole else DIVISIBLE_PRECISION
        if abs(self.hauled[lane] - quantity) > blur:
            ledger.fault(
                f"{self.name} wins {shown(quantity)} loads of lot {ledger.lot(lot)}, but its tours "
                f"haul {shown(self.hauled[lane])}."
            )
        if quantity > exact(ledger.market.lots.quantity[lot]) + blur:
            ledger.fault(f"{self.name} hauls more loads of lot {ledger.lot(lot)} than there are.")
        if entry is not None:
            entry.claimed, entry.money = True, quantity * self._load(lane)[1]

    def _load(self, lane: int) -> tuple[Fraction, Fraction]:
        """Its miles and its cost."""
        miles, cost = exact(self.lanes.miles[lane]), self.carrier.load_exceptions[lane]
        return miles, self.rates[0] * miles if math.isnan(cost) else exact(cost)

    def _move(self, ends: tuple[int, int]) -> tuple[Fraction, Fraction]:
        miles, cost = exact(self.lanes.move_miles[ends]), self.carrier.move_exceptions[ends]
        return miles, self.rates[1] * miles if math.isnan(cost) else exact(cost)

    @staticmethod
    def _beyond(miles: Fraction, limit: float, sign: int, blur: Fraction) -> bool:
        return sign * (miles - exact(limit)) > blur + limit_precision(exact(limit))

    def _can_save(self) -> bool:
        """Whether some trucks could swap their next loads for less: Bellman and Ford's test."""
        driven = np.array(sorted(self.moves))
        ends, end = np.unique(driven[:, 0], return_inverse=True)
        starts, start = np.unique(driven[:, 1], return_inverse=True)
        costs = self.carrier.move_costs(self.lanes)[np.ix_(ends, starts)]
        allowance = _NO_SAVING + 1e-12 * np.abs(costs).max()
        reach = np.zeros(len(ends))
        for _ in range(len(ends) + 1):
            onward = (reach[:, None] + costs).min(axis=0) + allowance
            before = reach.copy()
            np.minimum.at(reach, end, onward[start] - costs[end, start])
            if (reach == before).all():
                return False
        return True
