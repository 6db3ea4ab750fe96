"""`lotwise solve`."""

from typing import Annotated, Any, cast

import typer

from lotwise.cli import options as shared
from lotwise.cli.cluster import executor_at
from lotwise.cli.output import check_output, present
from lotwise.cli.progress import LiveLine
from lotwise.cli.terminal import Exit


def command(
    reading: shared.Reading,
    inputs: shared.Inputs,
    as_json: shared.Json = False,
    out: shared.Out = None,
    notices: Annotated[
        bool, typer.Option("--notices", help="With --out: one notice for each bidder.")
    ] = False,
    time_limit: shared.TimeLimit = 60.0,
    gap: shared.Gap = 1e-6,
    threads: shared.Threads = None,
    seed: shared.Seed = 0,
    exclude: shared.Exclude = None,
    rules: shared.Rules = None,
    scenario: shared.Scenario = None,
    allow_shortfall: shared.AllowShortfall = False,
    method: shared.Method = "auto",
    payments: Annotated[
        str, typer.Option(metavar="bid|vcg|core", help="What winners are paid.")
    ] = "bid",
    prices: Annotated[
        str | None,
        typer.Option(
            metavar="METHOD",
            help="Prices that explain the award: linear, nonlinear, reduced, cuts, marginal or lagrangian.",
        ),
    ] = None,
    price_options: Annotated[
        list[str] | None,
        typer.Option(
            "--price-option",
            metavar="NAME=VALUE",
            help="An option of --prices or --share. Repeatable.",
        ),
    ] = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Give each losing bid's winning level.")
    ] = False,
    share: Annotated[
        str | None,
        typer.Option(metavar="max-gain|min-loss|shapley", help="Split the bill among the buyers."),
    ] = None,
    backups: Annotated[
        int, typer.Option(metavar="N", help="Name this many backup bidders for each lot.")
    ] = 0,
    cluster: shared.Cluster = None,
) -> None:
    """Find the best award, prove how good it is, and audit it."""
    from dataclasses import replace

    from lotwise.outcome import Request, conclude
    from lotwise.solver import Options

    line = LiveLine()
    search = Options(
        time_limit=time_limit,
        gap=gap,
        threads=threads,
        seed=seed,
        method=cast(Any, method),
        on_progress=line.search,
        on_note=line.note,
    )
    # The request checks these choices, in the same words as for the library.
    chosen: dict[str, Any] = {"payments": payments, "prices": prices, "share": share}
    request = Request(
        search,
        allow_shortfall=allow_shortfall,
        price_options=shared.pairs("--price-option", price_options),
        explain=explain,
        backups=backups,
        on_step=line.step,
        **chosen,
    )
    files = [*inputs, *([rules] if rules else [])]
    check_output(out, files, notices=notices)
    market = reading.market(inputs, exclude, rules, scenario)
    market.require_bids()
    with executor_at(cluster) as executor, line:
        award = conclude(market, replace(request, executor=executor))
    present(market, award, as_json=as_json, out=out, inputs=files, notices=notices)
    raise typer.Exit(Exit.of(award.status))
