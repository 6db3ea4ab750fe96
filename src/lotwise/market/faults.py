"""What is wrong with an input, and where."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

_SHOWN = 50


@dataclass(frozen=True)
class Place:
    """A spot in the user's input. `row` is the number that their editor shows."""

    file: str | None = None
    sheet: str | None = None
    table: str | None = None
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        parts = [self.file] if self.file else []
        if self.sheet:
            parts.append(f"sheet {self.sheet!r}")
        elif self.table and self.table not in (self.file or "").rsplit("/", 1)[-1]:
            parts.append(f"table {self.table}")
        if self.row is not None:
            parts.append(f"row {self.row}")
        if self.column:
            parts.append(f"column {self.column!r}")
        return ", ".join(parts)


@dataclass(frozen=True)
class Fault:
    """One thing to fix. The message gives the value at fault and the fix."""

    message: str
    place: Place = Place()

    def __str__(self) -> str:
        place = str(self.place)
        return f"{place}: {self.message}" if place else self.message


class InputError(ValueError):
    """The input cannot be used. `faults` lists everything that was found wrong with it."""

    def __init__(self, faults: str | Fault | Iterable[Fault]) -> None:
        if isinstance(faults, str):
            faults = Fault(faults)
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:_SHOWN]]
        if len(self.faults) > _SHOWN:
            lines.append(f"... and {len(self.faults) - _SHOWN:,} more; `lotwise check` lists them")
        return "\n".join(lines)


def suggestion(name: str, known: Iterable[str], cutoff: float = 0.7) -> str:
    """A sentence that offers the nearest known name, or nothing if none is near."""
    # Comparing costs time in the number and length of names, and a hint is not worth a wait.
    folded = {each.casefold()[:80]: each for _, each in zip(range(2000), known, strict=False)}
    near = difflib.get_close_matches(name.casefold()[:80], folded, n=1, cutoff=cutoff)
    return f" Did you mean {folded[near[0]]!r}?" if near else ""


def listing(names: Iterable[object], most: int = 8) -> str:
    """Names for a sentence, cut short after `most`."""
    words = [str(name) for name in names]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def figure(value: float) -> str:
    """A number for a sentence, with no needless digits."""
    return f"{value:,.6f}".rstrip("0").rstrip(".")
