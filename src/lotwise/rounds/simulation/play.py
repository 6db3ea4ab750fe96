"""Play auctions to their end."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from lotwise.clearing import build
from lotwise.clearing.resolves import in_turn
from lotwise.market.arrays import totals
from lotwise.market.faults import InputError
from lotwise.market.market import Market
from lotwise.rounds import decide
from lotwise.rounds.events import apply
from lotwise.rounds.feedback import feedback
from lotwise.rounds.format import AuctionFormat
from lotwise.rounds.job import Job
from lotwise.rounds.simulation.bidders import Advised, Undercutter
from lotwise.rounds.simulation.results import Growth, Round, Run, Simulation, Summary
from lotwise.rounds.simulation.truth import Secret, Truth, draw_secrets
from lotwise.rounds.state import Result, State
from lotwise.rounds.tender import Tender
from lotwise.solver import LinearProgram, Options
from lotwise.workers import run_all

Given = AuctionFormat | str | Mapping[str, Any]
_UNCOVERED = (
    "New bids left demand uncovered. From then on, each lot with no reserve got one at twice its "
    "dearest opening unit price. An award that leaves such units unfilled has no efficiency."
)


@dataclass(frozen=True)
class _Plan:
    market: Market | Callable[[int], Market]
    formats: dict[str, AuctionFormat]
    margins: tuple[float, float]
    step: float
    strategy: str | None

    def market_for(self, seed: int) -> Market:
        return self.market if isinstance(self.market, Market) else self.market(seed)


def simulate(
    market: Market | Callable[[int], Market],
    *formats: Given,
    seeds: int | Iterable[int] = 1,
    margins: tuple[float, float] = (0.1, 0.3),
    step: float = 0.03,
    strategy: Literal["advice", "undercut"] | None = None,
    executor: Executor | None = None,
    on_done: Callable[[int, int], None] | None = None,
) -> Simulation:
    """Let automatic bidders play the market under each format, once for each seed.

    `market` may be a function that makes one from a seed. Its bids open the auction. A bidder's
    costs are its rows in `costs`; without any, its opening bids less a margin drawn from `margins`.
    Bidders with `costs` follow `advise` under the competitiveness rule. Others undercut with their
    losing bids, by about the share `step` where feedback names no price. `strategy` overrides that.
    """
    chosen = list(range(seeds)) if isinstance(seeds, int) else list(seeds)
    if not chosen or min(chosen) < 0:
        raise InputError("there is no seed to play. Give a count, or whole numbers from 0 up.")
    if not 0 <= margins[0] <= margins[1] < 1:
        raise InputError(
            f"the margins cannot be {margins}. Give two shares under 1, as 0.1 and 0.3."
        )
    if not 0 < step < 0.5:
        raise InputError(f"the step cannot be {step}. Give a share under 0.5, such as 0.03.")
    if strategy not in (None, "advice", "undercut"):
        raise InputError(f"the strategy cannot be {strategy!r}. Choose advice or undercut.")
    plan = _Plan(market, _labelled(formats or ("binding",)), margins, step, strategy)
    first = plan.market_for(chosen[0])
    if not len(first.tables["costs"]):
        first.require_bids()
    if strategy == "advice" and not (
        len(first.tables["costs"]) and all("prices" in f.feedback for f in plan.formats.values())
    ):
        raise InputError("advice needs a costs table, and formats with 'prices' in their feedback.")
    tasks = [(label, seed) for label in plan.formats for seed in chosen]
    played = run_all(_play, plan, tasks, executor=executor, on_done=on_done)
    runs = tuple(run for run, _ in played)
    return Simulation(
        name=first.settings.name,
        direction=first.settings.direction,
        currency=first.settings.currency,
        summaries=tuple(
            Summary.of([r for r in runs if r.format == label]) for label in plan.formats
        ),
        runs=runs,
        notes=tuple(dict.fromkeys(note for _, notes in played for note in notes)),
    )


def _labelled(formats: Iterable[Given]) -> dict[str, AuctionFormat]:
    labelled: dict[str, AuctionFormat] = {}
    for number, given in enumerate(formats, 1):
        format = AuctionFormat.of(given)
        name = given.get("name") if isinstance(given, Mapping) else given
        label = name if isinstance(name, str) else f"format {number}"
        # Automatic bidders who have let a round pass have nothing more to say.
        labelled[f"{label} {number}" if label in labelled else label] = replace(
            format, end_when_quiet=True
        )
    return labelled


def _play(plan: _Plan, task: tuple[str, int]) -> tuple[Run, list[str]]:
    (label, seed), notes = task, []
    format, market, rng = plan.formats[label], plan.market_for(seed), np.random.default_rng(seed)
    options = in_turn(Options(format.time_limit, format.gap))
    tender, scenario = Tender.of(market, format.show), format.scenario or market.scenario
    secrets = draw_secrets(market, tender, plan.margins, rng)
    if not all(secret.costs for secret in secrets.values()):
        least, most = (f"{100 * each:g}%" for each in plan.margins)
        notes.append(
            f"Synthetic costs: a bidder with none given opens at a margin of {least} to {most}."
        )
    honest = format.rounds == 1 and format.payments == "vcg"
    opening = {name: each.truth if honest else each.opening for name, each in secrets.items()}
    start = tender.with_bids(opening, scenario)
    true_market = tender.with_bids({name: each.truth for name, each in secrets.items()}, scenario)
    truth = Truth(true_market, options, allow_shortfall=format.allow_shortfall)
    state = apply(None, decide.create(start, format, at=0))
    bidders = [_bidder(plan, state, name, secret, rng) for name, secret in secrets.items()]
    rounds: list[Round] = []
    at = 0.0
    while not state.reason_to_end(at) or not rounds:
        state, refused = _bid(apply(state, decide.open_round(state, at=at)), bidders, at)
        at = state.deadline or at
        state = _cleared(apply(state, decide.close(state, at=at)), options, at)
        if format.bids == "replace" and _lost_cover(state, start):
            state = apply(state, decide.amend(state, at=at, reserves=_fallback_reserves(start)))
            state = _cleared(apply(state, decide.clear_again(state, at=at)), options, at)
            notes.append(_UNCOVERED)
        rounds.append(_record(state, truth, refused))
    ended = state.reason_to_end(at) or ""
    if state.results[-1].award.found and format.payments != "bid":
        state = _cleared(apply(state, decide.end(state, at=at)), options, at)
    payments = [winner.payment for winner in state.results[-1].award.bidders]
    run = Run(
        format=label,
        seed=seed,
        ended=ended,
        settled=_settled(rounds),
        optimum=truth.best.objective,
        optimum_proven=truth.best.status == "optimal",
        paid=None if None in payments or not payments else round(sum(filter(None, payments)), 6),
        rounds=tuple(rounds),
        growth=tuple(Growth.between(first, rounds[-1]) for first in rounds[:-1][:2]),
    )
    return run, notes


def _settled(rounds: list[Round]) -> int:
    """The first round that repeats the objective for good, or else the last round."""
    moves = [now.round for was, now in pairwise(rounds) if was.objective != now.objective]
    return min(max(moves, default=1) + 1, len(rounds))


def _bidder(
    plan: _Plan, state: State, name: str, secret: Secret, rng: np.random.Generator
) -> Advised | Undercutter:
    step = plan.step * float(rng.uniform(0.5, 1.5))
    usual = "advice" if state.format.improvement == "competitive" else "undercut"
    if secret.costs and (plan.strategy or usual) == "advice":
        return Advised(name, secret, state.tender.public)
    return Undercutter(name, secret, state.tender.public, state.format, step)


def _bid(state: State, bidders: list[Advised | Undercutter], at: float) -> tuple[State, int]:
    refused = 0
    for bidder in bidders:
        if state.round == 1 or bidder.name not in state.active:
            continue
        tables = bidder.next_bid(state.books[bidder.name], feedback(state, bidder.name))
        if tables is not None:
            try:
                state = apply(state, decide.submit(state, bidder.name, tables, at=at))
            except InputError:
                refused += 1
    return state, refused


def _cleared(state: State, options: Options, at: float) -> State:
    outcome = Job.of(state).run(threads=options.threads, stop=options.stop)
    if outcome["award"]["stopped"] == "interrupted":
        raise KeyboardInterrupt
    return apply(state, decide.cleared(state, outcome, at=at))


def _record(state: State, truth: Truth, refused: int) -> Round:
    result, sign = state.results[-1], truth.market.settings.sign
    award, announced = result.award, result.announced[:1].ravel().tolist()
    objective, costs = (truth.value(award) if award.found else None) or (None, None)
    lots = truth.market.lots.names if announced else ()
    return Round(
        round=state.round,
        status=award.status,
        new_bids=sum(bool(book.fresh) for book in state.books.values()),
        refused=refused,
        total=award.total,
        objective=award.objective,
        bound=_relaxed_bound(result),
        efficiency=truth.efficiency(objective),
        prices={lot: price for lot, price in zip(lots, announced, strict=True) if price == price},
        winners=tuple(winner.bidder for winner in award.bidders),
        profits=None
        if costs is None
        else {w.bidder: round(sign * (w.amount - costs[w.bidder]), 6) for w in award.bidders},
    )


def _relaxed_bound(result: Result) -> float | None:
    award = result.award
    if award.prices and award.prices.method == "lagrangian" and award.prices.lp_bound is not None:
        return award.prices.lp_bound
    if not award.found or award.allow_shortfall:
        return award.bound
    model = build(result.market())
    if model.draft.hooks.solvers:  # the program is not all there until it is solved
        return award.bound
    relaxed = LinearProgram(model.program).solve(result.format.time_limit)
    sign = model.market.settings.sign
    return round(sign * relaxed.objective, 6) if relaxed.status == "optimal" else award.bound


def _lost_cover(state: State, opening: Market) -> bool:
    """Whether a lot that must be filled, and was in the first round, no longer can be."""
    first, award = state.results[0].award, state.results[-1].award
    if opening.settings.selling or not first.found or award.allow_shortfall:
        return False
    lots = state.tender.market.lots
    needed = np.isnan(lots.reserve) & opening.bid_on
    dropped = any(needed[lots.names.find(each.lot)] for each in award.unawarded)
    return bool(needed.any()) and (dropped or award.status == "infeasible")


def _fallback_reserves(opening: Market) -> dict[str, float | None]:
    """Bidders who replace their bids may leave a lot uncovered, and prices then need a ceiling."""
    lots, bids, lines = opening.lots, opening.bids, opening.bids.lines
    size = np.maximum(totals(lines.bid, lines.high, len(bids)), 1e-9)
    dearest = np.zeros(len(lots))
    np.maximum.at(dearest, lines.lot, lines.price + (bids.lump_sum / size)[lines.bid])
    bare = np.flatnonzero(np.isnan(lots.reserve) & (dearest > 0)).tolist()
    return {lots.names[lot]: round(2 * float(dearest[lot]), 2) for lot in bare}
