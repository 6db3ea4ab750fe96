"""Bids that give a lane by its two ends, where the buyer's list gives it a name."""

from __future__ import annotations

import re
from dataclasses import replace

from lotwise.files.layouts.layout import Harvest
from lotwise.market.names import Names, key
from lotwise.market.table import Table, Texts


def name_lanes(harvest: Harvest) -> None:
    """'Dayton, OH to Tulsa, OK' becomes the one lot with these ends. If several have, it stays."""
    lots = [table for table in harvest.tables if table.name == "lots" and _has_ends(table)]
    bids = [at for at, t in enumerate(harvest.tables) if t.name == "bids" and _has_ends(t)]
    if not lots or not bids:
        return
    known = Names(name for table in lots for name in table.texts("lot").values)
    by_ends: dict[str, list[str]] = {}
    for table in lots:
        for lot, start, end in zip(
            *map(table.texts, ("lot", "origin", "destination")), strict=True
        ):
            by_ends.setdefault(_bare(f"{start} to {end}"), []).append(lot)

    def named(lane: str) -> str:
        found = [] if lane in known else by_ends.get(_bare(lane), [])
        return found[0] if len(found) == 1 else lane

    for at in bids:
        table = harvest.tables[at]
        given = table.texts("lot")
        names = Texts.of(map(named, given.values))
        if names.values != list(given.values):
            lot = Texts(names.codes[given.codes], names.values)
            harvest.tables[at] = replace(table, columns={**table.columns, "lot": lot})
            harvest.notes.append(f"{table.place()}: lots are matched by origin and destination")


def _has_ends(table: Table) -> bool:
    return all(isinstance(table.columns.get(n), Texts) for n in ("lot", "origin", "destination"))


def _bare(lane: str) -> str:
    return " ".join(re.split(r"[\s,]+", key(lane)))
