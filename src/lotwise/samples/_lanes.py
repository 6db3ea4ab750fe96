"""What the generators of lanes share."""

from __future__ import annotations

import numpy as np

from lotwise.market.arrays import Ints


def numbered(prefix: str, count: int) -> list[str]:
    """L001, L002, ...: of one width, so that a spreadsheet sorts them."""
    width = len(str(count))
    return [f"{prefix}{number:0{width}}" for number in range(1, count + 1)]


class Walker:
    """Random walks along some of the lanes, each lane starting where the last one ended."""

    def __init__(self, origin: Ints, destination: Ints, lanes: Ints) -> None:
        self._lanes = lanes[np.argsort(origin[lanes], kind="stable")]
        self._origins = origin[self._lanes]
        self._destination = destination

    def walk(self, rng: np.random.Generator, first: int, length: int) -> list[int]:
        """Up to `length` different lanes from `first` on; fewer at a dead end."""
        path = [first]
        while len(path) < length:
            place = self._destination[path[-1]]
            low, high = self._origins.searchsorted([place, place + 1])
            onward = [lane for lane in self._lanes[low:high].tolist() if lane not in path]
            if not onward:
                break
            path.append(onward[rng.integers(len(onward))])
        return path
