"""The options that several commands share."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import lotwise
from lotwise.cli.terminal import note
from lotwise.market.faults import InputError

if TYPE_CHECKING:
    from lotwise.market.market import Market

Inputs = Annotated[
    list[Path],
    typer.Argument(
        metavar="INPUT...", help="Workbooks, CSV files, folders, JSON, CATS or OR-Library files."
    ),
]
Format = Annotated[
    str | None,
    typer.Option("--format", metavar="cats|scp|rail|spp", help="The format of a benchmark file."),
]
Sheet = Annotated[
    list[str] | None,
    typer.Option("--sheet", metavar="NAME", help="A sheet that holds bids. Repeatable."),
]
DecimalMark = Annotated[
    str | None,
    typer.Option(
        "--decimal", metavar="point|comma", help="The decimal mark, where a file leaves it open."
    ),
]
Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The encoding of text files, such as cp1252."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="FIELD=HEADER[+HEADER]", help="Which column holds a field. Repeatable."
    ),
]
Exclude = Annotated[
    list[str] | None,
    typer.Option("--exclude", metavar="BIDDER", help="Leave a bidder out. Repeatable."),
]
Rules = Annotated[
    Path | None,
    typer.Option("--rules", metavar="FILE", help="Add these rules to the market's own."),
]
Scenario = Annotated[
    str | None, typer.Option("--scenario", metavar="NAME", help="Apply this scenario's rules too.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Out = Annotated[
    Path | None, typer.Option("--out", metavar="DIR", help="Write the result and its reports here.")
]
TimeLimit = Annotated[
    float, typer.Option("--time-limit", metavar="SECONDS", help="How long to search.")
]
Gap = Annotated[
    float,
    typer.Option("--gap", metavar="SHARE", help="Stop once proven within this share of the best."),
]
Threads = Annotated[
    int | None,
    typer.Option("--threads", metavar="N", help="How many cores to use; all by default."),
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="The seed of random choices.")]
Method = Annotated[
    str, typer.Option("--method", metavar="auto|mip|heuristic|lagrangian", help="How to search.")
]
AllowShortfall = Annotated[
    bool,
    typer.Option("--allow-shortfall", help="Award as much as can be, then as cheaply as can be."),
]
Cluster = Annotated[
    str | None,
    typer.Option("--cluster", metavar="ADDRESS", help="Run re-solves on this Dask scheduler."),
]


def pairs(flag: str, items: list[str] | None) -> dict[str, str]:
    """The values of a repeatable NAME=VALUE option."""
    found: dict[str, str] = {}
    for item in items or ():
        name, equals, value = (part.strip() for part in item.partition("="))
        if not (name and equals and value):
            raise InputError(f"{flag} {item!r} is not of the form NAME=VALUE, such as lot=Lane.")
        if found.setdefault(name, value) != value:
            raise InputError(f"{flag} gives {name!r} twice. Give it once.")
    return found


@dataclass(frozen=True)
class Reading:
    """How to read the inputs. A command with a parameter `reading` gets each field as an option."""

    format: Format = None
    sheet: Sheet = None
    columns: Columns = None
    decimal: DecimalMark = None
    encoding: Encoding = None

    def market(
        self,
        inputs: list[Path],
        exclude: list[str] | None = None,
        rules: Path | None = None,
        scenario: str | None = None,
    ) -> Market:
        """Read the market, and say what was understood."""
        market = lotwise.read(
            *inputs,
            format=self.format,
            sheet=self.sheet or None,
            columns=pairs("--column", self.columns),
            decimal=self.decimal,
            encoding=self.encoding,
            exclude=exclude or (),
            rules=rules,
        )
        for line in market.notes:
            note(line)
        return market.in_scenario(scenario)
