"""`lotwise convert`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import lotwise
from lotwise.cli import options as shared
from lotwise.cli.terminal import note, warn
from lotwise.market.faults import InputError

if TYPE_CHECKING:
    from lotwise.market.market import Market


def command(
    reading: shared.Reading,
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT... OUTPUT",
            help="The market, then a .json, .xlsx or .mps file, or a folder for CSV tables.",
        ),
    ],
    out: Annotated[
        Path | None, typer.Option("--out", metavar="PATH", help="Another way to give OUTPUT.")
    ] = None,
    exclude: shared.Exclude = None,
    rules: shared.Rules = None,
    scenario: shared.Scenario = None,
    force: Annotated[bool, typer.Option("--force", help="Replace OUTPUT if it exists.")] = False,
) -> None:
    """Write a market as clean tables, or its integer program as MPS."""
    from lotwise.files.output import refuse_overwrite

    inputs, target = (files, out) if out else (files[:-1], files[-1])
    if not inputs:
        raise InputError("give the market and then where to write it: lotwise convert INPUT OUTPUT")
    sources = [*inputs, *([rules] if rules else [])]
    refuse_overwrite(target, sources)
    # With `convert bids/*.xlsx`, the last bidder's file would be taken for the output.
    if len(inputs) > 1 and not out and not force and target.is_file():
        raise InputError(
            f"{target} exists, and may be meant as an input. To replace it, give --force."
        )
    as_mps = target.suffix.lower() == ".mps"
    if scenario and not as_mps:
        raise InputError(
            "--scenario is for MPS: tables keep the rules of all scenarios. Remove it."
        )
    market = reading.market(inputs, exclude, rules, scenario)
    for warning in market.warnings:
        warn(warning)
    if as_mps:
        _export(market, target, sources)
    else:
        lotwise.write(market, target, inputs=sources)
    note(f"Wrote {target}.")


def _export(market: "Market", target: Path, sources: list[Path]) -> None:
    from lotwise.clearing import build
    from lotwise.clearing.kinds.padding import may_pay
    from lotwise.files.mps import write_mps
    from lotwise.files.output import whole_file

    model = build(market)
    with whole_file(target, sources) as file:
        write_mps(model.program, file, maximise=market.settings.selling)
    limited = (market.tables["carriers"].numbers("max_tour_miles") >= 0).any()
    if model.draft.hooks.solvers and (limited or may_pay(market)):
        warn(
            "This program is a relaxation, so its optimum is only a bound: limits on tours, and "
            "rules that reward spend on a cost function, are enforced while solving."
        )
