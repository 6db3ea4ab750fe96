"""What simulated auctions came to."""

from __future__ import annotations

import json
import statistics
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from lotwise.market.results.plain import to_plain

FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class Round:
    """`bound` is that of the LP relaxation, and `prices` the first announced vector.

    `profits` are the winners' own, as bid. They and `efficiency` are None where there is no award,
    or a winner could not have supplied what it won.
    """

    round: int
    status: str
    new_bids: int
    refused: int
    total: float | None
    objective: float | None
    bound: float | None
    efficiency: float | None
    prices: dict[str, float]
    winners: tuple[str, ...]
    profits: dict[str, float] | None

    @property
    def profit(self) -> float | None:
        return None if self.profits is None else sum(self.profits.values())


@dataclass(frozen=True)
class Growth:
    """From round `since` to the last: Mansouri (2014), Table 8. Cost and prices grow by shares."""

    since: int
    cost: float | None
    profit: float | None
    prices: dict[str, float]

    @classmethod
    def between(cls, first: Round, last: Round) -> Growth:
        prices = {lot: _growth(price, last.prices.get(lot)) for lot, price in first.prices.items()}
        return cls(
            first.round,
            _growth(first.objective, last.objective),
            None if first.profit is None or last.profit is None else last.profit - first.profit,
            {lot: growth for lot, growth in prices.items() if growth is not None},
        )


@dataclass(frozen=True, kw_only=True)
class Run:
    """One auction. `optimum` is the objective of the best award at true costs.

    `settled` is the thesis's stabilisation round, the first that repeats the objective for good.
    """

    format: str
    seed: int
    ended: str
    settled: int
    optimum: float | None
    optimum_proven: bool
    paid: float | None
    rounds: tuple[Round, ...]
    growth: tuple[Growth, ...]


@dataclass(frozen=True)
class PriceMoves:
    """Over all lots and runs: Mansouri (2014), Table 9. `rose`, `fell` and `stayed` are shares."""

    rose: float
    mean_rise: float | None
    rise_deviation: float | None
    fell: float
    mean_fall: float | None
    fall_deviation: float | None
    stayed: float

    @classmethod
    def of(cls, growths: list[float]) -> PriceMoves | None:
        if not growths:
            return None
        up, down = [g for g in growths if g > 5e-4], [g for g in growths if g < -5e-4]
        rose, fell = len(up) / len(growths), len(down) / len(growths)
        return cls(
            rose, mean(up), _deviation(up), fell, mean(down), _deviation(down), 1 - rose - fell
        )


@dataclass(frozen=True)
class MeanGrowth:
    since: int
    cost: float | None
    profit: float | None
    prices: PriceMoves | None


@dataclass(frozen=True, kw_only=True)
class Summary:
    """One format's means over the seeds. `awarded` counts the runs that ended with an award."""

    format: str
    runs: int
    awarded: int
    rounds: float
    settled: float
    objective: float | None
    paid: float | None
    profit: float | None
    efficiency: float | None
    least_efficiency: float | None
    growth: tuple[MeanGrowth, ...]

    @classmethod
    def of(cls, runs: list[Run]) -> Summary:
        lasts = [run.rounds[-1] for run in runs]
        efficiencies = [last.efficiency for last in lasts if last.efficiency is not None]
        growths = [[g for run in runs for g in run.growth if g.since == since] for since in (1, 2)]
        return cls(
            format=runs[0].format,
            runs=len(runs),
            awarded=sum(last.objective is not None for last in lasts),
            rounds=statistics.fmean(len(run.rounds) for run in runs),
            settled=statistics.fmean(run.settled for run in runs),
            objective=mean(last.objective for last in lasts),
            paid=mean(run.paid for run in runs),
            profit=mean(last.profit for last in lasts),
            efficiency=mean(efficiencies),
            least_efficiency=min(efficiencies, default=None),
            growth=tuple(
                MeanGrowth(
                    each[0].since,
                    mean(g.cost for g in each),
                    mean(g.profit for g in each),
                    PriceMoves.of([move for g in each for move in g.prices.values()]),
                )
                for each in growths
                if each
            ),
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class Simulation:
    """Every run, and a summary for each format. Formats meet the same bidders for the same seed."""

    name: str
    direction: str
    currency: str
    summaries: tuple[Summary, ...]
    runs: tuple[Run, ...]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"format": FORMAT, **to_plain(self)}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    def __repr__(self) -> str:
        return f"<Simulation: {len(self.runs)} runs of {len(self.summaries)} formats>"


def mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.fmean(known) if known else None


def _deviation(values: list[float]) -> float | None:
    return statistics.stdev(values) if len(values) > 1 else None


def _growth(first: float | None, last: float | None) -> float | None:
    if first is None or last is None:
        return None
    return 0.0 if first == last else (last - first) / abs(first) if abs(first) > 1e-9 else None
