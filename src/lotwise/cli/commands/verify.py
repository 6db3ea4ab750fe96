"""`lotwise verify`."""

import json
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

import lotwise
from lotwise.cli import options as shared
from lotwise.cli.terminal import Exit, harmless
from lotwise.market.faults import InputError


def command(
    reading: shared.Reading,
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT... RESULT.json | LOG",
            help="The market and then a saved result, or the log of a live auction.",
        ),
    ],
    as_json: shared.Json = False,
    exclude: shared.Exclude = None,
    rules: shared.Rules = None,
    scenario: shared.Scenario = None,
    receipts: Annotated[
        list[str] | None,
        typer.Option(
            "--receipt", metavar="HASH", help="A hash that the log must hold. Repeatable."
        ),
    ] = None,
    no_solve: Annotated[
        bool, typer.Option("--no-solve", help="Audit a log's awards, but do not clear them again.")
    ] = False,
) -> None:
    """Recheck a saved result in exact arithmetic, or replay the log of a live auction."""
    from dataclasses import replace

    if len(files) == 1:
        if reading != shared.Reading() or exclude or rules or scenario:
            raise InputError(
                "give the market and then the result: lotwise verify INPUT RESULT.json"
            )
        _verify_log(files[0], receipts or [], solve=not no_solve, as_json=as_json)
    if receipts or no_solve:
        raise InputError("--receipt and --no-solve are for a log: lotwise verify LOG")
    award = lotwise.read_result(files[-1])
    award = replace(award, scenario=scenario or award.scenario)
    market = reading.market(files[:-1], [*(exclude or ()), *award.excluded], rules)
    faults = lotwise.verify(market, award)
    if award.found:
        passed = (
            "Verified: the award keeps every bid's terms and every rule, and its amounts are right."
        )
    else:
        passed = f"The result holds no award to check: its status is {award.status}."
    _conclude({"faults": faults}, passed, as_json)


def _verify_log(path: Path, receipts: list[str], *, solve: bool, as_json: bool) -> NoReturn:
    from dataclasses import asdict

    from lotwise.server.history.offline import verify_log

    verdict = verify_log(path, receipts=receipts, solve=solve)
    _conclude(asdict(verdict), verdict.passed(solve), as_json)


def _conclude(facts: dict[str, Any], passed: str, as_json: bool) -> NoReturn:
    faults = facts["faults"]
    if as_json:
        print(json.dumps({"verified": not faults, **facts}, indent=1))
    else:
        print(harmless("\n".join(f"Fault: {fault}" for fault in faults) or passed))
    raise typer.Exit(Exit.FAULT if faults else Exit.DONE)
