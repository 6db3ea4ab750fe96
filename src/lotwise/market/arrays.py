"""Array types and idioms shared by the layers above."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def totals(index: Ints, values: Floats, size: int) -> Floats:
    """The sum of `values` for each index below `size`."""
    return np.bincount(index, weights=values, minlength=size).astype(np.float64)


def marked(index: Ints, size: int) -> Flags:
    """True at each given index."""
    flags = np.zeros(size, dtype=bool)
    flags[index] = True
    return flags


def blank_as(values: Floats, default: Floats | float) -> Floats:
    return np.where(np.isnan(values), default, values)


def spans(starts: Ints, counts: Ints) -> Ints:
    """The ranges `start, ..., start + count - 1`, one after another."""
    ends = np.cumsum(counts)
    shift: Ints = np.repeat(starts - (ends - counts), counts)
    return shift + np.arange(len(shift))
