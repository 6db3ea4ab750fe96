"""A result as data frames and as notebook tables."""

from __future__ import annotations

import importlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from html import escape
from typing import TYPE_CHECKING, Any

from lotwise.market.faults import InputError, figure, listing, suggestion
from lotwise.market.results.allocation import Awarded, RuleResult, Unawarded, Winner
from lotwise.market.results.backups import Backup
from lotwise.market.results.losers import Loser
from lotwise.market.results.plain import to_plain
from lotwise.market.results.tours import Tour

if TYPE_CHECKING:
    from lotwise.market.award import Award

Columns = dict[str, list[Any]]
_SHOWN_ROWS = 15


def to_frame(award: Award, table: str, library: str) -> Any:
    return frame_of(_tables(award), table, library)


def to_html(award: Award) -> str:
    heading = f"Award, {award.status.replace('_', ' ')}"
    if award.total is not None:
        heading += f": total {figure(award.total)}"
    if award.status == "feasible":
        heading += ", not proven optimal" + (f" (gap {award.gap:.3%})" if award.gap else "")
    said = [award.conflict.reason] if award.conflict else []
    return html_of(heading, _tables(award), [*said, *award.warnings])


def _tables(award: Award) -> dict[str, Columns]:
    vectors = list(enumerate(award.prices.vectors if award.prices else (), 1))
    shares, conflict = award.shares, award.conflict
    clash = {"rule": conflict.rules, "lot": conflict.lots} if conflict else {}
    return {
        "bidders": columns_of(Winner, award.bidders),
        "awards": columns_of(Awarded, award.awards),
        "unawarded": columns_of(Unawarded, award.unawarded),
        "rules": columns_of(RuleResult, award.rules),
        "backups": columns_of(Backup, award.backups),
        "tours": columns_of(Tour, award.tours),
        "losers": columns_of(Loser, award.losers or ()),
        "prices": _by_column(
            ("vector", "lot", "price"),
            ((at, *item) for at, vector in vectors for item in vector.lots.items()),
        ),
        "group_prices": _by_column(
            ("vector", "group", "price"),
            ((at, *item) for at, vector in vectors for item in vector.groups.items()),
        ),
        "shares": _by_column(("buyer", "amount"), shares.buyers.items() if shares else ()),
        "lot_shares": _by_column(("lot", "amount"), shares.lots.items() if shares else ()),
        "conflict": _by_column(
            ("kind", "name"), ((kind, name) for kind, names in clash.items() for name in names)
        ),
    }


def _by_column(names: Sequence[str], records: Iterable[Sequence[Any]]) -> Columns:
    rows = list(records)
    return {name: [row[at] for row in rows] for at, name in enumerate(names)}


def columns_of(kind: Any, rows: Sequence[Any], omit: str = "") -> Columns:
    """Rows of one dataclass, by column. An optional field that no row has is left out."""
    return {
        field.name.removesuffix("_"): [to_plain(getattr(row, field.name)) for row in rows]
        for field in fields(kind)
        if field.name != omit
        and not (
            field.metadata.get("optional")
            and all(getattr(row, field.name) == field.default for row in rows)
        )
    }


def frame_of(tables: Mapping[str, Columns], table: str, library: str) -> Any:
    if table not in tables:
        hint = suggestion(table, tables)
        raise InputError(f"unknown table {table!r}.{hint} The tables are {listing(tables, 20)}.")
    if library not in ("pandas", "polars"):
        raise InputError(f"library cannot be {library!r}. Choose pandas or polars.")
    try:
        module = importlib.import_module(library)
    except ImportError as error:
        raise ImportError(f"a data frame needs {library}: pip install {library}") from error
    # polars takes a column's type from its first cell, and whole quantities are ints.
    lenient = {"strict": False} if library == "polars" else {}
    return module.DataFrame(tables[table], **lenient)


def html_of(heading: str, tables: Mapping[str, Columns], notes: Sequence[str]) -> str:
    """Plain tables, which the notebook styles. The first two are open."""
    parts = [f"<p><b>{escape(heading)}</b></p>"]
    parts += [f"<p>{escape(note)}</p>" for note in notes[:_SHOWN_ROWS] if note]
    filled = {name: columns for name, columns in tables.items() if next(iter(columns.values()))}
    for at, (name, columns) in enumerate(filled.items()):
        count = len(next(iter(columns.values())))
        size = f"the first {_SHOWN_ROWS} of " * (count > _SHOWN_ROWS) + f"{count:,}"
        head = "".join(f"<th>{escape(column)}</th>" for column in columns)
        rows = zip(*(cells[:_SHOWN_ROWS] for cells in columns.values()), strict=True)
        body = "".join(f"<tr>{''.join(map(_cell, row))}</tr>" for row in rows)
        parts.append(
            f"<details{' open' * (at < 2)}><summary>{name} ({size})</summary>"
            f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></details>"
        )
    # The classes keep a notebook from typesetting what lies between two dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _cell(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f'<td style="text-align:right">{figure(value)}</td>'
    text = (
        f"({len(value):,})"
        if isinstance(value, list | dict)
        else ""
        if value is None
        else str(value)
    )
    return f'<td style="text-align:left">{escape(text)}</td>'
