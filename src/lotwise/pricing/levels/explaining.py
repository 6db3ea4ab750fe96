"""Answer for one bid or bidder, with the solves that this takes."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from lotwise.clearing import Cleared, clear, restore
from lotwise.clearing.budget import Budget
from lotwise.clearing.precision import to_the_cent, unless_interrupted
from lotwise.market.award import Award
from lotwise.market.faults import InputError, listing, suggestion
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.results.losers import Loser
from lotwise.pricing.levels.explanation import Explanation, explanation_of
from lotwise.pricing.levels.finding import winning_levels
from lotwise.pricing.levels.words import RuleEffect
from lotwise.solver import Options

# For this few losing bids, each rule that may matter is tested by solving the market without it.
_FEW_BIDS = 5
_FEW_RULES = 6


def explain(
    market: Market,
    award: Award,
    bidder: str | None = None,
    bid: str | None = None,
    *,
    for_bidder: bool = False,
    time_limit: float = 60.0,
    threads: int | None = None,
    executor: Executor | None = None,
    on_done: Callable[[int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> Explanation:
    """Why a bidder's bids, or one bid, won or lost: the rivals, the rules and the winning price.

    Print the result, or read its `bids`. With `for_bidder` it is fit to hand to that bidder. Levels
    that `time_limit` does not reach are given as proven bounds.
    """
    if not time_limit >= 0:
        raise InputError(f"the time limit cannot be {time_limit}. Give 0 or more.")
    cleared = restore(market, award)
    market = cleared.market
    who, name = _find(cleared, bidder, bid)
    budget = Budget(to_the_cent(market, Options(time_limit, threads=threads, stop=stop)))
    number = -1 if name is None else market.bids.find(who, name)
    bids, bidders = ([number], []) if number >= 0 else ([], [who])
    levels = partial(winning_levels, bids=bids, bidders=bidders, executor=executor)
    bidder = market.bidders.names[who]
    losers = [
        each for each in award.losers or () if each.bidder == bidder and name in (None, each.bid)
    ]
    if award.losers is None or any(each.proof == "bounds" for each in losers):
        found = levels(cleared, budget.rest(), on_done=on_done)
        losers = [each for each in found if name in (None, each.bid)]
    effects: dict[str, tuple[RuleEffect, ...]] = {}
    if 0 < len(losers) <= _FEW_BIDS:
        effects = _rule_effects(cleared, losers, levels, budget)
        losers = [_blaming(each, effects.get(each.bid, ())) for each in losers]
    return explanation_of(
        market, award, bidder, losers, for_bidder=for_bidder, only=name, effects=effects
    )


def find_bidder(market: Market, bidder: str) -> int:
    names = market.bidders.names
    if bidder not in names:
        hint = suggestion(bidder, names) or f" The bidders are {listing(names, 12)}."
        raise InputError(f"there is no bidder {bidder!r}.{hint}")
    return names.find(bidder)


def _find(cleared: Cleared, bidder: str | None, bid: str | None) -> tuple[int, str | None]:
    """The bidder's number, and the bid's name as the market spells it."""
    model, names = cleared.model, cleared.market.bidders.names
    who = -1 if bidder is None else find_bidder(cleared.market, bidder)
    if bid is None:
        if bidder is None:
            raise InputError("name the bidder, or the bid, to explain.")
        return who, None
    owners = model.draft.slot_bidder
    slots = np.flatnonzero((owners == who) | (bidder is None)).tolist()
    known = {(int(owners[slot]), model.bid_name(slot)) for slot in slots}
    found = sorted(pair for pair in known if key(pair[1]) == key(bid))
    if not found:
        hint = suggestion(bid, sorted({name for _, name in known}))
        raise InputError(
            f"{'nobody made a' if bidder is None else f'{names[who]} made no'} bid {bid!r}.{hint}"
        )
    if len(found) > 1:
        raise InputError(
            f"{listing(names[each] for each, _ in found)} each have a bid {bid!r}. Name the bidder."
        )
    return found[0]


def _rule_effects(
    cleared: Cleared, losers: list[Loser], levels: Callable[..., tuple[Loser, ...]], budget: Budget
) -> dict[str, tuple[RuleEffect, ...]]:
    """For each bid, the rules without which it is proven to need less of a concession."""
    market, award = cleared.market, cleared.award
    suspects = [rule for loser in losers for rule in loser.rules]
    by_slack = sorted(
        award.rules, key=lambda each: abs(each.slack or 0.0) / max(abs(each.value or 0.0), 1e-9)
    )
    effects: dict[str, tuple[RuleEffect, ...]] = {}
    for rule in list(dict.fromkeys([*suspects, *(each.rule for each in by_slack)]))[:_FEW_RULES]:
        if not budget.left:
            break
        others = replace(
            market, all_rules=tuple(each for each in market.all_rules if each.name != rule)
        )
        freed = clear(others, budget.rest(0.3), allow_shortfall=award.allow_shortfall, start=award)
        if unless_interrupted(freed.solution).status != "solved":
            continue
        then = {each.bid: each for each in levels(freed, budget.rest(0.3))}
        for loser in losers:
            if effect := _effect(rule, loser, then.get(loser.bid)):
                effects[loser.bid] = (*effects.get(loser.bid, ()), effect)
    return effects


def _effect(rule: str, now: Loser, then: Loser | None) -> RuleEffect | None:
    if "tie" in now.causes:
        return None
    if then is None or "tie" in then.causes:
        return RuleEffect(rule, True, None)
    if then.winning_level is None or now.proof == "bounds":
        return None
    easier = _concession(then) < _concession(now) * (1 - 1e-6)
    return RuleEffect(rule, False, then.winning_level) if easier else None


def _concession(loser: Loser) -> float:
    if loser.winning_level is None or loser.price is None:
        return np.inf
    return abs(loser.winning_level - loser.price) / (abs(loser.price) or 1.0)


def _blaming(loser: Loser, effects: tuple[RuleEffect, ...]) -> Loser:
    """Add the rules that alone keep the bid out; those that merely shift its level are not blamed."""
    decisive = [each.rule for each in effects if each.wins or loser.proof == "never"]
    if not decisive:
        return loser
    causes = dict.fromkeys([*(cause for cause in loser.causes if cause != "combination"), "rule"])
    return replace(
        loser, causes=tuple(causes), rules=tuple(dict.fromkeys([*loser.rules, *decisive]))
    )
