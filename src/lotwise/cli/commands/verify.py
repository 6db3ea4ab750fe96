"""`lotwise verify`."""

import json
from pathlib import Path
from typing import Annotated

import typer

import lotwise
from lotwise.cli import options as shared
from lotwise.cli.terminal import Exit, harmless
from lotwise.market.faults import InputError


def command(
    files: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT... RESULT.json", help="The market, then a saved result."),
    ],
    as_json: shared.Json = False,
    format: shared.Format = None,
    sheet: shared.Sheet = None,
    columns: shared.Columns = None,
    exclude: shared.Exclude = None,
    rules: shared.Rules = None,
    scenario: shared.Scenario = None,
) -> None:
    """Recheck a saved result against its market, in exact arithmetic."""
    from dataclasses import replace

    if len(files) < 2:
        raise InputError("give the market and then the result: lotwise verify INPUT RESULT.json")
    award = lotwise.read_result(files[-1])
    award = replace(award, scenario=scenario or award.scenario)
    market = shared.read_market(
        files[:-1], format, sheet, columns, [*(exclude or ()), *award.excluded], rules
    )
    faults = lotwise.verify(market, award)
    if award.found:
        passed = (
            "Verified: the award keeps every bid's terms and every rule, and its amounts are right."
        )
    else:
        passed = f"The result holds no award to check: its status is {award.status}."
    if as_json:
        print(json.dumps({"verified": not faults, "faults": faults}, indent=1))
    else:
        print(harmless("\n".join(f"Fault: {fault}" for fault in faults)) or passed)
    raise typer.Exit(Exit.FAULT if faults else Exit.DONE)
