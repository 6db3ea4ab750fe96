"""`lotwise generate`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

import lotwise
from lotwise.cli import options as shared
from lotwise.cli.terminal import note
from lotwise.market.faults import InputError


def command(
    kind: Annotated[str, typer.Argument(help="The kind of market; see --list.")] = "tender",
    lots: Annotated[int | None, typer.Option(metavar="N", help="How many lots.")] = None,
    bidders: Annotated[int | None, typer.Option(metavar="N", help="How many bidders.")] = None,
    bids: Annotated[int | None, typer.Option(metavar="N", help="How many packages.")] = None,
    buyers: Annotated[int | None, typer.Option(metavar="N", help="How many buyers.")] = None,
    demand: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="The most of a lot's demand that a package offers."),
    ] = None,
    options: Annotated[
        list[str] | None,
        typer.Option("--option", metavar="NAME=VALUE", help="Any other option. Repeatable."),
    ] = None,
    seed: shared.Seed = 0,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH",
            help="A .json or .xlsx file, or a folder for CSV. Without it, prints JSON.",
        ),
    ] = None,
    show_list: Annotated[
        bool, typer.Option("--list", help="List the kinds and their options.")
    ] = False,
) -> None:
    """Make a synthetic market of any size, the same for the same seed."""
    from lotwise import samples

    if show_list:
        for name, (summary, defaults) in samples.kinds().items():
            settings = ", ".join(
                f"{option} ({value or 'automatic'})" for option, value in defaults.items()
            )
            print(f"{name}\n  {summary}\n  Options: {settings}")
        return
    flags = {"lots": lots, "bidders": bidders, "bids": bids, "buyers": buyers, "demand": demand}
    given: dict[str, Any] = {name: value for name, value in flags.items() if value is not None}
    further = shared.pairs("--option", options)
    for name in further.keys() & {"kind", "seed", *given}:
        raise InputError(f"--option gives {name}, which is given already. Give it once.")
    market = samples.generate(kind, seed=seed, **given, **further)
    if out is None:
        print(json.dumps(market.to_tables()))
        return
    lotwise.write(market, out)
    sizes = f"{len(market.lots):,} lots, {len(market.bidders):,} bidders"
    sizes += f", {len(market.bids):,} bids" if len(market.bids) else ""
    note(f"Wrote {out}: {sizes}. All of it is synthetic.")
