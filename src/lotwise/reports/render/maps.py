"""Routes between places, over the outlines of countries where the places are on the Earth."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from lotwise.market.arrays import Floats
from lotwise.reports.content import Map, Route
from lotwise.reports.render.charts import COLOURS

_WIDTH, _TALLEST, _MARGIN = 1000, 600, 56
_MOST_ROUTES = 250
_MOST_NAMES = 40
# The outlines are too coarse for a map that spans fewer degrees.
_LEAST_SPAN = 4

Projection = Callable[[Floats], Floats]


def routes(chart: Map) -> dict[str, Any] | None:
    """None if no route has both ends on the map."""
    placed = [each for each in chart.routes if {each.start, each.end} <= chart.places.keys()]
    if not placed:
        return None
    drawn = sorted(placed, key=lambda route: -route.weight)[:_MOST_ROUTES]
    traffic = Counter(name for route in drawn for name in (route.start, route.end))
    points = np.array([chart.places[name] for name in traffic])
    project, height = _fit(points, chart.geographic)
    spots = dict(zip(traffic, project(points).round(1).tolist(), strict=True))
    weights: dict[str, float] = {}
    for route in placed:
        weights[route.group] = weights.get(route.group, 0.0) + route.weight
    groups = sorted(weights, key=lambda group: -weights[group])
    colours = {group: f"c{at}" for at, group in enumerate(groups[:COLOURS])}
    heaviest, thickest = max(drawn[0].weight, 1e-9), 4.0 if len(drawn) <= 100 else 2.0
    legend = [(colour, group) for group, colour in colours.items() if group]
    if len(groups) > COLOURS:
        legend.append(("muted", f"{len(groups) - COLOURS:,} more"))
    return {
        "form": "map",
        "width": _WIDTH,
        "height": height,
        "land": "".join(_land(points, project, height)) if chart.geographic else "",
        "routes": [
            {
                "path": _arc(spots[route.start], spots[route.end], bend),
                "colour": colours.get(route.group, "muted"),
                "width": round(0.6 + thickest * math.sqrt(max(route.weight, 0) / heaviest), 1),
                "dashed": route.dashed,
                "label": route.label or f"{route.start} to {route.end}",
            }
            for route, bend in _bends(drawn)
        ],
        "places": [(*spots[name], name) for name in traffic],
        "names": list(_names([name for name, _ in traffic.most_common(_MOST_NAMES)], spots)),
        "legend": legend,
        "cut": f"The {len(drawn)} busiest of {len(placed):,} routes." * (len(drawn) < len(placed)),
    }


def _fit(points: Floats, geographic: bool) -> tuple[Projection, int]:
    """A projection that puts the points in the frame, and the frame's height."""
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    curved = geographic and np.ptp(points[:, 0]) < 100

    def flatten(some: Floats) -> Floats:
        return _equal_area(some, centre) if curved else some

    flat = flatten(points)
    middle, span = (flat.min(axis=0) + flat.max(axis=0)) / 2, np.maximum(np.ptp(flat, axis=0), 1e-9)
    zoom = min((_WIDTH - 3 * _MARGIN) / span[0], (_TALLEST - 2 * _MARGIN) / span[1])
    height = max(round(span[1] * zoom) + 2 * _MARGIN, 240)

    def project(some: Floats) -> Floats:
        on_page: Floats = (flatten(some) - middle) * (zoom, -zoom) + (_WIDTH / 2, height / 2)
        return on_page

    return project, height


def _equal_area(points: Floats, centre: Floats) -> Floats:
    """Lambert's azimuthal projection of longitudes and latitudes."""
    east, north = np.radians(points[:, 0] - centre[0]), np.radians(points[:, 1])
    sin, cos = math.sin(math.radians(centre[1])), math.cos(math.radians(centre[1]))
    toward = np.cos(north) * np.cos(east)
    stretch = np.sqrt(2 / np.maximum(1 + sin * np.sin(north) + cos * toward, 1e-6))
    flat = [np.cos(north) * np.sin(east), cos * np.sin(north) - sin * toward]
    return np.column_stack([stretch * each for each in flat])


@cache
def _rings() -> list[Floats]:
    text = (files(__package__) / "assets" / "land.txt").read_text("ascii")
    lines = [line.split() for line in text.splitlines() if not line.startswith("#")]
    return [np.array(line, np.float64).reshape(-1, 2).cumsum(axis=0) / 10 for line in lines]


def _land(points: Floats, project: Projection, height: int) -> Iterator[str]:
    if np.ptp(points, axis=0).max() < _LEAST_SPAN:
        return
    # A ring on the far side of the Earth would wrap around the whole frame.
    low, high = points.min(axis=0) - 45, points.max(axis=0) + 45
    for ring in _rings():
        if (ring.max(axis=0) > low).all() and (ring.min(axis=0) < high).all():
            flat = project(ring)
            if (flat.max(axis=0) > 0).all() and (flat.min(axis=0) < (_WIDTH, height)).all():
                yield "M" + " ".join(f"{x:.0f},{y:.0f}" for x, y in flat.tolist()) + "Z"


def _bends(drawn: list[Route]) -> Iterator[tuple[Route, float]]:
    """Routes between the same two places fan out."""
    seen: Counter[tuple[str, str]] = Counter()
    for route in drawn:
        yield route, 0.1 + 0.05 * min(seen[route.start, route.end], 5)
        seen[route.start, route.end] += 1


def _arc(start: list[float], end: list[float], bend: float) -> str:
    """It bows to the right of travel, which keeps the two ways of a lane apart."""
    (x, y), (east, south) = start, (end[0] - start[0], end[1] - start[1])
    if start == end:
        return f"M{x} {y}c-22 -28 22 -28 0 0"
    via = f"{east / 2 - south * bend:.1f} {south / 2 + east * bend:.1f}"
    return f"M{x} {y}q{via} {east:.1f} {south:.1f}"


def _names(names: list[str], spots: dict[str, list[float]]) -> Iterator[tuple[float, float, str]]:
    """Each name above or below its place, if there is room."""
    taken: list[tuple[float, float, float]] = []
    for name in names:
        text = name if len(name) <= 24 else name[:23] + "…"
        half = 3.4 * len(text)
        x = min(max(spots[name][0], half + 4), _WIDTH - half - 4)
        for y in (spots[name][1] - 9, spots[name][1] + 18):
            if all(abs(x - a) > half + room or abs(y - b) > 14 for a, b, room in taken):
                taken.append((x, y, half))
                yield round(x, 1), round(y, 1), text
                break
