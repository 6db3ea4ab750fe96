"""Output that is written whole or not at all, never over an input, and whose text stays text."""

from __future__ import annotations

import io
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from lotwise.files.inputs import PathLike
from lotwise.market.faults import Fault, InputError, Place

_FORMULA = re.compile(r"'*[=+\-@\t\r]")


def refuse_overwrite(path: PathLike, inputs: Iterable[PathLike]) -> None:
    """Refuse a path that is an input under any name, holds one, or would become part of one."""
    target = Path(os.path.realpath(path))
    for each in inputs:
        source = Path(os.path.realpath(each))
        if not os.path.exists(source):
            continue
        members = list(source.iterdir()) if source.is_dir() else []
        if any(_same(target, other) for other in (source, *members) if not other.is_dir()):
            why = "this is an input, and would be overwritten"
        elif _same(target, source) or any(_same(target, folder) for folder in source.parents):
            why = f"this folder holds the input {os.fspath(each)}"
        elif _same(target.parent, source) and target.suffix and not target.is_dir():
            why = f"this is in the input folder {os.fspath(each)}, and would be read as part of it"
        else:
            continue
        raise InputError(Fault(f"{why}. Write somewhere else.", Place(os.fspath(path))))


def _same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return False


@contextmanager
def _staged(path: PathLike, inputs: Iterable[PathLike]) -> Iterator[tuple[Path, Path]]:
    """The real target and a free name beside it, which is cleared away afterwards."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".lotwise-{os.urandom(6).hex()}.part"
    try:
        refuse_overwrite(path, inputs)
        target.parent.mkdir(parents=True, exist_ok=True)
        yield target, draft
    except OSError as error:
        fix = "Close it if it is open elsewhere, or write somewhere else."
        message = f"cannot be written: {error.strerror or error}. {fix}"
        raise InputError(Fault(message, Place(os.fspath(path)))) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        with suppress(OSError):
            draft.unlink()


@contextmanager
def whole_file(path: PathLike, inputs: Iterable[PathLike] = ()) -> Iterator[IO[bytes]]:
    """A binary file that takes the place of `path` only if the block ends without an error."""
    with _staged(path, inputs) as (target, draft):
        if target.exists() and not target.is_file():
            raise OSError("it is a folder or a device, not a file")
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


@contextmanager
def whole_folder(path: PathLike, inputs: Iterable[PathLike] = ()) -> Iterator[Path]:
    """An empty folder that takes the place of `path`, and of all in it, if the block succeeds."""
    with _staged(path, inputs) as (target, draft):
        if target.exists() and not target.is_dir():
            raise OSError("it is a file, not a folder")
        draft.mkdir()
        yield draft
        old = draft.with_suffix(".old")
        if target.exists():
            shutil.copymode(target, draft)
            target.rename(old)
        try:
            draft.rename(target)
        except BaseException:
            if old.exists():
                old.rename(target)
            raise
        shutil.rmtree(old, ignore_errors=True)


def write_file(path: PathLike, content: str | bytes, inputs: Iterable[PathLike] = ()) -> None:
    with whole_file(path, inputs) as file:
        file.write(content.encode() if isinstance(content, str) else content)


@contextmanager
def workbook(file: IO[bytes], **options: Any) -> Iterator[Any]:
    """An XlsxWriter workbook in which `write` never turns text into a formula, link or number."""
    import xlsxwriter

    class Sheet(xlsxwriter.worksheet.Worksheet):  # type: ignore[misc]
        def __init__(self) -> None:
            super().__init__()
            # No option stops '{=A1}' from becoming an array formula.
            self.add_write_handler(str, _write_text)

        def _write_string(self, row: int, column: int, text: str, style: Any = None) -> Any:
            # XlsxWriter takes '<r>...</r>' for ready-made XML; a space after it keeps it text.
            if text.startswith("<r>") and text.endswith("</r>"):
                text += " "
            return super()._write_string(row, column, text, style)

    class Book(xlsxwriter.Workbook):  # type: ignore[misc]
        worksheet_class = Sheet

    safe = dict.fromkeys(("strings_to_formulas", "strings_to_urls", "strings_to_numbers"), False)
    # Packed in memory, so that a full disk is this module's error and not the zip writer's.
    packed = io.BytesIO()
    book = Book(packed, {"in_memory": not options.get("constant_memory"), **options, **safe})
    try:
        yield book
    finally:
        book.close()
    file.write(packed.getbuffer())


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> Any:
    if text:
        return sheet.write_string(row, column, text, *style)
    return sheet.write_blank(row, column, None, *style)


def csv_text(text: str) -> str:
    """Text for a CSV cell: an apostrophe keeps a spreadsheet from running it as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_csv_text(text: str) -> str:
    """The inverse of `csv_text`."""
    return text[1:] if text[:1] == "'" and _FORMULA.match(text) else text
