"""One carrier's columns and rows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lotwise.clearing.draft import Draft
from lotwise.clearing.kinds.carriers.routing import Router, Routing
from lotwise.market.arrays import Floats, totals
from lotwise.market.award import Award
from lotwise.market.carriers import BID_NAME, Carrier, Carriers
from lotwise.market.names import key


class Block:
    """`hauls` is by lane, each unit being `loads_each` loads; `moves` is by destination and origin."""

    def __init__(self, draft: Draft, carriers: Carriers, carrier: Carrier) -> None:
        market, lanes, bidder = draft.market, carriers.lanes, carrier.bidder
        self.router = router = Router(market, carriers, carrier)
        quantity, split = market.lots.quantity[lanes.lot], market.lots.split[lanes.lot]
        most = np.where(router.reachable(), quantity, 0.0)
        self.loads_each = each = np.where(split | (quantity == 0), 1.0, quantity)
        switched = carrier.min_miles > 0 or market.bidders.max_bids[bidder] < np.inf
        self.active = draft.add_columns(int(switched), bidder=bidder)
        self.hauls = draft.add_columns(
            len(lanes),
            upper=most / each,
            integer=~(split & market.lots.divisible[lanes.lot]),
            bidder=bidder,
            money=router.load_costs * each,
            gate=self.active if switched else -1,
        )
        arriving = totals(lanes.end, most, len(lanes.destinations))
        leaving = totals(lanes.start, most, len(lanes.origins))
        # Whole loads make whole moves by themselves (the paper's Proposition 1), unless limited.
        self.moves = draft.add_columns(
            lanes.move_miles.size,
            upper=np.minimum.outer(arriving, leaving).ravel(),
            integer=carriers.whole and carrier.has_mile_limits,
            bidder=bidder,
            money=router.move_costs,
        )
        self.slots = draft.add_slots(
            np.full(len(lanes), bidder), lanes.lot, [BID_NAME] * len(lanes)
        )
        draft.supply(self.slots, self.hauls, each)
        draft.book(self.slots, self.hauls, router.load_costs * each)
        draft.further_accepts.append(self.active)
        circuit = router.circuit(np.append(self.hauls, self.moves), each)
        self.circuit = replace(circuit, rows=draft.add_rows(circuit.balance(draft.width), 0.0, 0.0))
        self._limit_miles(draft, carrier)

    def _limit_miles(self, draft: Draft, carrier: Carrier) -> None:
        circuit = self.circuit
        miles = draft.terms(0, circuit.columns, circuit.length * circuit.units, 1)
        if carrier.min_miles > 0:
            draft.add_rows(miles - draft.each(self.active, carrier.min_miles), lower=0.0)
        if carrier.max_miles < np.inf:
            draft.add_rows(miles, upper=carrier.max_miles)

    def loads(self, x: Floats) -> Floats:
        return (x[self.hauls] * self.loads_each).round(9) + 0.0

    def routing(self, x: Floats) -> Routing | None:
        return self.router.known(self.loads(x))

    def start(self, x: Floats, units: Floats) -> None:
        x[self.hauls] = units[self.slots] / self.loads_each
        x[self.active] = units[self.slots].any()

    def recall(self, x: Floats, award: Award) -> None:
        name = key(self.router.name)
        self.router.recall(
            self.loads(x), [tour for tour in award.tours if key(tour.bidder) == name]
        )

    def tidy(self, x: Floats) -> None:
        self.set_moves(x, self.router)

    def set_moves(self, x: Floats, router: Router, *, quick: bool = False) -> None:
        """Loads that no tours can haul are left without moves, which breaks the balance rows."""
        loads = self.loads(x)
        routing = router.route(loads, x[self.moves], quick=quick) if loads.any() else None
        x[self.active], x[self.moves] = loads.any(), 0.0
        if routing is not None:
            x[self.moves[routing.moves]] = routing.counts
