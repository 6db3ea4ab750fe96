"""Clearing a round, as a job that can run in another process."""

from __future__ import annotations

import threading
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lotwise.clearing import Cleared, clear, restore
from lotwise.market.award import Award
from lotwise.market.names import key
from lotwise.market.results.allocation import Awarded
from lotwise.outcome import Request, follow_up
from lotwise.pricing.options import options_of, read_options
from lotwise.rounds.events import require_turn
from lotwise.rounds.state import Result, State
from lotwise.solver import Options, Progress


@dataclass(frozen=True)
class Job:
    """The clearing that a state waits for. It pickles, and running it twice does no harm."""

    state: State

    @classmethod
    def of(cls, state: State) -> Job:
        require_turn(state, "cleared")
        # Only the final clearing reads the bids behind the last result.
        last = [
            replace(each, books=each.books if state.final else {}) for each in state.results[-1:]
        ]
        return cls(replace(state, results=tuple(last)))

    def run(
        self,
        *,
        threads: int | None = None,
        executor: Executor | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        stop: threading.Event | None = None,
    ) -> dict[str, Any]:
        """The outcome as plain JSON, for `decide.cleared`."""
        state, format = self.state, self.state.format
        options = Options(
            format.time_limit, format.gap, threads=threads, on_progress=on_progress, stop=stop
        )
        share = format.share if state.final else None
        read = read_options(format.price_options, format.prices, format.share)
        request = Request(
            options,
            format.allow_shortfall,
            payments=format.payments if state.final else "bid",
            prices=format.prices,
            price_options=options_of(format.prices or "", read) | options_of(share or "", read),
            explain="levels" in format.feedback,
            share=share,
            executor=executor,
        )
        award, kept = self._award(request)
        award = replace(award, warnings=tuple(dict.fromkeys(award.warnings)))
        return {"job": state.job, "award": award.to_dict(), "kept": kept}

    def _award(self, request: Request) -> tuple[Award, bool]:
        state, last = self.state, self._comparable()
        if last is not None and state.final and last.award.stopped not in ("failed", "interrupted"):
            # The award that was shown is the one that is made final, even among equals.
            if not last.award.found:
                return last.award, True
            bare = replace(last.award, prices=None, losers=None)
            return follow_up(restore(last.market(), bare), request), True
        market = state.market()
        if not market.bid_on.any():
            return Award(
                status="no_solution",
                stopped="no_bids",
                direction=market.settings.direction,
                scenario=market.scenario,
                allow_shortfall=request.allow_shortfall,
                warnings=("No bids stand, so there is no award.",),
            ), False
        cleared = clear(
            market, request.options, allow_shortfall=request.allow_shortfall, start=self._start()
        )
        if last is not None and state.format.bids == "binding" and _worse(cleared, last.award):
            warning = f"The bids of round {state.round} gave no award as good as this earlier one."
            return replace(last.award, warnings=(*last.award.warnings, warning)), True
        return follow_up(cleared, request), False

    def _comparable(self) -> Result | None:
        """The last result, unless the organiser has since changed what an award must meet."""
        state, last = self.state, self.state.result
        if last is None or last.tender.tables != state.tender.tables:
            return None
        same = key(last.award.scenario or "") == key(state.format.scenario or "")
        return last if same and last.award.allow_shortfall == state.format.allow_shortfall else None

    def _start(self) -> Award | None:
        """The last award, under the names that its bids have now."""
        lines = tuple(
            Awarded(bidder, bid, lot, units)
            for bidder, book in self.state.books.items()
            for (bid, lot), units in book.held.items()
        )
        last = self.state.award
        if last is None or not lines:
            return None
        return replace(last, status="feasible", awards=lines)


def _worse(cleared: Cleared, last: Award) -> bool:
    """A lower price can break a rule on spend, and a first bid on a lot can make it unfillable.

    Filling more of the lots that must be filled counts as better, whatever it costs.
    """
    if not (last.found and cleared.award.found):
        return last.found
    lots, settings = cleared.market.lots, cleared.market.settings
    required = np.isnan(lots.reserve) & (not settings.selling)

    def merit(award: Award) -> tuple[float, float]:
        short = sum(
            each.quantity for each in award.unawarded if required[lots.names.find(each.lot)]
        )
        return round(short, 6), settings.sign * (award.objective or 0.0)

    # A finer price anywhere changes how objectives are rounded, by up to half a cent.
    short, objective = merit(last)
    return merit(cleared.award) > (short, objective + 0.005)
