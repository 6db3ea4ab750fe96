"""A program in which cycles take the place of its circuits' arcs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from lotwise.solver.program import Flags, Floats, Program
from lotwise.solver.sifting.circuits import Circuit, Cycles
from lotwise.solver.sifting.cycles import Cycle

# A circuit's number and a cycle of it.
Member = tuple[int, Cycle]


class Master:
    """A cycle's column is the sum of its arcs' columns in `wide`.

    `wide` is the program with a stand-in for each arc that must stay a column, such as one with a
    lower bound. Arcs that are `capped` by a bound or gate get a row for it only once that is needed.
    """

    def __init__(self, program: Program, circuits: Sequence[Circuit]) -> None:
        self.width, self.circuits = program.columns, circuits
        gate = np.full(program.columns, -1) if program.gate is None else program.gate
        column = np.concatenate([each.columns for each in circuits])
        units = np.concatenate([each.units for each in circuits])
        self.whole = all(each.whole for each in circuits)
        usable = program.upper[column] > 0
        stays = (program.lower[column] > 0) | (units != 1) | (program.integer[column] > self.whole)
        stays &= usable
        follows = np.concatenate([each.tail > each.head for each in circuits])
        limited = ~follows & (program.upper < _implied_upper(program))[column]
        self.capped = column[usable & ~stays & (limited | (gate[column] >= 0))]
        self._gate, self._upper = gate, program.upper

        count, staying = int(stays.sum()), column[stays]
        stand_in = self.width + np.arange(count)
        gate = gate.copy()
        gate[column[~stays]] = -1
        wide = (
            replace(program, gate=gate).explicit().with_columns(np.zeros(count), 0, np.inf, False)
        )
        links = (
            np.append(units[stays], -np.ones(count)),
            (np.tile(np.arange(count), 2), np.append(staying, stand_in)),
        )
        wide = wide.with_rows(sparse.csr_array(links, shape=(count, wide.columns)), 0.0, 0.0)
        # Cycles balance by themselves.
        rows = np.setdiff1d(np.arange(wide.rows), np.concatenate([each.rows for each in circuits]))
        self.wide = replace(
            wide,
            matrix=sparse.csc_array(wide.matrix[rows]),
            row_lower=wide.row_lower[rows],
            row_upper=wide.row_upper[rows],
        )
        self.kept = np.setdiff1d(np.arange(self.width), column[~stays])
        column[stays] = stand_in
        cuts = np.cumsum([len(each.columns) for each in circuits])[:-1]
        self.arc_columns = np.split(column, cuts)
        self.usable = [np.flatnonzero(each) for each in np.split(usable, cuts)]

    def sums(self, members: Sequence[Member]) -> sparse.csc_array:
        """For each cycle, how much it adds to each column of `wide`."""
        rows = [self.arc_columns[circuit][list(cycle)] for circuit, cycle in members]
        starts = np.cumsum([0, *map(len, rows)])
        entries = np.ones(starts[-1]), np.concatenate([np.zeros(0, np.int64), *rows]), starts
        return sparse.csc_array(entries, shape=(self.wide.columns, len(members)))

    def spread(self, members: Sequence[Member]) -> sparse.csc_array:
        """The same for the kept columns and then the cycles."""
        count = len(self.kept)
        entries = np.ones(count), self.kept, np.arange(count + 1)
        kept = sparse.csc_array(entries, shape=(self.wide.columns, count))
        return sparse.hstack([kept, self.sums(members)], format="csc")

    def cap(self, which: Flags) -> None:
        """Give these of the `capped` arcs their rows."""
        arcs, self.capped = self.capped[which], self.capped[~which]
        gate, upper, each = self._gate[arcs], self._upper[arcs], np.arange(len(arcs))
        gated = gate >= 0
        entries = np.append(np.ones(len(arcs)), -upper[gated])
        at = np.append(each, each[gated]), np.append(arcs, gate[gated])
        rows = sparse.csr_array((entries, at), shape=(len(arcs), self.wide.columns))
        self.wide = self.wide.with_rows(rows, -np.inf, np.where(gated, 0.0, upper))

    def over_cap(self, x: Floats) -> Flags:
        gate = self._gate[self.capped]
        allowed = self._upper[self.capped] * np.where(gate >= 0, x[gate], 1.0)
        over: Flags = x[self.capped] > allowed + 1e-7
        return over

    def program(self, members: Sequence[Member]) -> Program:
        """The integer program over these cycles, with every cap that they could break."""
        spread, kept, wide = self.spread(members), self.kept, self.wide
        saved = self.capped
        self.cap(np.isin(self.capped, spread.indices))
        capped, self.wide, self.capped = self.wide, wide, saved
        flow = np.append(self._upper, np.full(wide.columns - self.width, np.inf))
        for circuit, columns in zip(self.circuits, self.arc_columns, strict=True):
            flow[columns] = self._upper[circuit.columns] * circuit.units
        most = np.minimum.reduceat(flow[spread.indices], spread.indptr[:-1])[len(kept) :]
        matrix = sparse.csc_array(capped.matrix @ spread)
        matrix.eliminate_zeros()
        return Program(
            spread.T @ wide.cost,
            np.append(wide.lower[kept], np.zeros(len(members))),
            np.append(wide.upper[kept], most),
            np.append(wide.integer[kept], np.full(len(members), self.whole)),
            matrix,
            capped.row_lower,
            capped.row_upper,
            wide.offset,
        )

    def cycles(self, members: Iterable[Member], flows: Floats) -> list[Cycles]:
        found: list[Cycles] = [{} for _ in self.circuits]
        for (circuit, cycle), flow in zip(members, flows.tolist(), strict=True):
            found[circuit][cycle] = flow
        return found


def plain_rows(program: Program) -> Flags:
    """The rows in which nothing can be negative."""
    entries, plain = program.matrix.tocoo(), np.ones(program.rows, dtype=bool)
    plain[entries.row[(entries.data < 0) | (program.lower[entries.col] < 0)]] = False
    return plain


def _implied_upper(program: Program) -> Floats:
    entries = program.matrix.tocoo()
    plain = plain_rows(program)[entries.row] & (entries.data > 0)
    upper = np.full(program.columns, np.inf)
    np.minimum.at(
        upper, entries.col[plain], program.row_upper[entries.row[plain]] / entries.data[plain]
    )
    return upper
