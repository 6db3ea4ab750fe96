"""Names are text, compared without regard to case or outer spaces."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator

_DIGITS = re.compile(r"[0-9]+")


def key(name: str) -> str:
    """The form in which two names are compared."""
    name = name.strip()
    return name.lower() if name.isascii() else unicodedata.normalize("NFC", name).casefold()


def natural(name: str) -> str:
    """A sort key that puts L2 before L10 and tells all different names apart."""
    folded = key(name)
    return f"{_DIGITS.sub(lambda run: run[0].zfill(20), folded)}\0{folded}"


def split_list(text: str) -> list[str]:
    return [item for part in text.split(";") if (item := part.strip())]


class Names:
    """Distinct names in natural order, so that an index never depends on the order of rows.

    Of several spellings the `preferred` one is shown, else the first in the alphabet.
    """

    def __init__(self, names: Iterable[str], preferred: Iterable[str] = ()) -> None:
        spelling = {key(name): name for name in sorted(names, reverse=True)}
        spelling.update((key(name), name) for name in preferred)
        spelling.pop("", None)
        self._names = tuple(sorted(spelling.values(), key=natural))
        self._index = {key(name): index for index, name in enumerate(self._names)}

    def find(self, name: str) -> int:
        """The name's index, or -1."""
        return self._index.get(key(name), -1)

    def __contains__(self, name: str) -> bool:
        return key(name) in self._index

    def __getitem__(self, index: int) -> str:
        return self._names[index]

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
