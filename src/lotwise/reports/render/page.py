"""A document as one HTML file that loads nothing."""

from __future__ import annotations

import base64
import hashlib
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
from markupsafe import Markup

import lotwise
from lotwise.reports.content import Bars, Chart, Document, Lines, Map, Ranges, Section, Table
from lotwise.reports.render import charts, maps
from lotwise.reports.wording import Wording

_PAGE_ROWS = 15


def to_html(document: Document) -> str:
    wording = Wording(document.currency, document.decimals)
    style, script = _asset("report.css"), _asset("report.js")
    return _template().render(
        document=document,
        figure=wording.figure,
        plan=lambda chart: _plan(chart, wording),
        grid=lambda table: _grid(table, wording),
        paired=_paired,
        page_rows=_PAGE_ROWS,
        style=Markup(style),
        script=Markup(script),
        policy=f"default-src 'none'; img-src data:; style-src {_digest(style)}; "
        f"script-src {_digest(script)}",
        version=lotwise.__version__,
    )


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text("utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    return environment.get_template("report.html")


def _paired(section: Section) -> bool:
    """Whether the section's one chart and one table are small enough to stand side by side."""
    if len(section.charts) != 1 or len(section.tables) != 1 or isinstance(section.charts[0], Map):
        return False
    (table,) = section.tables
    texts = sum(column.kind == "text" for column in table.columns)
    return len(table.columns) + texts <= 6 and 0 < len(table.rows) <= _PAGE_ROWS


def _plan(chart: Chart, wording: Wording) -> dict[str, Any] | None:
    """None for a chart with nothing to draw."""
    if isinstance(chart, Bars):
        return charts.bars(chart, wording) if len(chart.labels) else None
    if isinstance(chart, Ranges):
        return charts.ranges(chart, wording) if len(chart.labels) else None
    if isinstance(chart, Lines):
        return charts.lines(chart, wording) if len(chart.x) else None
    return maps.routes(chart)


def _grid(table: Table, wording: Wording) -> dict[str, Any]:
    """Only the first rows become elements. The script turns pages over the rest."""
    columns = wording.columns(table, [*table.rows, *([table.total] if table.total else [])])
    rows = list(zip(*columns, strict=True))
    total = rows.pop() if table.total else None
    classes = [
        "number" if column.kind != "text" else "long" if max(map(len, cells)) > 32 else "text"
        for column, cells in zip(table.columns, columns, strict=True)
    ]
    narrow = len(classes) <= 4 and "long" not in classes
    return {"rows": rows, "total": total, "classes": classes, "narrow": narrow}
