"""How the market's tables are laid out for editing in a browser. Columns come from the schema."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from lotwise.market.schema import TABLES
from lotwise.rounds.book import OWN_TERMS

# For each table: what a row is called, and the columns that are always shown, in order.
_EVERYDAY = {
    "bids": ("tier", ("lot", "min_quantity", "max_quantity", "price", "fixed_cost", "group")),
    "packages": ("package", ("lots", "price", "group")),
    "discounts": ("discount", ("measure", "threshold", "percent", "lots")),
    "bidders": ("term", OWN_TERMS),
    "rules": ("rule", ("rule", "measure", "bidders", "lots", "per", "min", "max", "penalty")),
    "adjustments": ("bonus or malus", ("percent", "bidders", "lots")),
}
_DETAILS: dict[tuple[str, str], dict[str, Any]] = {
    ("bids", "lot"): {"list": "lot-names", "wide": True},
    ("bids", "min_quantity"): {"title": "From units", "example": "0"},
    ("bids", "max_quantity"): {"title": "To units", "example": "all"},
    ("bids", "price"): {"title": "Unit price"},
    ("packages", "lots"): {"wide": True, "example": "A; B*4"},
    ("packages", "price"): {"title": "Total price"},
    ("discounts", "lots"): {"example": "all"},
    ("rules", "rule"): {"title": "Name"},
    ("rules", "bidders"): {"example": "all"},
    ("rules", "lots"): {"example": "all"},
    ("rules", "min"): {"kind": "number"},
    ("rules", "max"): {"kind": "number"},
}


def grid(table: str, always: Iterable[str] = ()) -> dict[str, Any]:
    spec = TABLES[table]
    names = [column.name for column in spec.columns if column.name not in ("bidder", "submitted")]
    noun, usual = _EVERYDAY.get(table, ("row", tuple(names)))
    shown = [*usual, *always]
    columns = [
        {"name": name, "kind": column.kind, "help": column.help, "choices": column.choices}
        | {"rare": name not in shown, **_DETAILS.get((table, name), {})}
        for name in dict.fromkeys([*shown, *names])
        if (column := spec.column(name))
    ]
    return {"table": table, "noun": noun, "help": spec.help, "columns": columns}
