"""A program in free MPS format, for other solvers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import IO

import numpy as np

from lotwise.solver import Program


def write_mps(program: Program, file: IO[bytes], *, maximise: bool = False) -> None:
    """With `maximise` the objective is negated back, so that a sale's optimum is its revenue."""
    file.writelines(f"{line}\n".encode() for line in _lines(program.explicit(), maximise))


def _lines(program: Program, maximise: bool) -> Iterator[str]:
    sign = -1.0 if maximise else 1.0
    lower, upper = program.row_lower, program.row_upper
    # Some readers take any further free row for a second objective.
    kept = np.isfinite(lower) | np.isfinite(upper)
    rows = np.flatnonzero(kept).tolist()
    kinds = np.where(lower == upper, "E", np.where(np.isfinite(upper), "L", "G"))
    yield "NAME lotwise"
    if maximise:
        yield "OBJSENSE\n    MAX"
    yield "ROWS\n N  OBJ"
    yield from (f" {kinds[row]}  R{row}" for row in rows)
    yield "COLUMNS"
    yield from _columns(program, sign, kept.tolist())
    yield "RHS"
    if program.offset:
        yield f"    RHS  OBJ  {float(-sign * program.offset)!r}"
    sides = np.where(np.isfinite(upper), upper, lower).tolist()
    yield from (f"    RHS  R{row}  {sides[row]!r}" for row in rows if sides[row])
    ranged = np.flatnonzero(np.isfinite(lower) & np.isfinite(upper) & (lower != upper)).tolist()
    if ranged:
        yield "RANGES"
        yield from (f"    RANGE  R{row}  {float(upper[row] - lower[row])!r}" for row in ranged)
    yield "BOUNDS"
    ends = zip(program.lower.tolist(), program.upper.tolist(), strict=True)
    for column, (least, most) in enumerate(ends):
        if least:
            yield (
                f" MI BOUND  C{column}" if least == -np.inf else f" LO BOUND  C{column}  {least!r}"
            )
        # Always written, as readers differ on the default for an integer.
        yield f" PL BOUND  C{column}" if most == np.inf else f" UP BOUND  C{column}  {most!r}"
    yield "ENDATA"


def _columns(program: Program, sign: float, kept: list[bool]) -> Iterator[str]:
    matrix = program.matrix.tocsc(copy=True)
    matrix.sum_duplicates()
    starts, rows, values = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    inside = False
    costs = (sign * program.cost + 0.0).tolist()
    for column, (cost, integer) in enumerate(zip(costs, program.integer.tolist(), strict=True)):
        if integer != inside:
            inside = integer
            yield f"    M{column}  'MARKER'  '{'INTORG' if inside else 'INTEND'}'"
        yield f"    C{column}  OBJ  {cost!r}"
        for at in range(starts[column], starts[column + 1]):
            if kept[rows[at]] and values[at]:
                yield f"    C{column}  R{rows[at]}  {values[at]!r}"
    if inside:
        yield "    MEND  'MARKER'  'INTEND'"
