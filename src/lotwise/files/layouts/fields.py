"""Match a sheet's headers to a table's columns."""

from __future__ import annotations

from collections.abc import Mapping

from lotwise.files.layouts.layout import Fields, schema_column
from lotwise.files.layouts.vocabulary import compact, meaning
from lotwise.files.sheets.grid import letters
from lotwise.market.cells import word
from lotwise.market.faults import Fault, InputError, Place, listing
from lotwise.market.schema import TABLES

_CHOSEN, _OWN_NAME = -1, 0
_OF_BIDS = ("(total)", "(basis)", "(currency)")
# Of these a sheet may have several, and then none is used.
_MINOR = (*_OF_BIDS, "(minimum)", "bid", "baseline", "incumbent")


def find_headers(wanted: str, headers: list[str]) -> list[list[int]] | None:
    """For each part of 'HEADER+HEADER', the columns that have it. None if a part is absent."""
    for parts in ([wanted], wanted.split("+")):
        found = [
            [at for at, header in enumerate(headers) if header and word(header) == word(part)]
            or [at for at, header in enumerate(headers) if _alike(header, part)]
            for part in parts
        ]
        if all(found):
            return found
    return None


def _alike(header: str, part: str) -> bool:
    return "+" not in part and compact(header) == compact(part) != ""


def field_of(header: str, table: str) -> tuple[str, int]:
    """The table's column that a header stands for, and how surely: the lower the surer."""
    if not header:
        return "", 0
    usual, rank = meaning(header)
    own = [*TABLES[table].columns, *(TABLES["lots"].columns if table == "bids" else ())]
    name = compact(header)
    for column in own:
        if word(header) == column.name:
            # Beside 'Unit Price', a bare 'Price' is the line's total.
            return column.name, rank if (table, column.name) == ("bids", "price") else _OWN_NAME
        if name == column.name.replace("_", "") and not usual:
            return column.name, 1
    if table == "bids" and usual in _OF_BIDS:
        return usual, rank
    if table == "packages" and usual == "(total)":
        return "price", 1
    if table == "packages" and usual == "price" and rank == 1:
        return "", 0  # a unit price is not the price of a package
    if table in ("bids", "lots") and usual == "lots":
        return "lot", 9
    if table == "bids" and name in ("min", "minimum"):
        return "(minimum)", 1
    if table == "bids" and usual == "bid":
        return "", 0  # a 'Bid No.' may be the tender's, and would tie all rows together
    for each in (usual, f"{usual}s"):
        if usual and schema_column(table, each):
            return each, rank
    return "", 0


def candidates(
    headers: list[str], table: str, chosen: Mapping[str, str], among: range | None = None
) -> dict[str, list[tuple[int, ...]]]:
    """For each field its surest columns: several if they are equally sure."""
    among = range(len(headers)) if among is None else among
    visible = [header if at in among else "" for at, header in enumerate(headers)]
    ranked: dict[str, list[tuple[int, tuple[int, ...]]]] = {}
    taken: set[int] = set()
    for name, wanted in chosen.items():
        parts = find_headers(wanted, visible) if schema_column(table, name) else None
        if parts:
            ranked[name] = [(_CHOSEN, columns) for columns in zip(*parts, strict=False)]
            if len(parts) == 1 or name != "lot":
                taken.update(at for part in parts for at in part)
    for at in among:
        name, rank = field_of(headers[at], table)
        if name and at not in taken:
            ranked.setdefault(name, []).append((rank, (at,)))
    return {
        name: [columns for rank, columns in each if rank == min(each)[0]]
        for name, each in ranked.items()
    }


def settle(found: Mapping[str, list[tuple[int, ...]]], headers: list[str], place: Place) -> Fields:
    """One choice for each field, or a refusal that says how to make it."""
    faults = []
    for name, options in found.items():
        if len(options) > 1 and name not in _MINOR:
            shown = [f"{headers[each[0]]!r} (column {letters(each[0])})" for each in options]
            distinct = len({word(headers[each[0]]) for each in options}) > 1
            fix = f'Choose one, as in --column "{name}={headers[options[0][0]]}".'
            message = f"{listing(shown)} could each be the {name}."
            faults.append(Fault(f"{message} {fix if distinct else 'Remove or rename one.'}", place))
    if faults:
        raise InputError(faults)
    return with_minimum({name: each[0] for name, each in found.items() if len(each) == 1})


def with_minimum(fields: Fields) -> Fields:
    """A bare 'Min' is the minimum charge beside a rate per mile, and could be anything elsewhere."""
    minimum = fields.pop("(minimum)", None)
    if minimum and ("rate_per_mile" in fields or "(basis)" in fields):
        fields.setdefault("min_charge", minimum)
    return fields


def having(headers: list[str], usual: str) -> tuple[int, ...]:
    return tuple(at for at, header in enumerate(headers) if header and meaning(header)[0] == usual)


def add_lanes(fields: Fields, headers: list[str]) -> None:
    """'Origin City' and 'Origin State' together are the origin."""
    for side in ("origin", "destination"):
        parts = having(headers, f"({side} part)")
        if side not in fields and parts:
            fields[side] = parts
        elif side in fields and len(fields[side]) == 1:
            # In 'Origin, State, Destination, State' each state belongs to the place before it.
            at = fields[side][0] + 1
            while at < len(headers) and compact(headers[at]) in ("state", "st", "zip", "country"):
                if headers.count(headers[at]) > 1:
                    fields[side] += (at,)
                at += 1


def fallback_lot(fields: Fields, headers: list[str]) -> tuple[int, ...]:
    """What names the lots of a sheet that has no column for it."""
    ends = [
        (*fields.get(side, ()), *having(headers, f"({side} part)"))
        for side in ("origin", "destination")
    ]
    if all(ends):
        return tuple(dict.fromkeys((*ends[0], *ends[1])))
    line, description = having(headers, "(line)")[:1], having(headers, "(description)")[:1]
    # With a row for each bid, 'No.' may count the rows and not the lots.
    return ((description or line) if "bidder" in fields else (line or description)) or ends[1]
