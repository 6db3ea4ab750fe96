"""Write an award's files into a folder."""

from __future__ import annotations

import os
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from lotwise.files.inputs import PathLike
from lotwise.files.output import refuse_overwrite, whole_folder, write_file
from lotwise.files.writing import source_files
from lotwise.market.award import Award
from lotwise.market.faults import Fault, InputError, Place, listing
from lotwise.market.market import Market
from lotwise.reports.content import Document
from lotwise.reports.documents import award_document, notice_document, statement_document
from lotwise.reports.render.page import to_html
from lotwise.reports.render.sheets import AUTHOR, to_workbook

AWARD_FILES = ("result.json", "award.xlsx", "report.html")
NOTICES, STATEMENTS = "notices", "statements"
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.IGNORECASE)


def write_reports(
    market: Market,
    award: Award,
    folder: PathLike,
    *,
    notices: bool = False,
    inputs: Iterable[PathLike] = (),
) -> list[Path]:
    """Audit the award, write result.json, award.xlsx and report.html, and give the paths.

    `notices` adds a workbook for each bidder, and shares add one for each buyer. Each file is
    written whole or not at all, and never over the market's own files or other `inputs`.
    """
    return write_award(market, award, award_document(market, award), folder, notices, inputs)


def write_award(
    market: Market,
    award: Award,
    document: Document,
    folder: PathLike,
    notices: bool,
    inputs: Iterable[PathLike],
) -> list[Path]:
    folder, inputs, market = Path(folder), [*inputs, *source_files(market)], market.as_in(award)
    sets: dict[str, dict[str, bytes]] = {}
    if notices and award.found:
        bidders = [
            name for name, bid in zip(market.bidders.names, market.bidding, strict=True) if bid
        ]
        sets[NOTICES] = _workbooks(bidders, lambda name: notice_document(market, award, name))
    if award.shares:
        buyers = list(award.shares.buyers)
        sets[STATEMENTS] = _workbooks(buyers, lambda name: statement_document(market, award, name))
    check_folder(folder, [*AWARD_FILES, *sets], inputs)
    result, sheets, page = AWARD_FILES
    written = write_document(document, folder, result, award.to_json(), sheets, inputs, page)
    for name, workbooks in sets.items():
        with whole_folder(folder / name, inputs) as draft:
            for file, content in workbooks.items():
                (draft / file).write_bytes(content)
        written.append(folder / name)
    return written


def write_document(
    document: Document,
    folder: PathLike,
    json_name: str,
    json_text: str,
    workbook_name: str,
    inputs: Iterable[PathLike] = (),
    page_name: str = "report.html",
) -> list[Path]:
    """All three are made before any is written, so that a failure leaves the old ones together."""
    inputs = list(inputs)
    check_folder(folder, [json_name, workbook_name, page_name], inputs)
    # The workbook goes first: it is the one that may be locked, being open in Excel.
    contents: dict[str, str | bytes] = {
        workbook_name: to_workbook(document),
        json_name: json_text + "\n",
        page_name: to_html(document),
    }
    for name, content in contents.items():
        write_file(Path(folder, name), content, inputs)
    return [Path(folder, name) for name in (json_name, workbook_name, page_name)]


def check_folder(folder: PathLike, names: Iterable[str], inputs: Sequence[PathLike]) -> None:
    """Refuse a folder that cannot take these files, and these folders of workbooks."""
    folder = Path(folder)
    nearest = next(each for each in (folder, *folder.absolute().parents) if os.path.lexists(each))
    if not nearest.is_dir():
        raise _refusal(nearest, "this is a file, not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise _refusal(nearest, "this folder cannot be written to")
    for name in names:
        path = folder / name
        refuse_overwrite(path, inputs)
        if path.exists() and path.is_dir() == bool(path.suffix):
            raise _refusal(
                path, f"a {'folder' if path.suffix else 'file'} of this name is in the way"
            )
        if path.is_dir() and (
            others := sorted(each.name for each in path.iterdir() if not _ours(each))
        ):
            raise _refusal(
                path, f"this folder would be replaced, and it holds {listing(others, 3)}"
            )


def _refusal(path: Path, why: str) -> InputError:
    return InputError(Fault(f"{why}. Write somewhere else.", Place(str(path))))


def _ours(path: Path) -> bool:
    """Whether a file is a workbook written here and not saved by anybody since."""
    if path.name in (".DS_Store", "Thumbs.db"):
        return True
    try:
        with zipfile.ZipFile(path) as packed, packed.open("docProps/core.xml") as properties:
            return f"<cp:lastModifiedBy>{AUTHOR}<".encode() in properties.read(4096)
    except (OSError, KeyError, zipfile.BadZipFile):
        return False


def _workbooks(names: list[str], document: Callable[[str], Document]) -> dict[str, bytes]:
    return {
        f"{stem}.xlsx": to_workbook(document(name))
        for name, stem in zip(names, file_stems(names), strict=True)
    }


def file_stems(names: Iterable[str]) -> list[str]:
    """A file name for each name that every system takes, no two alike even without case."""
    stems, taken = [], set()
    for name in names:
        words = re.sub(r"[^\w&-]+", " ", unicodedata.normalize("NFKC", name)).strip(" -")
        base = words.encode()[:120].decode(errors="ignore").strip() or "unnamed"
        base += "_" * bool(_DEVICES.fullmatch(base))
        stem, count = base, 1
        while stem.casefold() in taken:
            count += 1
            stem = f"{base} ({count})"
        taken.add(stem.casefold())
        stems.append(stem)
    return stems
