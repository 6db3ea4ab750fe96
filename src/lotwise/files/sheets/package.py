"""The zip of XML parts that an xlsx or ods workbook is, read as a stream and within limits."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from xml.parsers import expat

from lotwise.files.inputs import Upload
from lotwise.files.limits import Limits
from lotwise.market.faults import Fault, InputError, Place

# Real sheets pack 5 to 40 times. One that packs far better is mostly filler.
_RATIO, _ANY_RATIO_BYTES = 200, 20_000_000
_PIECE = 1 << 20
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError, RuntimeError)


def damaged(file: str, why: object) -> InputError:
    fix = "Open it in a spreadsheet program and save it again."
    return InputError(Fault(f"this workbook is damaged ({str(why)[:100]}). {fix}", Place(file)))


@contextmanager
def damage_refused(file: str) -> Iterator[None]:
    """A part that is missing, or a reference or number in it that is not one, is damage too."""
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, LookupError, ValueError, OverflowError) as error:
        raise damaged(file, error) from None


class LocalNames(dict[str, str]):
    """Tags without their prefix, which each writer is free to choose."""

    def __missing__(self, tag: str) -> str:
        name = tag.rpartition(":")[2]
        if len(self) < 1000:
            self[tag] = name
        return name


class Package:
    def __init__(self, file: Upload, limits: Limits) -> None:
        self.name, self.limits = file.name, limits
        self._zip = zipfile.ZipFile(io.BytesIO(file.data))
        self._parts = {
            part.filename.replace("\\", "/").lstrip("/").lower(): part
            for part in self._zip.infolist()
        }
        self._packed, self._unpacked = len(file.data), 0

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts

    def parse(
        self,
        name: str,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None] | None = None,
        text: list[str] | None = None,
    ) -> None:
        """Call `start` and `end` for each element, and append its text to `text`, theirs to clear."""
        part = self._parts[name.lower()]
        self._count(part)
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.StartDoctypeDeclHandler = self._refuse_entities
        if text is not None:
            parser.CharacterDataHandler = text.append
        with self._zip.open(part) as stream:
            fed = 0
            while piece := stream.read(_PIECE):
                parser.Parse(piece)
                fed += len(piece)
                # One endless tag, or one endless text, would be held in memory whole.
                held = max(fed - parser.CurrentByteIndex, sum(map(len, text or ())))
                if held > 8 * _PIECE:
                    self.limits.hold("cell_characters", held, Place(self.name), "Shorten it.")
        parser.Parse(b"", True)

    def elements(self, part: str) -> list[tuple[str, dict[str, str]]]:
        """Each element of a small part, with its attributes, all without prefixes."""
        found: list[tuple[str, dict[str, str]]] = []
        local = LocalNames()

        def start(tag: str, attributes: dict[str, str]) -> None:
            if len(found) >= 1_000_000:
                raise ValueError(f"{part} has over a million elements")
            found.append((local[tag], {local[name]: value for name, value in attributes.items()}))

        self.parse(part, start)
        return found

    def _count(self, part: zipfile.ZipInfo) -> None:
        """zipfile gives no more than the stated size, so that size can be trusted."""
        if part.flag_bits & 1 or part.compress_type not in (0, zipfile.ZIP_DEFLATED):
            raise ValueError("it is encrypted, or packed in a way that no spreadsheet uses")
        self._unpacked += part.file_size
        self.limits.hold("unpacked_bytes", self._unpacked, Place(self.name))
        if self._unpacked > max(_ANY_RATIO_BYTES, _RATIO * self._packed):
            message = (
                f"too large: it unpacks to over {_RATIO} times its size, which is the limit. "
                "Copy its tables into a new workbook, or save them as CSV."
            )
            raise InputError(Fault(message, Place(self.name)))

    def _refuse_entities(self, *_: Any) -> None:
        raise ValueError("it declares a document type, which no spreadsheet does")
