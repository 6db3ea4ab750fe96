"""Where each mark of a chart goes, in hundredths of its frame, so that it fits any width."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lotwise.reports.content import Bars, Kind, Lines, Ranges, Series
from lotwise.reports.render.scales import Scale, known
from lotwise.reports.wording import Wording, fixed

COLOURS = 8
_MOST_LABELS = 30
_MOST_DOTS = 40


def bars(chart: Bars, wording: Wording) -> dict[str, Any]:
    labels, colours = chart.labels[:_MOST_LABELS], _colours(chart.series)
    values = known(value for series in chart.series for value in series.values[:_MOST_LABELS])
    low, high = min([0.0, *values]), max([0.0, *values])
    scale = Scale(low, high if high > low else 1.0, 1.0)
    rows = []
    for at, label in enumerate(labels):
        marks = []
        for series, colour in zip(chart.series, colours, strict=True):
            value = next(iter(known([series.values[at]])), None)
            start, end = sorted((scale.at(0), scale.at(value or 0)))
            marks.append(
                {
                    "x": start,
                    "width": round(max(end - start, 0.3), 2) if value else 0,
                    "colour": "below" if (value or 0) < 0 and len(colours) == 1 else colour,
                    "text": _short(value, chart.kind, wording, max(high, -low)),
                    "exact": wording.figure(value, chart.kind),
                }
            )
        rows.append(
            {"label": label, "marks": marks, "note": chart.notes[at] if chart.notes else ""}
        )
    return {
        "form": "bars",
        "rows": rows,
        "zero": scale.at(0),
        "legend": _legend(chart.series) if len(colours) > 1 else [],
        "cut": _cut(chart.labels),
    }


def ranges(chart: Ranges, wording: Wording) -> dict[str, Any]:
    columns = [chart.low, chart.high, *(series.values for series in chart.marks)]
    scale = Scale.around((value for each in columns for value in each[:_MOST_LABELS]), steps=3)
    rows = []
    for at, label in enumerate(chart.labels[:_MOST_LABELS]):
        low, high = (next(iter(known([each[at]])), None) for each in (chart.low, chart.high))
        ends = [_short(end, chart.kind, wording, scale.step) for end in (low, high)]
        start, end = 0 if low is None else scale.at(low), 100 if high is None else scale.at(high)
        if low is None or high is None:
            text = f"from {ends[0]}" if low is not None else f"up to {ends[1]}" * (high is not None)
        else:
            text = " to ".join(dict.fromkeys(ends))
        dots = [
            (scale.at(value), colour, f"{series.name}: {wording.figure(value, chart.kind)}")
            for series, colour in zip(chart.marks, _colours(chart.marks), strict=True)
            for value in known([series.values[at]])
        ]
        width = round(max(end - start, 0.4), 2) if text else 0
        rows.append({"label": label, "x": start, "width": width, "text": text, "dots": dots})
    span = [("span", chart.span_name)] if chart.span_name else []
    return {
        "form": "ranges",
        "rows": rows,
        "ticks": scale.ticks(chart.kind, wording),
        "legend": span + _legend(chart.marks),
        "cut": _cut(chart.labels),
    }


def lines(chart: Lines, wording: Wording) -> dict[str, Any]:
    across = Scale.around(chart.x, steps=8, whole=all(x % 1 == 0 for x in chart.x))
    values = (value for series in chart.series for value in series.values)
    up = Scale.around(values, whole=chart.kind == "count")
    curves = []
    for series, colour in zip(chart.series, _colours(chart.series), strict=True):
        path, dots, joined = [], [], False
        for x, value in zip(chart.x, series.values, strict=True):
            for y in known([value]):
                left, top = across.at(x), round(100 - up.at(y), 2)
                path.append(f"{'L' if joined else 'M'}{left} {top}")
                said = f"{series.name}, {chart.x_name} {x:g}: {wording.figure(y, chart.kind)}"
                dots.append((left, top, said))
            joined = bool(known([value]))
        dotted = len(dots) <= _MOST_DOTS and not (series.muted and len(dots) > 1)
        curves.append({"colour": colour, "path": "".join(path), "dots": dots * dotted})
    return {
        "form": "lines",
        "curves": curves,
        "x_ticks": across.ticks("quantity", wording),
        "y_ticks": [(round(100 - at, 2), text) for at, text in up.ticks(chart.kind, wording)],
        "legend": _legend(chart.series) if len(curves) > 1 else [],
    }


def _colours(series: Sequence[Series]) -> list[str]:
    vivid = (f"c{index % COLOURS}" for index in range(len(series)))
    return ["muted" if each.muted else next(vivid) for each in series]


def _legend(series: Sequence[Series]) -> list[tuple[str, str]]:
    return list(zip(_colours(series), (each.name for each in series), strict=True))


def _cut(labels: Sequence[str]) -> str:
    return f"The first {_MOST_LABELS} of {len(labels):,}." if len(labels) > _MOST_LABELS else ""


def _short(value: float | None, kind: Kind, wording: Wording, size: float) -> str:
    """Cents are noise beside thousands."""
    if value is None:
        return ""
    text = fixed(value, 0) if kind == "money" and size >= 1000 else wording.cell(value, kind)
    return wording.in_currency(text) if kind in ("money", "price") and wording.sign else text
