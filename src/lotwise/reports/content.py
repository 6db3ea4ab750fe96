"""What a report says, as plain data. All text is plain: the renderers escape it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

# `money` is an amount, `price` a unit price, which may be finer, `quantity` a number with
# the decimals it needs, `count` a whole number, and `percent` a share, 0.3 for 30%.
Kind = Literal["text", "money", "price", "quantity", "count", "percent"]
Tone = Literal["plain", "good", "caution", "bad"]


@dataclass(frozen=True)
class Value:
    """A cell whose kind is not its column's."""

    value: float | None
    kind: Kind


# None is blank, and text is shown as it is in a column of any kind.
Cell = str | float | None | Value


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind = "text"


@dataclass(frozen=True)
class Table:
    """In a workbook, a sheet named after the title. Put the rows that matter most first.

    The terminal shows the first `brief` rows, and none if that is 0. `total` is a last row.
    """

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    _: KW_ONLY
    total: Sequence[Cell] | None = None
    note: str = ""
    brief: int = 0

    @classmethod
    def of(
        cls,
        title: str,
        columns: Iterable[tuple[str, Kind, Sequence[Cell] | None]],
        *,
        total: Mapping[str, Cell] | None = None,
        note: str = "",
        brief: int = 0,
    ) -> Table:
        """From each column's name, kind and cells; one without cells is left out."""
        kept = [(Column(name, kind), cells) for name, kind, cells in columns if cells is not None]
        rows = list(zip(*(cells for _, cells in kept), strict=True))
        last = [total.get(column.name) for column, _ in kept] if total and len(rows) > 1 else None
        return cls(title, [column for column, _ in kept], rows, total=last, note=note, brief=brief)


@dataclass(frozen=True)
class Figure:
    """A key figure, with a few words under it."""

    label: str
    value: str | float | None
    kind: Kind = "money"
    note: str = ""
    tone: Tone = "plain"


@dataclass(frozen=True)
class Series:
    """One value, or None, for each label or x of its chart. `muted` is for a yardstick."""

    name: str
    values: Sequence[float | None]
    muted: bool = False


@dataclass(frozen=True)
class Bars:
    """Horizontal bars from zero, one for each label and series. Only the first 30 labels are drawn.

    `notes` stand after the values, one for each label.
    """

    title: str
    labels: Sequence[str]
    series: Sequence[Series]
    kind: Kind = "money"
    _: KW_ONLY
    notes: Sequence[str] = ()
    note: str = ""


@dataclass(frozen=True)
class Ranges:
    """For each of the first 30 labels, a span from `low` to `high` and a dot for each of `marks`."""

    title: str
    labels: Sequence[str]
    low: Sequence[float | None]
    high: Sequence[float | None]
    kind: Kind = "money"
    _: KW_ONLY
    span_name: str = ""
    marks: Sequence[Series] = ()
    note: str = ""


@dataclass(frozen=True)
class Lines:
    title: str
    x_name: str
    x: Sequence[float]
    series: Sequence[Series]
    kind: Kind = "money"
    _: KW_ONLY
    note: str = ""


@dataclass(frozen=True)
class Route:
    """A move between two of a map's places. A `group`, such as a bidder, shares a colour."""

    start: str
    end: str
    group: str = ""
    label: str = ""
    weight: float = 1.0
    dashed: bool = False


@dataclass(frozen=True)
class Map:
    """`places` gives x and y by name: longitude and latitude if `geographic`."""

    title: str
    places: dict[str, tuple[float, float]]
    routes: Sequence[Route]
    geographic: bool
    _: KW_ONLY
    note: str = ""


Chart = Bars | Ranges | Lines | Map


@dataclass(frozen=True)
class Section:
    """`lead` says the finding in a few paragraphs, and `notes` lists the fine print.

    With `brief`, the terminal shows its lead and figures too. Charts are for HTML alone.
    """

    title: str
    lead: Sequence[str] = ()
    _: KW_ONLY
    figures: Sequence[Figure] = ()
    charts: Sequence[Chart] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    brief: bool = True


@dataclass(frozen=True)
class Verdict:
    """A short judgement, such as "Proven optimal", and the sentence behind it."""

    label: str
    detail: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Document:
    """`kind` says what the page is, `title` what it is about, and `headline` gives the answer."""

    kind: str
    title: str
    headline: str
    sections: Sequence[Section] = ()
    _: KW_ONLY
    verdicts: Sequence[Verdict] = ()
    figures: Sequence[Figure] = ()
    currency: str = ""
    decimals: int = 2
