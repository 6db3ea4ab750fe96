"""`lotwise demo`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import lotwise
from lotwise.cli import options as shared
from lotwise.cli.output import check_output, present
from lotwise.cli.progress import LiveLine
from lotwise.cli.terminal import Exit, note, warn
from lotwise.market.faults import InputError

if TYPE_CHECKING:
    from lotwise.market.market import Market


def command(
    name: Annotated[str, typer.Argument(help="Which demo; see --list.")] = "freight",
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Write the input, result and reports here.")
    ] = Path("lotwise-demo"),
    as_json: shared.Json = False,
    show_list: Annotated[bool, typer.Option("--list", help="List the demos.")] = False,
) -> None:
    """Award a bundled market, and write its report."""
    from dataclasses import replace

    from lotwise import samples
    from lotwise.reports.documents import award_document
    from lotwise.reports.side_by_side import scenarios_section
    from lotwise.scenarios import compare

    if show_list:
        demos = samples.list_demos()
        for each, summary in demos.items():
            print(f"{each:<{max(map(len, demos))}}  {summary}")
        return
    demo = samples.load_demo(name)
    check_output(out, ())
    with LiveLine() as line:
        award = lotwise.solve(demo.market, on_progress=line.search, **demo.options)
        document = award_document(demo.market, award, audited=True)
        if demo.market.scenarios and award.found:
            # These solves are too short to repay starting other processes.
            scenarios = scenarios_section(demo.market, compare(demo.market, threads=1))
            sections = list(document.sections)
            sections.insert([each.title for each in sections].index("Lots"), scenarios)
            document = replace(document, sections=sections)
    source = out / f"{demo.name}.xlsx"
    _save_input(demo.market, source)
    present(demo.market, award, as_json=as_json, out=out, inputs=(), document=document)
    note(
        f"Open {out / 'report.html'}. The bids are in {source}: change them, and run `lotwise solve` on it."
    )
    raise typer.Exit(Exit.of(award.status))


def _save_input(market: "Market", path: Path) -> None:
    """One that is there already may hold the user's changes."""
    if not path.exists():
        lotwise.write(market, path)
        return
    try:
        same = lotwise.read(path).to_tables() == market.to_tables()
    except InputError:
        same = False
    if not same:
        warn(f"{path} differs from the demo, and is left as it is. Delete it to get it anew.")
