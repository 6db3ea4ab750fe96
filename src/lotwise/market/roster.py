"""Named things with attributes, and the filters that choose among them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lotwise.market.arrays import Flags, Ints
from lotwise.market.cells import as_text, word
from lotwise.market.faults import Place, listing, suggestion
from lotwise.market.findings import Findings
from lotwise.market.names import Names, key, split_list
from lotwise.market.schema import TABLES
from lotwise.market.table import Table, Texts, concatenate


@dataclass(frozen=True, eq=False)
class Roster:
    """Lots or bidders. `table` has one row for each name, in the order of `names`."""

    names: Names
    table: Table

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def _attributes(self) -> dict[str, Texts]:
        return {
            word(name): cells if isinstance(cells, Texts) else Texts.of(map(as_text, cells))
            for name, cells in self.table.columns.items()
        }

    def attribute(self, column: str) -> Texts | None:
        """Any column as text, or None if there is no such column."""
        return self._attributes.get(word(column))

    def select(self, text: str, place: Place, findings: Findings) -> Flags:
        """Those that a filter chooses: all if it is empty.

        Names add up, as do values of one column. Conditions on different columns must all hold.
        """
        chosen = np.zeros(len(self), dtype=bool)
        wanted: dict[str, set[str]] = {}
        items = [text] if text in self.names else split_list(text)
        for item in items:
            column, equals, value = item.partition("=")
            if item in self.names:
                chosen[self.names.find(item)] = True
            elif equals and column:
                if self._has_value(column.strip(), value.strip(), place, findings):
                    wanted.setdefault(word(column), set()).add(key(value))
            else:
                findings.fault(place, findings.unknown(self.table.name[:-1], item, self.names))
        matching = np.full(len(self), bool(wanted) or not items)
        for column, values in wanted.items():
            cells = self._attributes[column]
            matching &= np.array([key(value) in values for value in cells.values])[cells.codes]
        chosen |= matching
        return chosen

    def _has_value(self, column: str, value: str, place: Place, findings: Findings) -> bool:
        cells, what = self.attribute(column), self.table.name
        if cells is None:
            known = self.table.columns
            hint = findings.hint(column, known) or f" Its columns are {listing(known, 12)}."
            findings.fault(place, f"the {what} table has no column {column!r}.{hint}")
            return False
        if key(value) not in map(key, cells.values):
            hint = findings.hint(value, cells.values) or f" It has {listing(Names(cells.values))}."
            findings.fault(
                place, f"none of the {what} has {value!r} in the column {column!r}.{hint}"
            )
            return False
        return True


def in_order(
    table: Table, column: str, others: Iterable[str], findings: Findings
) -> tuple[Names, Table]:
    """The names that a table lists and `others`, with one row for each in natural order."""
    names = Names(others, preferred=table.texts(column).values)
    findings.refuse_repeated_names(table, column, names)
    _warn_of_near_misses(table, findings)
    every = concatenate([table, Table(table.name, {column: Texts.of(names)})])
    index: Ints = every.texts(column).map(names.find)
    found, first = np.unique(index, return_index=True)
    return names, every.take(first[found >= 0])


def _warn_of_near_misses(table: Table, findings: Findings) -> None:
    spec = TABLES[table.name]
    absent = [column.name for column in spec.columns if column.name not in table.columns]
    for name in table.columns:
        if spec.column(name) is None and (hint := suggestion(name, absent, cutoff=0.8)):
            findings.warn(f"read as an attribute for rules.{hint}", table.place(None, name))
