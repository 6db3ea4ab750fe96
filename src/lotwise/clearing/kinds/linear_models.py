"""Any linear model as a bid: Beil, Cohn and Sinha (2007), section 4.2.

Unlike theirs, a model need not allow winning nothing. Each of its limits is multiplied by a binary
that says whether the bidder wins, so a loser is bound by nothing and costs nothing.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from lotwise.clearing.draft import Draft, Matrix, evaluate, matrix_of
from lotwise.clearing.kinds import padding
from lotwise.clearing.wins import require_units
from lotwise.market.arrays import Floats, Ints
from lotwise.market.award import Award
from lotwise.market.faults import Fault, InputError, listing
from lotwise.market.linear_models import BID_NAME, LinearModel, LinearModels
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.records import plain_number
from lotwise.solver import LinearProgram, Options, Program
from lotwise.solver.mip import LEAN, finish_with_highs
from lotwise.solver.supervisor import supervise

# The limits on costing one bundle, which happens after the search and must not hold it up.
_NODES = 2_000
_SECONDS = 5.0


def encode(draft: Draft) -> None:
    models = draft.market.part(LinearModels)
    if models is None:
        return
    blocks = [_Block(draft, model) for model in models.each]
    for block in blocks:
        draft.hooks.start.append(block.start)
        draft.hooks.recall.append(block.recall)
        draft.hooks.tidy.append(block.tidy)
    draft.hooks.describe.append(partial(_describe, blocks))
    exposed = [block for block in blocks if _may_pad(draft.market, block.model)]
    padding.forbid(draft, [padding.Choice(block.columns, block.slots) for block in exposed])


class _Block:
    def __init__(self, draft: Draft, model: LinearModel) -> None:
        market, variables, lots = draft.market, model.variables, model.lots
        self.model, self.name = model, market.bidders.names[model.bidder]
        self.own = own = _program(market, model)
        _refuse_unbounded(market, model, own)
        self.solved: dict[bytes, tuple[Floats | None, bool]] = {}
        supplying = np.flatnonzero(variables.lot >= 0)
        slot = lots.searchsorted(variables.lot[supplying])
        self.units = matrix_of(slot, supplying, 1.0, (len(lots), own.columns))
        self.active = active = draft.add_columns(1, bidder=model.bidder)
        self.columns = columns = draft.add_columns(
            own.columns,
            lower=np.minimum(own.lower, 0.0),
            upper=np.maximum(own.upper, 0.0),
            integer=own.integer,
            bidder=model.bidder,
            money=variables.cost,
            gate=np.where(variables.lot >= 0, active, -1),
        )
        self.slots = draft.add_slots(np.full(len(lots), model.bidder), lots, [BID_NAME] * len(lots))
        draft.supply(self.slots[slot], columns[supplying], 1.0)
        draft.book(self.slots[slot], columns[supplying], variables.cost[supplying])
        draft.further_accepts.append(active)

        terms = own.matrix.tocoo()
        sums = draft.terms(terms.row, columns[terms.col], terms.data, own.rows)
        _limit_if(draft, active, sums, own.row_lower, own.row_upper)
        low = np.where(own.lower == 0, -np.inf, own.lower)
        _limit_if(
            draft, active, draft.each(columns), low, np.where(variables.lot < 0, own.upper, np.inf)
        )
        if own.box_bound() < 0 or _may_pad(market, model):
            require_units(draft, active, draft.terms(0, columns[supplying], 1.0, 1))
        self.whole = np.flatnonzero(~market.lots.split[lots])
        self.taken = draft.add_columns(len(self.whole), bidder=model.bidder)
        self._keep_whole(draft, market.lots.quantity[lots[self.whole]])

    def _keep_whole(self, draft: Draft, quantity: Floats) -> None:
        """A lot that may not be split is supplied in full or not at all."""
        entries = self.units[self.whole].tocoo()
        units = draft.terms(entries.row, self.columns[entries.col], 1.0, len(self.whole))
        draft.add_rows(units - draft.each(self.taken, quantity), lower=0.0)
        draft.add_rows(units - draft.each(self.taken, draft.most(units)), upper=0.0)

    def start(self, x: Floats, units: Floats) -> None:
        first = self.units.indices[self.units.indptr[:-1]]
        x[self.columns[first]] = units[self.slots]
        x[self.active] = units[self.slots].any()

    def recall(self, x: Floats, award: Award) -> None:
        stated = (award.details or {}).get("models", {})
        values: dict[str, float] = next(
            (each for name, each in stated.items() if key(name) == key(self.name)), {}
        )
        values = {key(name): value for name, value in values.items()}
        own = np.array([values.get(key(name), 0.0) for name in self.model.variables.names], float)
        if np.allclose(self.units @ own, self.units @ x[self.columns], rtol=0, atol=1e-6):
            x[self.columns] = own

    def tidy(self, x: Floats) -> None:
        own = x[self.columns]
        units = evaluate(self.units, own).round(9)
        x[self.active], x[self.taken] = units.any(), units[self.whole] > 0
        if not units.any():
            x[self.columns] = 0.0
            return
        program = self.own.with_rows(self.units, units, units)
        if units.tobytes() not in self.solved:
            options = Options(time_limit=_SECONDS, gap=0.0, strict=True)
            found = supervise(partial(finish_with_highs, nodes=_NODES, **LEAN), program, options)
            self.solved[units.tobytes()] = found.x, found.reason == "proof"
        best, _ = self.solved[units.tobytes()]
        if best is None:
            return
        # Of equally good values, those in hand stay: rules may depend on how cost falls on lots.
        margin = 1e-9 * max(abs(program.value(best)), 1.0)
        if program.violation(own) > 1e-7 or program.value(best) < program.value(own) - margin:
            x[self.columns] = best.round(10) + 0.0

    def proven(self, x: Floats) -> bool:
        units = evaluate(self.units, x[self.columns]).round(9)
        return self.solved.get(units.tobytes(), (None, False))[1]


def _program(market: Market, model: LinearModel) -> Program:
    variables, limits = model.variables, model.constraints
    lower, upper = variables.min, variables.max
    if not market.settings.surplus_allowed:
        demand = np.where(variables.lot >= 0, market.lots.quantity[variables.lot], np.inf)
        upper = np.minimum(upper, demand)
    shape = (len(limits.names), len(variables.names))
    return Program(
        market.settings.sign * variables.cost,
        np.where(variables.integer, np.ceil(lower), lower),
        np.where(variables.integer, np.floor(upper), upper),
        variables.integer,
        sparse.csc_array(matrix_of(limits.constraint, limits.variable, limits.coefficient, shape)),
        limits.min,
        limits.max,
    )


def _may_pad(market: Market, model: LinearModel) -> bool:
    """A model with several costs for one lot can also shift its spend from lot to lot."""
    supplying = model.variables.lot >= 0
    priced = set(zip(model.variables.lot[supplying], model.variables.cost[supplying], strict=True))
    by_lot = any(not each.scope.lots.all() for each in market.adjustments) or any(
        rule.measure.startswith("spend") and (rule.per_lot or not rule.scope.lots.all())
        for rule in market.rules
    )
    by_lot |= any(
        each.measure == "spend" and each.bidder == model.bidder for each in market.discounts
    )
    return padding.may_pay(market) or (by_lot and len(priced) > len(model.lots))


def _limit_if(draft: Draft, active: Ints, sums: Matrix, lower: Floats, upper: Floats) -> None:
    for limits, sign in ((lower, -1.0), (upper, 1.0)):
        rows = np.flatnonzero(np.isfinite(limits))
        scaled = draft.each(np.repeat(active, len(rows)), limits[rows])
        draft.add_rows(sign * (sums[rows] - scaled), upper=0.0)


def _refuse_unbounded(market: Market, model: LinearModel, own: Program) -> None:
    """Look for a direction in which the variables can go on for ever, to the bid's advantage."""
    free = np.isinf(own.upper)
    if not (own.cost[free] != 0).any():
        return
    bidder, names = market.bidders.names[model.bidder], model.variables.names
    directions = replace(
        own,
        cost=own.cost / np.abs(own.cost[free]).max(),
        lower=np.zeros(own.columns),
        upper=free.astype(float),
        row_lower=np.where(np.isinf(own.row_lower), -np.inf, 0.0),
        row_upper=np.where(np.isinf(own.row_upper), np.inf, 0.0),
    )
    ray = LinearProgram(directions).solve()
    if ray.objective < -1e-9:
        growing = np.flatnonzero(ray.x > 1e-9)
        change = "raises its value" if market.settings.selling else "lowers its cost"
        message = (
            f"the model of {bidder} is unbounded: raising "
            f"{listing(repr(names[each]) for each in growing.tolist())} {change} without limit. "
            "Give a max, or add a constraint."
        )
        raise InputError(
            Fault(message, model.place(market, growing[own.cost[growing].argmin()], "max"))
        )
    costly = np.flatnonzero(free & (own.cost != 0)).tolist()
    if _may_pad(market, model):
        raise InputError(
            Fault(
                f"the variable {names[each]!r} of {bidder} has a cost and no max, so the rules on "
                "spend could reward wasting it. Give it a max.",
                model.place(market, each, "max"),
            )
            for each in costly
        )


def _describe(blocks: list[_Block], award: Award, x: Floats) -> Award:
    won = [block for block in blocks if x[block.active].any()]
    if not won:
        return award
    values = {
        block.name: {
            name: plain_number(value)
            for name, value in zip(
                block.model.variables.names, x[block.columns].tolist(), strict=True
            )
            if value
        }
        for block in won
    }
    warnings = award.warnings
    if award.status != "optimal" and (hard := [b.name for b in won if not b.proven(x)]):
        warnings += (f"The models of {listing(hard)} may allow a better bid for the same lots.",)
    return replace(award, details={**(award.details or {}), "models": values}, warnings=warnings)
