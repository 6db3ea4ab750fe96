"""Tell workbooks apart by their content, since their names often mislead."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from lotwise.files.inputs import Upload
from lotwise.files.limits import Limits
from lotwise.files.sheets.grid import Grid
from lotwise.files.sheets.ods import ods_sheets
from lotwise.files.sheets.package import Package, damage_refused
from lotwise.files.sheets.xls import xls_sheets
from lotwise.files.sheets.xlsx import xlsx_sheets
from lotwise.market.faults import Fault, InputError, Place

_ZIP, _OLE = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Sheet:
    """A sheet is only read if it is wanted, so a huge one elsewhere in the file does no harm."""

    name: str
    hidden: bool
    read: Callable[[], Grid]


def is_workbook(file: Upload) -> bool:
    return file.data.startswith((*_ZIP, _OLE))


def open_workbook(file: Upload, limits: Limits) -> list[Sheet]:
    if file.data.startswith(_OLE):
        return [Sheet(*each) for each in xls_sheets(file, limits)]

    def guarded(read: Callable[[], Grid]) -> Grid:
        with damage_refused(file.name):
            return read()

    with damage_refused(file.name):
        package = Package(file, limits)
        if "content.xml" in package:
            return [
                Sheet(grid.sheet or "", hidden, partial(lambda grid: grid, grid))
                for grid, hidden in ods_sheets(package)
            ]
        if "xl/workbook.bin" in package:
            message = "binary workbooks (xlsb) cannot be read. Save it as xlsx."
        elif "_rels/.rels" not in package or "word/document.xml" in package:
            message = "this zip file is not an xlsx or ods workbook. Unpack it, or save it as xlsx."
        else:
            return [
                Sheet(name, hidden, partial(guarded, read))
                for name, hidden, read in xlsx_sheets(package)
            ]
    raise InputError(Fault(message, Place(file.name)))
