"""`lotwise explain`."""

from pathlib import Path
from typing import Annotated

import typer

import lotwise
from lotwise.cli import options as shared
from lotwise.cli.cluster import executor_at
from lotwise.cli.progress import LiveLine
from lotwise.cli.terminal import Exit, complain, harmless
from lotwise.market.faults import InputError


def command(
    inputs: shared.Inputs,
    reading: shared.Reading,
    bidder: Annotated[
        str | None, typer.Option(metavar="NAME", help="The bidder to explain.")
    ] = None,
    bid: Annotated[str | None, typer.Option(metavar="NAME", help="Only this bid.")] = None,
    for_bidder: Annotated[
        bool, typer.Option("--for-bidder", help="The bidder's version: no rival, reserve or rule.")
    ] = False,
    result: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Explain this result.json, not a new award.")
    ] = None,
    as_json: shared.Json = False,
    time_limit: shared.TimeLimit = 60.0,
    threads: shared.Threads = None,
    exclude: shared.Exclude = None,
    rules: shared.Rules = None,
    scenario: shared.Scenario = None,
    allow_shortfall: shared.AllowShortfall = False,
    cluster: shared.Cluster = None,
) -> None:
    """Say why a bid or bidder lost, and the price that would have won."""
    from functools import partial

    from lotwise.clearing.precision import to_the_cent
    from lotwise.outcome import Request, conclude
    from lotwise.pricing.levels import explain
    from lotwise.pricing.levels.explaining import find_bidder
    from lotwise.solver import Options

    if bidder is None and bid is None:
        raise InputError("name what to explain: --bidder NAME, --bid NAME, or both.")
    line = LiveLine()
    market = reading.market(inputs, exclude, rules, scenario)
    market.require_bids()
    if bidder is not None:
        find_bidder(market, bidder)  # before the search, not after it
    options = Options(time_limit, threads=threads, on_progress=line.search, on_note=line.note)
    request = Request(to_the_cent(market, options), allow_shortfall)
    with executor_at(cluster) as executor, line:
        award = lotwise.read_result(result) if result else conclude(market, request)
        if award.stopped == "interrupted" and not result:
            raise KeyboardInterrupt
        if not award.found:
            why = award.conflict.reason if award.conflict and not for_bidder else ""
            complain(f"there is no award to explain: its status is {award.status}. {why}".strip())
            raise typer.Exit(Exit.of(award.status))
        explanation = explain(
            market,
            award,
            bidder,
            bid,
            for_bidder=for_bidder,
            time_limit=time_limit,
            threads=threads,
            executor=executor,
            on_done=partial(line.step, "winning levels"),
        )
    print(explanation.to_json() if as_json else harmless(_wrapped(str(explanation))))


def _wrapped(text: str) -> str:
    import shutil
    import sys
    import textwrap

    if not sys.stdout.isatty():
        return text
    width = min(shutil.get_terminal_size().columns, 100)
    return "\n".join(textwrap.fill(paragraph, width) for paragraph in text.split("\n"))
