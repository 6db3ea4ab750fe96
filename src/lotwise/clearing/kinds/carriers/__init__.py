"""Truckload carriers: Beil, Cohn and Sinha (2007), section 3.

Their model has a column for each pair of loads. This one has a column for each pair of places,
which gives the same optimum and admits lanes with volumes. Arrivals and departures balance apart,
so that exactly one empty move joins two loads.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from lotwise.clearing.draft import Draft
from lotwise.clearing.kinds import padding
from lotwise.clearing.kinds.carriers.block import Block
from lotwise.clearing.kinds.carriers.solving import CarrierSolver
from lotwise.market.arrays import Floats
from lotwise.market.award import Award
from lotwise.market.carriers import Carriers
from lotwise.market.faults import listing


def encode(draft: Draft) -> None:
    carriers = draft.market.part(Carriers)
    if carriers is None:
        return
    blocks = [Block(draft, carriers, carrier) for carrier in carriers.each]
    for block in blocks:
        draft.hooks.start.append(block.start)
        draft.hooks.recall.append(block.recall)
        draft.hooks.tidy.append(block.tidy)
    draft.hooks.describe.append(partial(_describe, blocks))
    draft.hooks.solvers.append(partial(CarrierSolver, draft, blocks))
    if padding.may_pay(draft.market):
        choices = [padding.Choice(b.moves, b.slots, b.router.carrier.unlimited) for b in blocks]
        padding.forbid(draft, choices)


def _describe(blocks: list[Block], award: Award, x: Floats) -> Award:
    driven = [(block.router, block.routing(x)) for block in blocks if x[block.hauls].any()]
    tours = tuple(tour for router, routing in driven if routing for tour in router.listed(routing))
    unproven = [router.name for router, routing in driven if routing and not routing.proven]
    warnings = award.warnings
    if unproven and award.status != "optimal":
        warnings += (
            f"The tours of {listing(unproven)} are the cheapest found, but not proven so.",
        )
    return replace(award, tours=tours, warnings=warnings)
