"""`lotwise compare`."""

import re
from typing import Annotated, Any, Literal, cast

import typer

from lotwise.cli import options as shared
from lotwise.cli.cluster import executor_at
from lotwise.cli.output import show_warnings, show_written, summary
from lotwise.cli.progress import LiveLine
from lotwise.cli.terminal import Exit
from lotwise.market.faults import InputError

_FILES = ("comparison.json", "comparison.xlsx", "comparison.html")


def command(
    reading: shared.Reading,
    inputs: shared.Inputs,
    as_json: shared.Json = False,
    out: shared.Out = None,
    scenarios: Annotated[
        list[str] | None,
        typer.Option("--scenario", metavar="NAME", help="Only this scenario. Repeatable."),
    ] = None,
    rule_costs: Annotated[
        bool, typer.Option("--rule-costs", help="Solve once more without each rule.")
    ] = False,
    winners: Annotated[
        str | None,
        typer.Option(metavar="all|2-8|3,5", help="Solve under each of these limits on winners."),
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="How long to search for each award.")
    ] = 60.0,
    gap: shared.Gap = 1e-6,
    threads: shared.Threads = None,
    seed: shared.Seed = 0,
    exclude: shared.Exclude = None,
    rules: shared.Rules = None,
    allow_shortfall: shared.AllowShortfall = False,
    method: shared.Method = "auto",
    cluster: shared.Cluster = None,
) -> None:
    """Solve each scenario beside the unconstrained award and the baseline."""
    from lotwise.reports.comparison import comparison_document
    from lotwise.reports.folder import check_folder, write_document
    from lotwise.scenarios import compare

    limits, files = _limits(winners), [*inputs, *([rules] if rules else [])]
    if out is not None:
        check_folder(out, _FILES, files)
    market = reading.market(inputs, exclude, rules)
    with executor_at(cluster) as executor, LiveLine() as line:
        comparison = compare(
            market,
            scenarios=scenarios or None,
            rule_costs=rule_costs,
            winners=limits,
            time_limit=time_limit,
            gap=gap,
            threads=threads,
            seed=seed,
            method=cast(Any, method),
            allow_shortfall=allow_shortfall,
            executor=executor,
            on_step=line.step,
        )
    show_warnings(comparison.warnings)
    document, written = comparison_document(market, comparison), []
    try:
        if out is not None:
            data, sheets, page = _FILES
            written = write_document(document, out, data, comparison.to_json(), sheets, files, page)
    finally:
        print(comparison.to_json() if as_json else summary(document), flush=True)
    if written:
        show_written(written)
    statuses = {Exit.of(each.status) for each in comparison.scenarios}
    raise typer.Exit(Exit.DONE if Exit.DONE in statuses else max(statuses))


def _limits(text: str | None) -> list[int] | Literal["all"]:
    if text is None:
        return []
    if text.strip().lower() == "all":
        return "all"
    limits: list[int] = []
    for item in text.split(","):
        span = re.fullmatch(r"\s*([0-9]{1,4})\s*(?:-\s*([0-9]{1,4})\s*)?", item)
        if not span or not 1 <= int(span[1]) <= int(span[2] or span[1]):
            raise InputError(
                f"--winners cannot be {text!r}. Give all, or counts such as 2-8 or 3,5,10."
            )
        limits += range(int(span[1]), int(span[2] or span[1]) + 1)
    return limits
