"""The cheapest tours for given loads."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from lotwise.clearing.kinds.carriers import splitting
from lotwise.clearing.kinds.carriers.splitting import Trips
from lotwise.market.arrays import Flags, Floats, Ints, totals
from lotwise.market.carriers import Carrier, Carriers
from lotwise.market.market import Market
from lotwise.market.money import amount_decimals, rounded
from lotwise.market.records import plain_number
from lotwise.market.results.tours import Tour
from lotwise.solver import LinearProgram, Options, Program, Solution
from lotwise.solver.sifting.circuits import Circuit, Cycles
from lotwise.solver.sifting.search import Sifting
from lotwise.solver.sifting.tours import TourSearch
from lotwise.solver.supervisor import supervise

# Limits make routing hard, and it happens after the search. These keep it from holding that up.
_NODES = 200
_SECONDS_FOR_ALL = 10.0
_LANES = 60


@dataclass(frozen=True, eq=False)
class Routing:
    """Each of `moves` is made `counts` times, at `cost` in all. `trips` may be left to work out."""

    loads: Floats
    moves: Ints
    counts: Floats
    cost: float
    trips: Trips | None = None
    proven: bool = False


class Router:
    """Routes one carrier's bundles, and remembers the best routing of each.

    A solution's columns hold moves and not tours, so short tours found by the search live here.
    """

    def __init__(self, market: Market, carriers: Carriers, carrier: Carrier) -> None:
        self.market, self.carriers, self.carrier = market, carriers, carrier
        self.lanes, self.whole = carriers.lanes, carriers.whole
        self.name = market.bidders.names[carrier.bidder]
        self.load_costs = carrier.load_costs(self.lanes)
        self.move_costs = carrier.move_costs(self.lanes).ravel()
        self.tour_limited = carrier.max_tour_miles < math.inf
        self._best: dict[bytes, Routing] = {}
        # For each bundle that was searched, whether the search came to a proof.
        self._searched: dict[bytes, bool] = {}

    @cached_property
    def for_any_length(self) -> Router:
        return Router(self.market, self.carriers, replace(self.carrier, max_tour_miles=math.inf))

    def circuit(self, columns: Ints, loads_each: Floats) -> Circuit:
        """The graph of lanes and then moves. Its nodes are the origins and then the destinations."""
        lanes, origins = self.lanes, len(self.lanes.origins)
        end, start = np.divmod(np.arange(lanes.move_miles.size), origins)
        return Circuit(
            columns,
            np.append(lanes.start, origins + end),
            np.append(origins + lanes.end, start),
            np.append(lanes.miles, lanes.move_miles),
            np.append(loads_each, np.ones(len(end))),
            # A tour of exactly the limit must not be lost to the rounding of its sum.
            self.carrier.max_tour_miles * (1 + 5e-14),
            self.whole,
        )

    def reachable(self) -> Flags:
        """The lanes that are on some tour short enough. The direct way back need not be shortest."""
        lanes, limit = self.lanes, min(self.carrier.max_tour_miles, self.carrier.max_miles)
        if not self.tour_limited:
            return np.ones(len(lanes), dtype=bool)
        limit = (limit if self.whole else self.carrier.max_tour_miles) * (1 + 5e-14)
        return lanes.miles + splitting.shortest_ways_back(lanes) <= limit

    def known(self, loads: Floats) -> Routing | None:
        return self._best.get(loads.tobytes())

    def settled(self, loads: Floats) -> bool:
        """Whether what is known of these loads is proven: their cheapest tours, or that none exist."""
        return self._searched.get(loads.tobytes(), False)

    def route(
        self,
        loads: Floats,
        moves: Floats | None = None,
        *,
        quick: bool = False,
        seconds: float | None = None,
    ) -> Routing | None:
        """The best routing found, given a solver's `moves` to beat. `quick` makes no search."""
        name = loads.tobytes()
        if self.settled(loads):
            return self.known(loads)
        if moves is not None and self.carrier.has_mile_limits and not self.tour_limited:
            self._consider(self._from_moves(loads, np.arange(len(moves)), moves))
        if name in self._searched:
            return self.known(loads)
        program, circuit, arcs = self._program(loads)
        free = self._from_arcs(loads, arcs, _cheapest_moves(self._without_limits(program)))
        if self.tour_limited:
            trips = splitting.shortened(
                self.trips(free), self.lanes, self.move_costs, circuit.limit
            )
            self._consider(None if trips is None else self._from_trips(loads, trips))
        else:
            self._consider(free)
        least = free.cost
        if self.carrier.has_mile_limits and not self._keeps_limits(free):
            least = self._price_miles(loads, program, circuit, arcs)
        best = self.known(loads)
        if least == math.inf or (best is not None and best.cost <= least + _equal_within(least)):
            self._searched[name] = True
        elif not quick:
            large = self.tour_limited and np.count_nonzero(loads) > _LANES
            skip = large and best is not None and seconds is None
            self._searched[name] = not skip and self._search(loads, program, circuit, arcs, seconds)
        if self.settled(loads) and name in self._best:
            self._best[name] = replace(self._best[name], proven=True)
        return self.known(loads)

    def learn(self, loads: Floats, cycles: Cycles, arcs: Ints | None = None) -> None:
        """Remember cycles of the circuit, or of its part `arcs`, as a routing of these loads."""
        trips: Trips = {}
        for cycle, count in cycles.items():
            path = cycle if arcs is None else arcs[list(cycle)].tolist()
            splitting.add(trips, [arc for arc in path if arc < len(self.lanes)], count)
        self._consider(self._from_trips(loads, trips))

    def recall(self, loads: Floats, tours: list[Tour]) -> None:
        """Take up an earlier award's tours, if they fit this market and these loads."""
        if not (tours and (self.tour_limited or self.carrier.has_mile_limits)):
            return
        lane_of = {lot: lane for lane, lot in enumerate(self.lanes.lot.tolist())}
        trips: Trips = {}
        for tour in tours:
            order = [lane_of.get(self.market.lots.names.find(lot), -1) for lot in tour.lots]
            if not order or -1 in order:
                return
            splitting.add(trips, order, tour.trips)
        self._consider(self._from_trips(loads, trips))

    def trips(self, routing: Routing) -> Trips:
        if routing.trips is not None:
            return routing.trips
        return splitting.into_tours(self.lanes, routing.loads, routing.moves, routing.counts)

    def listed(self, routing: Routing) -> list[Tour]:
        lanes, tours = self.lanes, []
        for order, count in sorted(self.trips(routing).items()):
            loads, moves = list(order), splitting.moves_of(lanes, order)
            tours.append(
                Tour(
                    self.name,
                    tuple(self.market.lots.names[lot] for lot in lanes.lot[loads].tolist()),
                    plain_number(round(count, 12)) or 0,
                    rounded(math.fsum(lanes.miles[loads]), 2),
                    rounded(math.fsum(lanes.move_miles.ravel()[moves]), 2),
                    rounded(
                        math.fsum([*self.load_costs[loads], *self.move_costs[moves]]), self.places
                    ),
                )
            )
        return tours

    @cached_property
    def places(self) -> int:
        return amount_decimals(self.market)

    def _program(self, loads: Floats) -> tuple[Program, Circuit, Ints]:
        """The loads as fixed columns, the moves between them, and a last row for the miles."""
        lanes, hauled = self.lanes, np.flatnonzero(loads)
        arriving = totals(lanes.end, loads, len(lanes.destinations))
        most = np.minimum.outer(arriving, totals(lanes.start, loads, len(lanes.origins))).ravel()
        moves = np.flatnonzero(most)
        arcs = np.append(hauled, len(lanes) + moves)
        circuit = self.circuit(arcs, np.ones(len(lanes))).part(arcs)
        matrix = sparse.vstack([circuit.balance(len(arcs)), circuit.length[None, :]], format="csc")
        zeros = np.zeros(matrix.shape[0] - 1)
        program = Program(
            np.append(np.zeros(len(hauled)), self.move_costs[moves]),
            np.append(loads[hauled], np.zeros(len(moves))),
            np.append(loads[hauled], most[moves]),
            np.full(len(arcs), self.whole),
            sparse.csc_array(matrix),
            np.append(zeros, self.carrier.min_miles),
            np.append(zeros, self.carrier.max_miles),
        )
        return program, replace(circuit, rows=np.arange(len(zeros))), arcs

    @staticmethod
    def _without_limits(program: Program) -> Program:
        zeros = np.zeros(program.rows - 1)
        return replace(program, matrix=program.matrix[:-1], row_lower=zeros, row_upper=zeros)

    def _price_miles(self, loads: Floats, program: Program, circuit: Circuit, arcs: Ints) -> float:
        """A bound under the mile limits. Charging a little over its price for a mile keeps them."""
        limited = LinearProgram(program, presolve="off").solve()
        if limited.status == "infeasible":
            return math.inf
        if not self.tour_limited:
            self._consider(self._from_arcs(loads, arcs, limited.x))
            for factor in (1.0001, 1.1, 3.0):
                cost = program.cost - factor * limited.duals[-1] * circuit.length
                moves = _cheapest_moves(replace(self._without_limits(program), cost=cost))
                routing = self._from_arcs(loads, arcs, moves)
                self._consider(routing)
                if self._keeps_limits(routing):
                    break
        return limited.objective

    def _search(
        self, loads: Floats, program: Program, circuit: Circuit, arcs: Ints, seconds: float | None
    ) -> bool:
        best, start = self.known(loads), None
        if best is not None:
            start = program.lower.copy()
            start[arcs.searchsorted(len(self.lanes) + best.moves)] = best.counts
        options = Options(
            seconds or _SECONDS_FOR_ALL / len(self.carriers.each),
            gap=1e-10,
            absolute_gap=1e-4,
            start=start,
            strict=True,
            threads=1,
        )
        nodes = _NODES if seconds is None else None
        found: Solution
        if self.tour_limited:

            def learn(x: Floats, cycles: list[Cycles]) -> Floats:
                self.learn(loads, cycles[0], arcs)
                return x

            search = TourSearch([circuit], learn, nodes=nodes)
            found = supervise(search, program, options)
        else:
            found = supervise(Sifting(np.zeros(len(arcs), bool), small=200), program, options)
            self._consider(None if found.x is None else self._from_arcs(loads, arcs, found.x))
        return found.reason == "proof"

    def _from_arcs(self, loads: Floats, arcs: Ints, x: Floats) -> Routing:
        moving = arcs >= len(self.lanes)
        return self._from_moves(loads, arcs[moving] - len(self.lanes), x[moving])

    def _from_moves(self, loads: Floats, moves: Ints, counts: Floats) -> Routing:
        counts = counts.round(0 if self.whole else 11)
        moves, counts = moves[counts > 0], counts[counts > 0]
        return Routing(loads, moves, counts, math.fsum(self.move_costs[moves] * counts))

    def _from_trips(self, loads: Floats, trips: Trips) -> Routing | None:
        lanes = self.lanes
        hauled, counts = np.zeros(len(lanes)), np.zeros(len(self.move_costs))
        for order, count in trips.items():
            moves = splitting.moves_of(lanes, order)
            miles = math.fsum([*lanes.miles[list(order)], *lanes.move_miles.ravel()[moves]])
            if miles > self.carrier.max_tour_miles * (1 + 1e-13) or (self.whole and count % 1):
                return None
            np.add.at(hauled, list(order), count)
            np.add.at(counts, moves, count)
        if np.abs(hauled - loads).max() > 5e-7:
            return None
        return replace(self._from_moves(loads, np.arange(len(counts)), counts), trips=trips)

    def _consider(self, routing: Routing | None) -> None:
        if routing is None or not self._keeps_limits(routing):
            return
        best = self.known(routing.loads)
        if best is None or routing.cost < best.cost - _equal_within(best.cost):
            self._best[routing.loads.tobytes()] = routing

    def _keeps_limits(self, routing: Routing) -> bool:
        lanes, carrier = self.lanes, self.carrier
        end, start = np.divmod(routing.moves, len(lanes.origins))
        for of_moves, of_lanes, size in (
            (end, lanes.end, len(lanes.destinations)),
            (start, lanes.start, len(lanes.origins)),
        ):
            made, due = (
                totals(of_moves, routing.counts, size),
                totals(of_lanes, routing.loads, size),
            )
            if np.abs(made - due).max() > 1e-6:
                return False
        empty = lanes.move_miles.ravel()[routing.moves] * routing.counts
        miles = math.fsum([*(lanes.miles * routing.loads), *empty])
        blur = 5e-9 + 5e-14 * miles if self.whole else 1e-5
        return carrier.min_miles - blur <= miles <= carrier.max_miles + blur


def _cheapest_moves(program: Program) -> Floats:
    """A transportation problem, so the simplex method gives whole moves for whole loads."""
    return LinearProgram(program, presolve="off").solve().x


def _equal_within(cost: float) -> float:
    return 1e-8 + 1e-13 * abs(cost)
