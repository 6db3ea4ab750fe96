"""`lotwise simulate`."""

import json
from functools import partial
from typing import Annotated, Any, cast

import typer

from lotwise.cli import options as shared
from lotwise.cli.cluster import executor_at
from lotwise.cli.output import show_written, summary
from lotwise.cli.progress import LiveLine

_FILES = ("simulation.json", "simulation.xlsx", "report.html")


def command(
    inputs: shared.Inputs,
    auctions: Annotated[
        list[str] | None,
        typer.Option(
            "--auction",
            metavar="NAME",
            help="A format to play: binding, sealed, rank, levels, linear, reduced or lagrangian. "
            "Repeatable.",
        ),
    ] = None,
    options: Annotated[
        list[str] | None,
        typer.Option(
            "--option", metavar="NAME=VALUE", help="An option of each format. Repeatable."
        ),
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="How many auctions of each format.")] = 1,
    seed: shared.Seed = 0,
    margins: Annotated[
        tuple[float, float],
        typer.Option(metavar="LEAST MOST", help="Opening margins, where costs are not given."),
    ] = (0.1, 0.3),
    step: Annotated[
        float, typer.Option(metavar="SHARE", help="How far a losing bid moves in a round.")
    ] = 0.03,
    strategy: Annotated[
        str | None, typer.Option(metavar="advice|undercut", help="How bidders choose their bids.")
    ] = None,
    as_json: shared.Json = False,
    out: shared.Out = None,
    *,
    reading: shared.Reading,
    exclude: shared.Exclude = None,
    rules: shared.Rules = None,
    scenario: shared.Scenario = None,
    cluster: shared.Cluster = None,
) -> None:
    """Let automatic bidders play whole auctions, and compare the formats."""
    from lotwise.reports.folder import check_folder, write_document
    from lotwise.reports.simulation import simulation_document
    from lotwise.rounds.simulation import simulate

    files = [*inputs, *([rules] if rules else [])]
    if out is not None:
        check_folder(out, _FILES, files)
    market = reading.market(inputs, exclude, rules, scenario)
    changes = {name: _value(text) for name, text in shared.pairs("--option", options).items()}
    # Suppliers who bring their costs are those of the thesis, whose auction is then the default.
    usual = "lagrangian" if len(market.tables["costs"]) else "binding"
    with executor_at(cluster) as executor, LiveLine() as line:
        simulation = simulate(
            market,
            *({**changes, "name": name} for name in auctions or [usual]),
            seeds=range(seed, seed + seeds),
            margins=margins,
            step=step,
            strategy=cast(Any, strategy),
            executor=executor,
            on_done=partial(line.step, "auctions"),
        )
    document, text = simulation_document(simulation), simulation.to_json()
    print(text if as_json else summary(document), flush=True)
    if out is not None:
        show_written(write_document(document, out, _FILES[0], text, _FILES[1], files))


def _value(text: str) -> Any:
    """JSON where it is that, else a name, or names separated by semicolons."""
    try:
        return json.loads(text)
    except ValueError:
        return [item.strip() for item in text.split(";")] if ";" in text else text
