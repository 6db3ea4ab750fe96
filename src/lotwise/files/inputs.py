"""Files and folders as named bytes."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from lotwise.files.limits import Limits
from lotwise.market.faults import Fault, InputError, Place, suggestion
from lotwise.market.names import natural

PathLike = str | os.PathLike[str]
SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".json", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


@dataclass(frozen=True)
class Upload:
    """A file that is held in memory. Its `name` is used in messages, never as a path."""

    name: str
    data: bytes = field(repr=False)

    @property
    def stem(self) -> str:
        return PurePath(self.name.replace("\\", "/")).stem

    @property
    def suffix(self) -> str:
        return PurePath(self.name).suffix.lower()


def load(given: PathLike | Upload, limits: Limits) -> Upload:
    if isinstance(given, Upload):
        limits.hold("file_bytes", len(given.data), Place(given.name))
        return given
    path = Path(given)
    place = Place(str(path))
    try:
        limits.hold("file_bytes", path.stat().st_size, place)
        data = bytearray()
        with path.open("rb") as file:  # in pieces, since a pipe does not tell its size
            while piece := file.read(1 << 24):
                data += piece
                limits.hold("file_bytes", len(data), place)
    except FileNotFoundError:
        message = f"there is no such file or folder.{_near(path)}"
        raise InputError(Fault(message, place)) from None
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}.", place)) from None
    return Upload(str(path), bytes(data))


def _near(path: Path) -> str:
    try:
        return suggestion(path.name, os.listdir(path.parent))
    except OSError:
        return ""


def folder_entries(folder: PathLike) -> list[Path]:
    """What a folder holds, without hidden files and the lock files of open workbooks."""
    try:
        names = sorted(os.listdir(folder), key=natural)
    except OSError as error:
        raise InputError(Fault(f"cannot be read: {error.strerror}.", Place(str(folder)))) from None
    litter = ("thumbs.db", "desktop.ini", "__macosx")
    return [
        Path(folder, name)
        for name in names
        if not name.startswith((".", "~$")) and name.lower() not in litter
    ]


def flatten(
    inputs: Iterable[PathLike | Upload | Iterable[PathLike | Upload]],
) -> list[PathLike | Upload]:
    flat: list[PathLike | Upload] = []
    for each in inputs:
        if isinstance(each, str | os.PathLike | Upload):
            flat.append(each)
        elif isinstance(each, list | tuple | set) or hasattr(each, "__next__"):
            flat += flatten(each)
        else:
            raise InputError(
                f"cannot read a {type(each).__name__}: give the paths of files or folders. "
                "Data frames and records go to Market.from_tables."
            )
    return flat
