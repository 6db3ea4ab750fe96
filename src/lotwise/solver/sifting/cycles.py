"""Find a circuit's short cycles by their reduced cost."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from lotwise.solver.context import Run
from lotwise.solver.program import Floats, Ints
from lotwise.solver.sifting import labels
from lotwise.solver.sifting.circuits import Circuit

Cycle = tuple[int, ...]
# A cycle is worth adding if it saves this much, which is well above HiGHS's tolerance.
SAVING = 1e-6
_PER_HOME = 3
_HASTY = 12


class CycleFinder:
    """Searches the `usable` arcs, with `compiled` loops or in Python."""

    def __init__(self, circuit: Circuit, usable: Ints, *, compiled: bool) -> None:
        from scipy.sparse import csgraph

        self.circuit = circuit
        tail, head = circuit.tail[usable], circuit.head[usable]
        size = int(max(circuit.tail.max(), circuit.head.max())) + 1
        self._into, self._out = (_by_node(ends, usable, size) for ends in (head, tail))
        self._homes = np.unique(tail[tail < head]).tolist()
        lengths = np.full((size, size), np.inf)
        np.minimum.at(lengths, (tail, head), circuit.length[usable])
        self._away = csgraph.shortest_path(csgraph.csgraph_from_dense(lengths, null_value=np.inf))
        self._ways_home = _loop(labels.ways_home, compiled)
        self._all_cycles = _loop(labels.all_cycles, compiled)

    def improving(self, run: Run, reduced: Floats, *, hasty: bool = False) -> Iterator[Cycle]:
        """Some cycles of negative cost: if there are any, or if `hasty` on the cheapest arcs."""
        first, arcs = self._into
        into = first, arcs[np.lexsort((reduced[arcs], self.circuit.head[arcs]))]
        for home in self._homes:
            run.check()
            flat, costs, *_ = self._label(
                home, into, reduced, -SAVING, _HASTY if hasty else len(arcs)
            )
            if len(costs):
                cycles = _unpacked(flat)
                yield from (cycles[at] for at in np.argsort(costs, kind="stable")[:_PER_HOME])

    def within(self, run: Run, reduced: Floats, excess: float, most: int) -> list[Cycle] | None:
        """All cycles that cost at most `excess`, or None if they are too many. None may be negative."""
        circuit, cycles = self.circuit, list[Cycle]()
        for home in self._homes:
            run.check()
            flat, complete = self._all_cycles(
                home,
                *self._out,
                circuit.head,
                circuit.length,
                reduced,
                *self._label(home, self._into, reduced, -np.inf, len(reduced))[2:],
                circuit.limit,
                excess + 100 * SAVING,
                most - len(cycles),
            )
            if not complete:
                return None
            cycles += _unpacked(flat)
        return cycles

    def _label(
        self, home: int, into: tuple[Ints, Ints], reduced: Floats, below: float, widest: int
    ) -> Any:
        circuit = self.circuit
        graph = (*into, circuit.tail, circuit.length, reduced, self._away[home])
        return self._ways_home(home, *graph, circuit.limit, below, widest)


@cache
def _loop(function: Callable[..., Any], compiled: bool) -> Callable[..., Any]:
    if not compiled:
        return function
    from lotwise.solver.kernels import kernel

    return kernel(function)


def _by_node(ends: Ints, arcs: Ints, size: int) -> tuple[Ints, Ints]:
    order = np.argsort(ends, kind="stable")
    return np.searchsorted(ends[order], np.arange(size + 1)), arcs[order]


def _unpacked(flat: Ints) -> list[Cycle]:
    arcs, ends = flat.tolist(), np.flatnonzero(flat < 0).tolist()
    return [tuple(arcs[start + 1 : end]) for start, end in zip([-1, *ends], ends, strict=False)]
