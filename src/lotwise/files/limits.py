"""How large an input may be."""

from __future__ import annotations

from dataclasses import dataclass

from lotwise.market.faults import Fault, InputError, Place

_WHAT = {
    "file_bytes": "bytes in a file",
    "unpacked_bytes": "bytes in a workbook once unpacked",
    "sheets": "sheets in a workbook",
    "rows": "rows in a file",
    "columns": "columns in a sheet",
    "cells": "cells in a file",
    "cell_characters": "characters in a cell",
    "nesting": "levels of nesting",
}


@dataclass(frozen=True)
class Limits:
    """The most that one file may hold. Cells are counted up to the last filled row and column."""

    file_bytes: int = 500_000_000
    unpacked_bytes: int = 2_000_000_000
    sheets: int = 1_000
    rows: int = 5_000_000
    columns: int = 5_000
    cells: int = 60_000_000
    cell_characters: int = 1_000_000
    nesting: int = 32

    def hold(
        self, limit: str, count: int, place: Place, fix: str = "Split it into several files."
    ) -> None:
        """Refuse a `count` that is over the limit of this name."""
        most = getattr(self, limit)
        if count > most:
            message = f"too large: over the limit of {most:,} {_WHAT[limit]}. {fix}"
            raise InputError(Fault(message, place))
