"""A simulation as a report."""

from __future__ import annotations

from collections.abc import Callable

from lotwise.reports.content import (
    Bars,
    Chart,
    Column,
    Document,
    Kind,
    Lines,
    Section,
    Series,
    Table,
)
from lotwise.reports.wording import counted, percent
from lotwise.rounds.simulation.results import Round, Run, Simulation, mean

_CHARTED = 6
_ENDINGS = {
    "rounds": "it had had all its rounds",
    "deadline": "its deadline came",
    "quiet": "no new bid came",
    "still": "the award stood still",
}


def simulation_document(simulation: Simulation) -> Document:
    money = "Revenue" if simulation.direction == "sell" else "Cost"
    runs = {
        summary.format: [run for run in simulation.runs if run.format == summary.format]
        for summary in simulation.summaries
    }
    sections = [
        _comparison(simulation, runs, money),
        *(_course(each[0], money, brief=len(runs) == 1) for each in runs.values()),
        _growth(simulation, money),
    ]
    title = simulation.name or "Automatic bidders"
    return Document(
        "Simulation", title, _headline(simulation), sections, currency=simulation.currency
    )


def _headline(simulation: Simulation) -> str:
    rated = [each for each in simulation.summaries if each.efficiency is not None]
    if not rated:
        return "No auction ended with an award that can be set against the best one."
    best = max(rated, key=lambda each: (round(each.efficiency or 0, 6), -each.rounds))
    which = f"The format {best.format}"
    if len(simulation.summaries) > 1:
        which = f"The most efficient format, {best.format},"
    average = f", on average over {best.runs} seeds" if best.runs > 1 else ""
    return (
        f"{which} reaches {percent(best.efficiency or 0)} efficiency in "
        f"{counted(round(best.rounds, 1), 'round')}{average}."
    )


def _columns(**kinds: Kind) -> list[Column]:
    return [Column(name.replace("_", " ").capitalize(), kind) for name, kind in kinds.items()]


def _comparison(simulation: Simulation, runs: dict[str, list[Run]], money: str) -> Section:
    summaries = simulation.summaries
    columns = [
        *_columns(format="text", runs="count", awarded="count", rounds="quantity"),
        Column(money, "money"),
        *_columns(paid="money", profit="money", efficiency="percent", least="percent"),
    ]
    rows = [
        [
            *(each.format, each.runs, each.awarded, round(each.rounds, 1), each.objective),
            *(each.paid, each.profit, each.efficiency, each.least_efficiency),
        ]
        for each in summaries
    ]
    longest = max(len(run.rounds) for run in simulation.runs)

    def by_round(title: str, kind: Kind, value: Callable[[Round], float | None]) -> Chart:
        series = [
            Series(
                name,
                [
                    mean(value(run.rounds[min(at, len(run.rounds) - 1)]) for run in own)
                    for at in range(longest)
                ],
            )
            for name, own in runs.items()
        ]
        note = "Means over the seeds. An auction that has ended keeps its last value."
        return Lines(title, "Round", range(1, longest + 1), series, kind, note=note)

    notes = [
        f"{money} is the award's objective, so it counts unawarded units at their reserve. Profit "
        "is the winners' own, as bid.",
        "Efficiency sets the award, valued at true costs, against the best award at true costs.",
        *simulation.notes,
    ]
    if unproven := sum(not run.optimum_proven for run in simulation.runs):
        notes.append(f"In {counted(unproven, 'run')} the best award at true costs is not proven.")
    charts = [
        by_round(f"{money} by round", "money", lambda each: each.objective),
        by_round("Efficiency by round", "percent", lambda each: each.efficiency),
    ]
    table = Table("Formats", columns, rows, brief=20)
    return Section("Formats", charts=charts, tables=[table], notes=notes)


def _course(run: Run, money: str, *, brief: bool) -> Section:
    rounds, x = run.rounds, [each.round for each in run.rounds]
    cost = [
        Series(money, [each.objective for each in rounds]),
        Series("LP bound", [each.bound for each in rounds]),
        Series("Best at true costs", [run.optimum] * len(x), muted=True),
    ]
    lots = list(dict.fromkeys(lot for each in rounds for lot in each.prices))
    prices = [Series(lot, [each.prices.get(lot) for each in rounds]) for lot in lots[:_CHARTED]]
    wins: dict[str, list[int]] = {}
    for each in rounds:
        for winner in each.winners:
            wins.setdefault(winner, []).append(each.round)
    winners = sorted(wins, key=lambda name: (-wins[name][-1], -len(wins[name])))
    profits = [Series("All winners", [each.profit for each in rounds], muted=True)] + [
        Series(name, [None if r.profits is None else r.profits.get(name, 0.0) for r in rounds])
        for name in winners[: _CHARTED - 1]
    ]
    charts: list[Chart] = [Lines(f"{money} and bound", "Round", x, cost)]
    if prices:
        note = f"The first {_CHARTED} of {len(lots):,} lots." if len(lots) > _CHARTED else ""
        charts.append(Lines("Announced prices", "Round", x, prices, "price", note=note))
    if winners:
        held = [Series("Rounds won", [len(wins[name]) for name in winners])]
        spans = [_spans(wins[name]) for name in winners]
        charts.append(Lines("Winners' profits", "Round", x, profits))
        charts.append(Bars("Rounds won", winners, held, "count", notes=spans))
    table = Table(
        f"Rounds of {run.format}"[:31],
        [
            *_columns(round="count", bidders="count"),
            Column(money, "money"),
            Column("LP bound", "money"),
            *_columns(profit="money", efficiency="percent", winners="text"),
        ],
        [
            [
                *(r.round, r.new_bids, r.objective, r.bound, r.profit, r.efficiency),
                ", ".join(r.winners) or r.status.replace("_", " "),
            ]
            for r in rounds
        ],
        note="Bidders are those who made a new bid.",
        brief=50 if brief else 0,
    )
    lead = f"It ended after {counted(len(x), 'round')}, as {_ENDINGS[run.ended]}."
    title = f"The format {run.format}, seed {run.seed}"
    return Section(title, [lead], charts=charts, tables=[table], brief=brief)


def _spans(rounds: list[int]) -> str:
    """'rounds 1 to 3, 6'."""
    firsts = [each for each in rounds if each - 1 not in rounds]
    lasts = [each for each in rounds if each + 1 not in rounds]
    spans = [f"{a}" if a == b else f"{a} to {b}" for a, b in zip(firsts, lasts, strict=True)]
    return f"round{'s' * (len(rounds) > 1)} {', '.join(spans[:3])}{' ...' * (len(spans) > 3)}"


def _growth(simulation: Simulation, money: str) -> Section:
    means = [(each.format, growth) for each in simulation.summaries for growth in each.growth]
    overall = Table(
        "Growth",
        [
            *_columns(format="text", since_round="count"),
            Column(money, "percent"),
            Column("Profit", "money"),
        ],
        [[name, growth.since, growth.cost, growth.profit] for name, growth in means],
        brief=20,
    )
    moves = Table(
        "Price moves",
        _columns(format="text", since_round="count")
        + _columns(rose="percent", mean_rise="percent", rise_deviation="percent", fell="percent")
        + _columns(mean_fall="percent", fall_deviation="percent", stayed="percent"),
        [
            [
                *(name, growth.since, move.rose, move.mean_rise, move.rise_deviation),
                *(move.fell, move.mean_fall, move.fall_deviation, move.stayed),
            ]
            for name, growth in means
            if (move := growth.prices)
        ],
        note="Over all lots and seeds. A price that was zero and rose has no growth, and is left out.",
        brief=20,
    )
    each_run = Table(
        "Runs",
        [
            *_columns(format="text", seed="text", rounds="count", settled="count"),
            Column("Efficiency", "percent"),
            *(Column(f"{money} since {since}", "percent") for since in (1, 2)),
            *(Column(f"Profit since {since}", "money") for since in (1, 2)),
        ],
        [
            [
                *(
                    run.format,
                    str(run.seed),
                    len(run.rounds),
                    run.settled,
                    run.rounds[-1].efficiency,
                ),
                *[*(growth.cost for growth in run.growth), None, None][:2],
                *[*(growth.profit for growth in run.growth), None, None][:2],
            ]
            for run in simulation.runs
        ],
    )
    lead = "From the first and second rounds to the last, as in Mansouri (2014), Tables 8 and 9."
    tables = [table for table in (overall, moves, each_run) if table.rows]
    return Section("Growth", [lead], tables=tables, brief=bool(means))
