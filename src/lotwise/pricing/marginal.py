"""The value of one unit more or less, and the prices at which the LP takes each bid whole."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from lotwise import workers
from lotwise.clearing import Cleared, Model, build
from lotwise.clearing.resolves import in_turn, portable
from lotwise.market.award import Award
from lotwise.market.faults import InputError
from lotwise.market.market import Market
from lotwise.market.money import amount_decimals, rounded
from lotwise.market.results.prices import MarginalValue, PricedBid, Prices, PriceVector
from lotwise.pricing.clock import Clock
from lotwise.pricing.describe import amounts
from lotwise.pricing.lagrangian import relax
from lotwise.pricing.offers import Offers
from lotwise.solver import Options

# Short of whole by enough for the solver to tell, and by too little to pass a vertex.
_NEARLY_WHOLE = 1 - 1e-5


def marginal(
    cleared: Cleared,
    offers: Offers,
    clock: Clock,
    executor: Executor | None = None,
    on_done: Callable[[int, int], None] | None = None,
) -> Prices:
    """After Bjørndal and Jørnsten, section 5, parts 2 and 4: two re-solves for each lot."""
    market, award = cleared.market, cleared.award
    if award.allow_shortfall and cleared.model.coverage.required.any():
        raise InputError(
            "with a shortfall allowed, a unit left unawarded has no price, so neither has one unit "
            "more. Give each lot a reserve, or use linear prices."
        )
    levels = _lp_levels(cleared.model, offers, clock)
    places = amount_decimals(market)
    options = replace(portable(clock.rest()), gap=0.0, absolute_gap=0.4 / 10**places)
    tasks = [(0, 0)] + [(lot, step) for lot in range(offers.lots) for step in (-1, 1)]
    proven = cleared.solution.objective - cleared.solution.bound <= options.absolute_gap
    found = workers.run_all(
        _solve_with,
        (market, award, options),
        tasks[proven:],
        executor=executor,
        on_done=on_done,
        time_limit=clock.left,
        threads=options.threads,
        stop=clock.options.stop,
    )
    base, bound = (cleared.solution.objective, cleared.solution.bound) if proven else found.pop(0)
    base, bound = min(base, cleared.solution.objective), max(bound, cleared.solution.bound)
    values = []
    for name, less, more in zip(market.lots.names, found[::2], found[1::2], strict=True):
        changes = (base - less[0], more[0] - base)
        shown = [
            rounded(offers.sign * each, places) if np.isfinite(each) else None for each in changes
        ]
        error = max(
            0.0 if low == np.inf else best - low for best, low in (less, more, (base, bound))
        )
        values.append(
            MarginalValue(
                name, shown[0], shown[1], rounded(error, places) if error < np.inf else None
            )
        )
    clock.cut_short |= any(value.error != 0 for value in values)
    vectors = (
        PriceVector({each.lot: each.less for each in values if each.less is not None}, {}),
        PriceVector({each.lot: each.more for each in values if each.more is not None}, {}),
    )
    bids = tuple(
        PricedBid(*offers.name(offer), offer < offers.winners, price, lp_level=levels[offer])
        for offer, price in enumerate(amounts(offers.price))
        if offer in levels
    )
    return Prices("marginal", vectors, bids, marginal_values=tuple(values))


def _solve_with(
    shared: tuple[Market, Award, Options], task: tuple[int, int]
) -> tuple[float, float]:
    """The best objective found with a lot's quantity changed, and its bound."""
    market, award, options = shared
    lot, step = task
    options = in_turn(options)
    if options.time_limit <= 0:
        return np.inf, -np.inf
    if market.lots.quantity[lot] + step < 0:
        return np.inf, np.inf
    model = build(_with_quantity(market, lot, step))
    found = model.solve(replace(options, start=model.start_from(award)))
    return found.objective, np.inf if found.status == "infeasible" else found.bound


def _with_quantity(market: Market, lot: int, step: int) -> Market:
    """Packages and stated ranges stay as they were bid; a bid with no maximum follows the lot."""
    lots, bids, lines = market.lots, market.bids, market.bids.lines
    quantity, split, high = lots.quantity.copy(), lots.split.copy(), lines.high.copy()
    split[lot] |= quantity[lot] == 1
    quantity[lot] += step
    on_lot = np.flatnonzero((lines.lot == lot) & ~bids.package[lines.bid])
    stated = market.tables["bids"].numbers("max_quantity")[lines.record[on_lot]]
    high[on_lot[np.isnan(stated)]] += max(step, 0)
    return replace(
        market,
        lots=replace(lots, quantity=quantity, split=split),
        bids=replace(bids, lines=replace(lines, high=high)),
    )


def _lp_levels(model: Model, offers: Offers, clock: Clock) -> dict[int, float]:
    """For each offer that is one column: its price at which the LP would take all of it."""
    share = Clock(clock.rest(0.3))
    try:
        linear = relax(model, share)[0]
    except InputError:
        clock.cut_short = True
        return {}
    program, starts, units = model.program, model.market.bids.starts, model.units
    ranged, levels = set(offers.extras.offer.tolist()), {}
    for offer, bid in enumerate(offers.bid.tolist()):
        if bid < 0 or offer in ranged:
            continue
        columns = np.unique(
            units.indices[units.indptr[starts[bid]] : units.indptr[starts[bid + 1]]]
        )
        if len(columns) != 1 or not program.upper[columns[0]]:
            continue
        column = int(columns[0])
        most, money = program.upper[column], offers.sign * model.draft.money[column]
        # An adjustment scales what a change of price does to the objective.
        factor = program.cost[column] / money if money else 1.0
        if factor <= 0 or abs(offers.sign * money * most - offers.price[offer]) > offers.noise:
            continue
        if share.expired():
            break
        linear.set_bounds(column, most * _NEARLY_WHOLE, most * _NEARLY_WHOLE)
        found = linear.solve(share.left)
        linear.set_bounds(column, program.lower[column], most)
        if found.status == "optimal":
            level = offers.sign * most * (money - found.reduced_costs[column] / factor)
            levels[offer] = round(float(level), 6) + 0.0
    clock.cut_short |= share.cut_short
    return levels
