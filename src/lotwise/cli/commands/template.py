"""`lotwise template`."""

from pathlib import Path
from typing import Annotated

import typer

from lotwise.cli import options as shared
from lotwise.cli.terminal import note
from lotwise.market.faults import InputError, listing


def command(
    reading: shared.Reading,
    lots: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[LOTS]...", help="A list of lots, or a market, to ask bids for."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="By default market.xlsx, or with LOTS bid-sheet.xlsx."),
    ] = None,
    bidder: Annotated[
        str | None, typer.Option(metavar="NAME", help="Make the bid sheet out to this bidder.")
    ] = None,
    prefill: Annotated[
        bool, typer.Option("--prefill", help="Fill in that bidder's own bids, for a new round.")
    ] = False,
    show: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN", help="Show bidders this column of the lots. Repeatable."),
    ] = None,
    all_tables: Annotated[
        bool, typer.Option("--all-tables", help="Give the buyer's workbook every table.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write a blank workbook for the buyer or, from a list of lots, a bid sheet for suppliers."""
    from lotwise import files
    from lotwise.files.output import refuse_overwrite, write_file

    lots = lots or []
    if not out and len(lots) == 1 and lots[0].suffix.lower() == ".xlsx" and not lots[0].exists():
        out, lots = lots[0], []
    if not lots and (bidder or prefill or show):
        raise InputError("a bid sheet needs its lots: lotwise template LOTS --out bid-sheet.xlsx")
    name = "bid-sheet.xlsx" if lots else "market.xlsx"
    target = out / name if out and (out.is_dir() or not out.suffix) else out or Path(name)
    if target.suffix.lower() != ".xlsx":
        raise InputError(f"{target}: a template is a workbook. Give a name that ends in .xlsx.")
    refuse_overwrite(target, lots)
    if target.exists() and not force:
        raise InputError(
            f"{target} exists, and may have been filled in. To replace it, give --force."
        )
    if not lots:
        write_file(target, files.buyer_workbook(all_tables=all_tables))
        note(
            f"Wrote {target}, a blank workbook for the buyer. Its first sheet says how to fill it in."
        )
        return
    market = reading.market(lots)
    write_file(target, files.bid_sheet(market, bidder, prefill=prefill, show=show or ()), lots)
    shown = files.public_lot_columns(market, show or ())
    note(
        f"Wrote {target}, a bid sheet for {len(market.lots):,} lots. It shows {listing(shown, 30)}."
    )
    if withheld := [name for name in market.lots.table.columns if name not in shown]:
        note(f"It does not show {listing(withheld, 30)}.")
