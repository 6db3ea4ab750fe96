"""Places and the miles between them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lotwise.market.arrays import Floats, Ints, blank_as
from lotwise.market.findings import Findings
from lotwise.market.names import Names
from lotwise.market.table import Table

EARTH_RADIUS_MILES = 3958.8


@dataclass(frozen=True, eq=False)
class Network:
    """`x` and `y` are longitude and latitude if `geographic`, and NaN where they are not given.

    `pairs` holds `from * len(names) + to`, sorted, for each distance in `pair_miles`.
    """

    names: Names
    x: Floats
    y: Floats
    geographic: bool
    pairs: Ints
    pair_miles: Floats

    def miles(self, start: Ints, end: Ints) -> Floats:
        """The miles between places given by index; NaN where unknown, or where an index is -1."""
        start, end = np.broadcast_arrays(start, end)
        if not len(self.names):
            return np.full(start.shape, np.nan)
        miles = np.where(start == end, 0.0, self._direct(start, end))
        if len(self.pairs):
            for a, b in ((end, start), (start, end)):
                pair = a * len(self.names) + b
                at = np.minimum(np.searchsorted(self.pairs, pair), len(self.pairs) - 1)
                miles = np.where(self.pairs[at] == pair, self.pair_miles[at], miles)
        return np.where((start < 0) | (end < 0), np.nan, miles)

    def _direct(self, start: Ints, end: Ints) -> Floats:
        east, north = self.x[end] - self.x[start], self.y[end] - self.y[start]
        if not self.geographic:
            return np.hypot(east, north)
        shrink = np.cos(np.radians(self.y[start])) * np.cos(np.radians(self.y[end]))
        haversine = np.sin(np.radians(north) / 2) ** 2 + shrink * np.sin(np.radians(east) / 2) ** 2
        miles: Floats = 2 * EARTH_RADIUS_MILES * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
        return miles


def read_network(locations: Table, distances: Table, findings: Findings) -> Network:
    listed = locations.texts("location")
    ends = [distances.texts("from"), distances.texts("to")]
    names = Names([*ends[0].values, *ends[1].values], preferred=listed.values)
    findings.refuse_repeated_names(locations, "location", names)
    x, y, lat, lon = (locations.numbers(column) for column in ("x", "y", "lat", "lon"))
    geographic = bool(np.isfinite(lat).any())
    for column, values, other in (("x", x, y), ("y", y, x), ("lat", lat, lon), ("lon", lon, lat)):
        half = np.isnan(values) & ~np.isnan(other)
        findings.fault_rows(locations, half, column, lambda _: "blank. Give both coordinates.")
    if geographic:
        mixed = ~np.isnan(x) & np.isnan(lat)
        why = "this place has x and y, and others have lat and lon. Use one kind throughout."
        findings.fault_rows(locations, mixed, "x", lambda _: why)
        findings.fault_rows(
            locations,
            np.abs(lat) > 90,
            "lat",
            lambda row: f"{lat[row]:g} is not between -90 and 90.",
        )
        findings.fault_rows(
            locations, np.abs(lon) > 360, "lon", lambda row: f"{lon[row]:g} is not a longitude."
        )
        x, y = lon, lat
    at = listed.map(names.find)
    east, north = np.full((2, len(names)), np.nan)
    east[at[at >= 0]], north[at[at >= 0]] = x[at >= 0], y[at >= 0]
    pairs = ends[0].map(names.find) * len(names) + ends[1].map(names.find)
    findings.refuse_repeats(
        distances,
        pairs,
        "to",
        lambda row: f"{ends[0][row]!r} to {ends[1][row]!r} is also on {{earlier}}. Remove one.",
    )
    order = np.argsort(pairs)
    miles = blank_as(distances.numbers("miles"), 0.0)
    return Network(names, east, north, geographic, pairs[order], miles[order])
