"""The compiled loops of the first-order method."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from lotwise.solver.kernels import kernel, lean_kernel
from lotwise.solver.program import Floats, Ints

Indices = NDArray[np.uint32]


@lean_kernel
def iterate(
    starts: Indices,
    rows: Indices,
    values: Floats,
    columns: Floats,
    limits: Floats,
    anchor: Floats,
    point: Floats,
    image: Floats,
    activity: Floats,
    weight: float,
    done: int,
    count: int,
) -> float:
    """`count` reflected Halpern steps, after `done` since the anchor. Gives the last residual.

    Each vector holds the columns and then the rows. `columns` has cost, lower and upper for each,
    and `limits` lower and upper. `image` is the plain primal-dual step from the last point.
    """
    width, height = len(columns), len(limits)
    duals = point[width:]
    primal_step, dual_step = 0.99 / weight, 0.99 * weight
    residual = 0.0
    for step in range(done, done + count):
        pull = 1.0 / (step + 2)
        moved_x = moved_y = 0.0
        for column in range(width):
            reduced = columns[column, 0]
            for entry in range(starts[column], starts[column + 1]):
                reduced -= values[entry] * duals[rows[entry]]
            old = point[column]
            new = min(max(old - primal_step * reduced, columns[column, 1]), columns[column, 2])
            reflected = 2 * new - old
            if reflected != 0.0:
                for entry in range(starts[column], starts[column + 1]):
                    activity[rows[entry]] += values[entry] * reflected
            image[column] = new
            point[column] = reflected + pull * (anchor[column] - reflected)
            moved_x += (new - old) ** 2
        for row in range(height):
            old = duals[row]
            shifted = activity[row] - old / dual_step
            new = dual_step * (min(max(shifted, limits[row, 0]), limits[row, 1]) - shifted)
            activity[row] = 0.0
            image[width + row] = new
            duals[row] = 2 * new - old + pull * (anchor[width + row] - 2 * new + old)
            moved_y += (new - old) ** 2
        residual = weight * moved_x + moved_y / weight
    return residual


@kernel
def ascend(
    starts: Indices,
    members: Indices,
    values: Floats,
    columns: Floats,
    limits: Floats,
    duals: Floats,
    reduced: Floats,
) -> None:
    """Move each row's dual in turn to where the Lagrangian bound is greatest, in place."""
    for row in range(len(duals) - 1, -1, -1):
        for sign in (1.0, -1.0):
            for _ in range(12):
                growing = sign * duals[row] >= 0
                slope = sign * limits[row, 0 if growing == (sign > 0) else 1]
                step = np.inf if growing else abs(duals[row])
                for entry in range(starts[row], starts[row + 1]):
                    column, value = members[entry], sign * values[entry]
                    cost = reduced[column]
                    at_lower = cost > 1e-12 or (cost > -1e-12 and value < 0)
                    slope -= value * columns[column, 1 if at_lower else 2]
                    if at_lower == (value > 0):
                        step = min(step, cost / value)
                if not (slope > 1e-9 and step < np.inf):
                    break
                duals[row] += sign * step
                for entry in range(starts[row], starts[row + 1]):
                    reduced[members[entry]] -= sign * step * values[entry]


@lean_kernel
def cheapest_by_row(
    starts: Indices, rows: Indices, reduced: Floats, costs: Floats, chosen: Ints
) -> None:
    """Fill each row of `chosen` with its columns of least reduced cost, and `costs` with those."""
    height, count = costs.shape
    for column in range(len(reduced)):
        cost = reduced[column]
        for entry in range(starts[column], starts[column + 1]):
            row = rows[entry]
            if row < height and cost < costs[row, count - 1]:
                at = count - 1
                while at and cost < costs[row, at - 1]:
                    costs[row, at], chosen[row, at] = costs[row, at - 1], chosen[row, at - 1]
                    at -= 1
                costs[row, at], chosen[row, at] = cost, column
