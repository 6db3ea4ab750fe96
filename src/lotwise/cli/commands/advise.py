"""`lotwise advise`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from lotwise.cli import options as shared
from lotwise.cli.output import show_written, summary


def command(
    inputs: shared.Inputs,
    bidder: Annotated[str, typer.Option(metavar="NAME", help="Whom to advise.")],
    as_json: shared.Json = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write the advice, its report and the next bid here."),
    ] = None,
    form: Annotated[
        str | None,
        typer.Option(metavar="packages|functions", help="The kind of bid; by default as the last."),
    ] = None,
    keep_lots: Annotated[
        bool | None,
        typer.Option("--keep-lots/--drop-lots", help="Whether every lot must stay in the bid."),
    ] = None,
    risk: Annotated[
        str | None, typer.Option(metavar="R11..R33", help="A risk attitude, for price functions.")
    ] = None,
    min_profit: Annotated[
        float, typer.Option(metavar="AMOUNT", help="The least net profit.")
    ] = 0.0,
    min_margin: Annotated[
        float | None, typer.Option(metavar="SHARE", help="The least profit over revenue.")
    ] = None,
    min_markup: Annotated[
        float | None, typer.Option(metavar="SHARE", help="The least profit over cost.")
    ] = None,
    method: Annotated[
        str, typer.Option(metavar="closed|program", help="The closed form, or the integer program.")
    ] = "closed",
    *,
    reading: shared.Reading,
) -> None:
    """Give a bidder its best next bid, from its own costs and the announced prices."""
    from lotwise.bidding import advise
    from lotwise.reports.advice import advice_document

    market = reading.market(inputs)
    chosen: dict[str, Any] = {"form": form, "method": method}
    advice = advise(
        market,
        bidder,
        keep_lots=keep_lots,
        risk=risk,
        min_profit=min_profit,
        min_margin=min_margin,
        min_markup=min_markup,
        **chosen,
    )
    document = advice_document(market, advice)
    print(advice.to_json() if as_json else summary(document), flush=True)
    if out is not None:
        from lotwise.files.output import write_file
        from lotwise.reports.folder import check_folder, write_document

        bid = out / "next-bid.json"
        check_folder(out, [bid.name], inputs)
        paths = write_document(
            document, out, "advice.json", advice.to_json(), "advice.xlsx", inputs
        )
        write_file(bid, json.dumps(advice.tables, indent=1) + "\n", inputs)
        show_written([*paths, bid])
