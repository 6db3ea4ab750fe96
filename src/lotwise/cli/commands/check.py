"""`lotwise check`."""

import json
from dataclasses import asdict
from typing import Any

import typer

from lotwise.cli import options as shared
from lotwise.cli.terminal import Exit, harmless, note, warn
from lotwise.market.faults import InputError


def command(
    reading: shared.Reading,
    inputs: shared.Inputs,
    as_json: shared.Json = False,
    exclude: shared.Exclude = None,
    rules: shared.Rules = None,
    scenario: shared.Scenario = None,
) -> None:
    """List all of a market's faults; or say what was understood, and warn of likely slips."""
    from lotwise.files import check

    try:
        market = reading.market(inputs, exclude, rules, scenario)
        if len(market.tables["model_variables"]):  # only building shows an unbounded model
            from lotwise.clearing import build

            build(market)
    except InputError as error:
        for fault in error.faults:
            note(f"Error: {fault}")
        if as_json:
            faults = [{"message": each.message, **asdict(each.place)} for each in error.faults]
            _print_json(valid=False, faults=faults, warnings=[], understood=[], counts={})
        else:
            print(f"{_count(len(error.faults), 'fault')} to fix.")
        raise typer.Exit(Exit.BAD_INPUT) from None
    warnings, packages = check(market), int(market.bids.package.sum())
    counts = {
        "lots": len(market.lots),
        "bidders": int(market.bidding.sum()),
        "unit_bids": len(market.bids) - packages,
        "packages": packages,
        "rules": len(market.all_rules),
        "scenarios": len(market.scenarios),
    }
    if as_json:
        _print_json(
            valid=True, faults=[], warnings=warnings, understood=market.notes, counts=counts
        )
        return
    for warning in warnings:
        warn(warning)
    sizes = ", ".join(_count(n, name[:-1].replace("_", " ")) for name, n in counts.items() if n)
    kind = "A sale" if market.settings.selling else "A purchase"
    print(harmless(f"{kind}: {sizes}.\nNo faults, and {_count(len(warnings), 'warning')}."))


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def _print_json(**report: Any) -> None:
    print(json.dumps(report, indent=1))
