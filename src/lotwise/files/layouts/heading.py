"""Find the header row, and what the rows above it say."""

from __future__ import annotations

import re
from collections.abc import Iterable

import numpy as np

from lotwise.files.layouts.amounts import read_amount
from lotwise.files.layouts.layout import Options
from lotwise.files.layouts.vocabulary import compact, is_header, is_no_bid, meaning
from lotwise.files.sheets.grid import Grid

_SEARCHED = 100
_TELLING_COLUMNS = 200


def top_rows(grid: Grid) -> list[int]:
    """The first rows that hold anything."""
    filled = np.zeros(grid.height, dtype=bool)
    for column in grid.columns:
        filled |= column.codes != 0
    return [int(row) for row in np.flatnonzero(filled)[:_SEARCHED]]


def one_line(text: str) -> str:
    return " ".join(text.split())


def is_words(text: str) -> bool:
    return bool(text) and not is_no_bid(text) and read_amount(text) is None


def header_candidates(grid: Grid, options: Options) -> list[tuple[int, list[str]]]:
    """The likeliest header rows, best first, each with its headers."""
    named = {
        compact(part) for each in options.columns.values() for part in (each, *each.split("+"))
    }
    known: dict[str, bool] = {}

    def counts(text: str) -> bool:
        if text not in known:
            label = text.endswith(":") or not any(map(str.isalpha, text.replace("#", "n")))
            known[text] = not label and (is_header(text) or compact(text) in named)
        return known[text]

    scored = []
    above: list[list[str]] = []
    for row in top_rows(grid):
        texts = [one_line(text) for text in grid.texts(row)]
        telling = any(map(counts, texts[:_TELLING_COLUMNS]))
        if telling or (above and "" in texts and all(is_words(t) for t in texts if t)):
            headers = _completed(_unnumbered(texts), above) if sum(map(bool, texts)) > 1 else texts
            score = len({compact(text) for text in headers[:_TELLING_COLUMNS] if counts(text)})
            if score:
                scored.append((-score, not telling, row, headers))
        above = [texts, *above[:1]]
    return [(row, headers) for *_, row, headers in sorted(scored)[:3]]


def _unnumbered(texts: list[str]) -> list[str]:
    """pandas saves a second 'Unit Price' as 'Unit Price.1'."""
    given, bare = set(texts), [re.sub(r"(?<=\D)\.[0-9]{1,3}$", "", text) for text in texts]
    return [short if short in given else text for short, text in zip(bare, texts, strict=True)]


def _completed(texts: list[str], above: list[list[str]]) -> list[str]:
    """A header may be split over two rows, as 'Unit' over 'Price', or stand in the upper one."""
    if not above or not all(is_words(text) for text in texts if text):
        return texts
    headers = []
    for at, text in enumerate(texts):
        upper = next((row[at] for row in above if row[at]), "")
        joined = f"{above[0][at]} {text}"
        if not text:
            headers.append(upper if is_header(upper) and not upper.endswith(":") else "")
        elif above[0][at] not in ("", text) and _joins(above[0][at], joined):
            headers.append(joined)
        else:
            headers.append(text)
    return headers


def _joins(upper: str, joined: str) -> bool:
    return bool(meaning(joined)[0]) and meaning(upper)[0] != "bidder"


def names_below(grid: Grid, row: int, headers: list[str], price: int) -> list[str] | None:
    """The headers of a sheet where one 'Rate' spans a second header row of bidders' names."""
    if row + 1 >= grid.height or price + 1 >= len(headers) or headers[price + 1]:
        return None
    below = [one_line(text) for text in grid.texts(row + 1)]
    left_is_blank = all(below[at] in ("", headers[at]) for at in range(price))
    if left_is_blank and all(map(is_words, below[price : price + 2])):
        return [lower or upper for lower, upper in zip(below, headers, strict=True)]
    return None


def labelled_bidder(grid: Grid, rows: Iterable[int]) -> str | None:
    """The name beside a label such as 'Carrier:'; '' if it was left blank, None if there is none."""
    found: list[tuple[int, str]] = []
    for row in rows:
        texts = [one_line(text) for text in grid.texts(row)]
        for at, text in enumerate(texts):
            label, colon, rest = text.partition(":")
            name, rank = meaning(re.sub(r"(?i)^your ", "", label)) if len(label) < 40 else ("", 0)
            # A bare 'Company' is as likely the buyer.
            if name != "bidder" or label.casefold() == "company":
                continue
            beside = rest.strip() or next(filter(None, texts[at + 1 : at + 3]), "")
            if colon or not is_header(beside):
                unfilled = beside.endswith(":") or not beside.strip("_. ")
                found.append((rank, "" if unfilled else beside))
    return min(found, key=lambda each: (not each[1], each[0]))[1] if found else None
