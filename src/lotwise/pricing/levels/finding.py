"""Find levels from the cheapest means to the dearest, each for the bids that are still open."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from lotwise.clearing import Cleared
from lotwise.clearing.budget import Budget
from lotwise.clearing.precision import to_the_cent
from lotwise.clearing.resolves import resolve_all
from lotwise.market.arrays import Floats, Ints, marked
from lotwise.market.results.losers import Loser
from lotwise.pricing.levels.bounds import RowPrices, row_prices
from lotwise.pricing.levels.causes import Obstacles, obstacles_of
from lotwise.pricing.levels.knowledge import Knowledge
from lotwise.pricing.levels.losers import as_losers
from lotwise.pricing.levels.offers import losing_offers
from lotwise.pricing.levels.reach import without_spend_rules
from lotwise.pricing.levels.swaps import TIDY_WORK, Swapper
from lotwise.pricing.levels.tasks import Shared, Task, bring_in, settle
from lotwise.solver import Options

_BATCH = 20_000
# A losing bidder with this many open bids gets one solve for them all first.
_MANY_BIDS = 8
# Where time is short, some exact levels are worth more than an unfinished solve for each.
_SHARE_OF_A_BID = 0.1


def winning_levels(
    cleared: Cleared,
    options: Options,
    *,
    bids: Iterable[int] | None = None,
    bidders: Iterable[int] | None = None,
    executor: Executor | None = None,
    on_done: Callable[[int, int], None] | None = None,
) -> tuple[Loser, ...]:
    """All losing bids, or those among these bids and of these bidders, by bidder and bid.

    Those that the time limit does not reach get proven bounds.
    """
    model, market, x = cleared.model, cleared.market, cleared.solution.x
    assert x is not None
    everybody = bids is None and bidders is None
    who = marked(_numbers(bidders), len(market.bidders)) | everybody
    which = marked(_numbers(bids), len(market.bids)) | who[market.bids.bidder]
    offers = losing_offers(model, x, which, who)
    if not len(offers):
        return ()
    budget = Budget(replace(to_the_cent(market, options), start=None, on_progress=None))
    search = _Search(Knowledge(model, x, offers), budget, executor, on_done)
    obstacles = search.swap()
    search.bound()
    search.bring_in_bidders()
    search.settle_bids()
    return as_losers(search.known, obstacles)


def _numbers(given: Iterable[int] | None) -> Ints:
    return np.fromiter(() if given is None else given, dtype=np.int64)


class _Search:
    def __init__(
        self,
        known: Knowledge,
        budget: Budget,
        executor: Executor | None,
        on_done: Callable[[int, int], None] | None,
    ) -> None:
        self.known, self._budget = known, budget
        self._model, self._offers = known.model, known.offers
        self._swapper = Swapper(known.model, known.offers)
        self._tidy = len(known.offers) * known.model.program.columns <= TIDY_WORK
        self._prices: list[RowPrices] = []
        self._spread = partial(resolve_all, executor=executor, on_done=on_done)

    @property
    def _open(self) -> Ints:
        return np.flatnonzero(~self.known.exact)

    def _tidying(self, share: float) -> float:
        """Causes are told best from tidy swaps, so a little time goes to them whatever the limit."""
        return max(share * self._budget.left, 0.5) if self._tidy else 0.0

    def swap(self) -> dict[int, Obstacles]:
        obstacles: dict[int, Obstacles] = {}
        for first in range(0, len(self._offers), _BATCH):
            chosen = np.arange(first, min(first + _BATCH, len(self._offers)))
            swaps = self._swapper.swaps(self.known.x, chosen, tidy_for=self._tidying(0.25))
            self.known.learn_from_swaps(swaps)
            obstacles |= obstacles_of(self._model, swaps, self._offers.bidder)
        return obstacles

    def bound(self) -> None:
        known, program = self.known, self._model.program
        if not len(self._open):
            return
        if not known.reach.plain.all():
            program = without_spend_rules(self._model)
        self._prices = row_prices(self._model, program, known.x, 0.25 * self._budget.left)
        size = 4 * (abs(known.tie) + np.abs(np.nan_to_num(self._offers.price)) + 1)
        enough = np.where(np.isfinite(known.high), known.high, np.minimum(size, known.reach.limit))
        for prices in self._prices:
            known.raise_low(
                np.arange(len(enough)), prices.too_small(self._offers, known.tie, enough)
            )

    def bring_in_bidders(self) -> None:
        """What it costs to let a bidder in at all is a part of the level of each of its bids."""
        known, model, offers = self.known, self._model, self._offers
        chosen = self._open[known.reach.plain[self._open]]
        counts = np.bincount(offers.bidder[chosen], minlength=len(model.market.bidders))
        counts[model.winners(known.x)] = 0
        bidders = (
            np.flatnonzero(counts >= _MANY_BIDS).tolist() if model.draft.winners is not None else []
        )
        options = self._budget.rest(0.4)
        each = _SHARE_OF_A_BID * options.time_limit
        found = self._spread(bring_in, model, bidders, options, shared=self._shared(), each=each)
        for bidder, answer in zip(bidders, found, strict=True):
            bound, change = answer or (-np.inf, None)
            own = chosen[offers.bidder[chosen] == bidder]
            known.raise_low(own, max(bound - known.tie, 0.0) / np.maximum(known.most[own], 1e-12))
            if change is not None:
                known.learn_from_awards([change])
                x: Floats = known.x + change.toarray()[0]
                unused = own[offers.supply[own] @ x == 0]
                known.learn_from_swaps(
                    self._swapper.swaps(x, unused, tidy_for=self._tidying(0.02)), change
                )

    def settle_bids(self) -> None:
        known, chosen = self.known, self._open
        if not len(chosen) or not self._budget.left:
            return
        # Those nearest to winning come first, in case time runs out.
        scale = np.maximum(np.abs(np.nan_to_num(self._offers.price, nan=1.0)), 1e-9)
        chosen = chosen[np.lexsort(((known.low / scale)[chosen], (known.high / scale)[chosen]))]
        chosen = chosen[:_BATCH].tolist()
        room = np.full(len(self._offers), np.inf)
        if self._prices:
            sure = np.isfinite(known.high)
            bound = self._prices[0].with_offer(self._offers, np.where(sure, known.high, 0.0))
            room[sure] = np.maximum(known.tie - bound[sure], 0.0)
        tasks = [
            Task(at, known.low[at], known.high[at], known.change(at), room[at]) for at in chosen
        ]
        options = self._budget.rest()
        each = _SHARE_OF_A_BID * options.time_limit
        answers = self._spread(
            settle, self._model, tasks, options, shared=self._shared(), each=each
        )
        for offer, answer in zip(chosen, answers, strict=True):
            if answer is not None:
                known.record(offer, answer.low, answer.high, answer.change, answer.searched)
        known.learn_from_awards(
            [each.change for each in answers if each and each.change is not None]
        )

    def _shared(self) -> Shared:
        known, none = self.known, np.zeros(0)
        charges = (self._prices[0].penalty, self._prices[0].entry) if self._prices else (none, none)
        return Shared(known.x, self._offers, known.reach, *charges)
