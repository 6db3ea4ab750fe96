"""What the relaxation tells a local search."""

from __future__ import annotations

from typing import NamedTuple

from lotwise.solver.program import Floats


class Guide(NamedTuple):
    """`reduced` also counts the prices of cuts, which have no place among the rows' `duals`."""

    duals: Floats
    reduced: Floats
