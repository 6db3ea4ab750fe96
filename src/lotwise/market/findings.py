"""Collect all of a market's faults and warnings, so that one run shows them all."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from lotwise.market.arrays import Flags, Ints
from lotwise.market.faults import Fault, InputError, Place, suggestion
from lotwise.market.names import Names
from lotwise.market.table import Table

# A fault repeated on a million rows is one mistake; listing each would only take time.
_LISTED = 200
_HINTED = 20


class Findings:
    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.warnings: list[str] = []
        self._cells: set[Place] = set()
        self._hints = 0

    def fault(self, place: Place, message: str) -> None:
        """Note a fault. A cell's first fault hides those that follow from it."""
        if place.row is None or place.column is None or place not in self._cells:
            self._cells.add(place)
            self.faults.append(Fault(message, place))

    def fault_rows(
        self, table: Table, where: Flags, column: str | None, message: Callable[[int], str]
    ) -> None:
        """Note a fault at each record where `where` holds."""
        records = np.flatnonzero(where)
        for record in records[:_LISTED].tolist():
            self.fault(table.place(record, column), message(record))
        if len(records) > _LISTED:
            more = f"{len(records) - _LISTED:,} more rows have the same kind of fault."
            self.fault(table.place(None, column), more)

    def warn(self, message: str, place: Place | None = None) -> None:
        self.warnings.append(str(Fault(message, place or Place())))

    def hint(self, name: str, known: Iterable[str]) -> str:
        self._hints += 1
        return suggestion(name, known) if self._hints <= _HINTED else ""

    def unknown(self, what: str, name: str, known: Names) -> str:
        fix = f"Correct the name, or add it to the {what}s table."
        return f"unknown {what} {name!r}.{self.hint(name, known)} {fix}"

    def look_up(self, table: Table, column: str, known: Names, what: str) -> Ints:
        """Each cell's index among `known`: -1 if it is blank, and also a fault if it is unknown."""
        cells = table.texts(column)
        index: Ints = cells.map(known.find)
        unknown = (index < 0) & cells.map(bool, bool)
        self.fault_rows(table, unknown, column, lambda row: self.unknown(what, cells[row], known))
        return index

    def refuse_repeats(
        self, table: Table, keys: Ints, column: str, message: Callable[[int], str]
    ) -> None:
        """Note each record whose key an earlier one has. `message` names the repeated thing."""
        _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        earlier = first[inverse]

        def repeated(record: int) -> str:
            here, there = table.place(record), table.place(earlier[record])
            same_file = (here.file, here.sheet) == (there.file, there.sheet)
            return message(record).replace(
                "{earlier}", f"row {there.row}" if same_file else str(there)
            )

        self.fault_rows(table, (earlier != np.arange(len(keys))) & (keys >= 0), column, repeated)

    def refuse_repeated_names(self, table: Table, column: str, known: Names) -> None:
        cells = table.texts(column)
        self.refuse_repeats(
            table,
            cells.map(known.find),
            column,
            lambda row: (
                f"duplicate {column} {cells[row]!r}, also on {{earlier}}. Rename or remove one."
            ),
        )

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(self.faults)
