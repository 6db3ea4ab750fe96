"""Show a result, and write its files."""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from lotwise.cli.terminal import note, warn
from lotwise.market.faults import InputError, listing

if TYPE_CHECKING:
    from lotwise.market.award import Award
    from lotwise.market.market import Market
    from lotwise.reports.content import Document

_MOST_WARNINGS = 20
_WIDTH_OF_FILES = 200


def check_output(out: Path | None, inputs: Sequence[Path], *, notices: bool = False) -> None:
    """Refuse an unusable folder before the search, not after it."""
    if out is not None:
        from lotwise.reports.folder import AWARD_FILES, NOTICES, check_folder

        check_folder(out, [*AWARD_FILES, *[NOTICES] * notices], inputs)
    elif notices:
        raise InputError("--notices needs a folder to write to. Add --out DIR.")


def present(
    market: Market,
    award: Award,
    *,
    as_json: bool,
    out: Path | None,
    inputs: Sequence[Path],
    notices: bool = False,
    document: Document | None = None,
) -> None:
    """For an award straight from `solve` or `conclude`, which have audited it."""
    from lotwise.reports.documents import award_document

    show_warnings(award.warnings)
    if as_json and out is None:
        print(award.to_json())
        return
    document, written = document or award_document(market, award, audited=True), []
    try:
        if out is not None:
            from lotwise.reports.folder import write_award

            written = write_award(market, award, document, out, notices, inputs)
    finally:
        # A full disk must not cost the answer of a long search.
        print(award.to_json() if as_json else summary(document), flush=True)
    if out is not None:
        show_written(written)
        _warn_of_leftovers(out, written)


def summary(document: Document) -> str:
    """The document in brief, to suit standard output."""
    from lotwise.reports.render.text import to_text

    if not sys.stdout.isatty():
        return to_text(document, width=_WIDTH_OF_FILES)
    styled = not os.environ.get("NO_COLOR") and os.environ.get("TERM", "dumb") != "dumb"
    width = max(shutil.get_terminal_size().columns, 40)
    return to_text(document, width=width, styled=styled)


def show_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings[:_MOST_WARNINGS]:
        warn(warning)
    if len(warnings) > _MOST_WARNINGS:
        warn(f"{len(warnings) - _MOST_WARNINGS:,} more are in the JSON result and the report.")


def show_written(paths: Sequence[Path]) -> None:
    note(f"\nWrote {listing(paths)}.")


def _warn_of_leftovers(out: Path, written: Sequence[Path]) -> None:
    from lotwise.reports.folder import NOTICES, STATEMENTS

    for folder in (out / NOTICES, out / STATEMENTS):
        if folder.is_dir() and folder not in written:
            warn(f"{folder} is from an earlier run, and may not match this award.")
