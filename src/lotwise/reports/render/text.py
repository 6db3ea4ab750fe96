"""A document in brief, for a terminal."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Sequence

from lotwise.reports.content import Column, Document, Figure, Section, Table
from lotwise.reports.wording import Wording, counted

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_STYLES = {"plain": "1", "good": "1;32", "caution": "1;33", "bad": "1;31"}
_NARROWEST_CELL, _ROOMY_CELL = 14, 20
_WIDEST_PROSE = 100


def to_text(document: Document, *, width: int = 100, styled: bool = False) -> str:
    """With `styled`, headings are bold and verdicts coloured."""
    writer = _Writer(Wording(document.currency, document.decimals), width, styled)
    head = [writer.stress(document.title)] if document.title else []
    blocks = [
        [*head, *writer.wrap(document.headline)],
        [
            writer.stress(line[: len(verdict.label)], verdict.tone) + line[len(verdict.label) :]
            if at == 0
            else line
            for verdict in document.verdicts
            for at, line in enumerate(writer.wrap(f"{verdict.label}. {verdict.detail}", "  "))
        ],
    ]
    for section in document.sections:
        blocks += writer.section(section)
    return "\n\n".join("\n".join(block) for block in blocks if block)


class _Writer:
    def __init__(self, wording: Wording, width: int, styled: bool) -> None:
        self.wording, self.width, self.styled = wording, width, styled

    def stress(self, text: str, tone: str = "plain") -> str:
        return f"\x1b[{_STYLES[tone]}m{_clean(text)}\x1b[0m" if self.styled else _clean(text)

    def wrap(self, text: str, hang: str = "") -> list[str]:
        return textwrap.wrap(
            _clean(text),
            min(self.width, _WIDEST_PROSE),
            subsequent_indent=hang,
            break_on_hyphens=False,
        )

    def section(self, section: Section) -> list[list[str]]:
        shown = [table for table in section.tables if table.brief and table.rows]
        blocks = [
            [f"  {_clean(table.title)}:"] * (len(shown) > 1 and table.title != section.title)
            + self.table(table)
            for table in shown
        ]
        if section.brief and (section.lead or section.figures):
            lead = [line for paragraph in section.lead for line in self.wrap(paragraph)]
            blocks.insert(0, lead + self.figures(section.figures))
        if blocks:
            blocks[0].insert(0, self.stress(section.title))
        return blocks

    def figures(self, figures: Sequence[Figure]) -> list[str]:
        if not figures:
            return []
        columns = [
            [each.label for each in figures],
            [self.wording.figure(each.value, each.kind) for each in figures],
            [each.note for each in figures],
        ]
        return self.aligned(columns, [False, True, False])

    def table(self, table: Table) -> list[str]:
        rows = [*table.rows[: table.brief], *([table.total] if table.total else [])]
        texts = self.wording.columns(table, rows)
        columns = [
            (column, [column.name, *cells])
            for column, cells in zip(table.columns, texts, strict=True)
            if any(cells) or column is table.columns[0]
        ]
        kept = self.fitting(columns)
        lines = self.aligned(
            [cells for _, cells in kept], [each.kind != "text" for each, _ in kept]
        )
        if len(kept) < len(columns):
            lines.append(
                f"  ... and {counted(len(columns) - len(kept), 'more column')} in a wider window"
            )
        if (more := len(table.rows) - table.brief) > 0:
            lines.insert(table.brief + 1, f"  ... and {counted(more, 'more row')}")
        return lines

    def fitting(self, columns: list[tuple[Column, list[str]]]) -> list[tuple[Column, list[str]]]:
        """On a narrow terminal the last counts and shares go, rather than every row wrapping."""
        kept = list(columns)
        for at in range(len(columns) - 1, 0, -1):
            needed = sum(min(max(map(_width, cells)), _ROOMY_CELL) + 2 for _, cells in kept)
            if needed > self.width and columns[at][0].kind in ("count", "percent"):
                del kept[at]
        return kept

    def aligned(self, columns: list[list[str]], right: list[bool]) -> list[str]:
        """Text gives way on a narrow terminal; numbers never do."""
        columns = [[_clean(cell) for cell in cells] for cells in columns]
        widths = [max(map(_width, cells)) for cells in columns]
        texts = [at for at, numeric in enumerate(right) if not numeric]
        while texts and sum(widths) + 2 * len(widths) > self.width:
            widest = max(texts, key=widths.__getitem__)
            if widths[widest] <= _NARROWEST_CELL:
                break
            widths[widest] = min(widths[widest] - 1, self.width)
        return [
            ("  " + "  ".join(map(_fit, row, widths, right))).rstrip()
            for row in zip(*columns, strict=True)
        ]


def _clean(text: str) -> str:
    """Users' text without what would steer a terminal or break a line."""
    return _CONTROL.sub(lambda found: " " if found[0] in "\t\n\r" else "\ufffd", text)


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(each) else 1 + (unicodedata.east_asian_width(each) in "WF")
        for each in text
    )


def _fit(text: str, width: int, right: bool) -> str:
    if _width(text) > width:
        text = text[:width]
        while _width(text) > width - 3:
            text = text[:-1]
        text += "..."
    padding = " " * (width - _width(text))
    return padding + text if right else text + padding
