"""A report's document as JSON of finished text, for the pages and the API."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from lotwise.reports.content import Cell, Document, Figure, Section, Table
from lotwise.reports.wording import Wording


def digest(document: Document, most_rows: int | None = None) -> dict[str, Any]:
    """Charts are left to the report. Each table says in `more` how many rows were cut."""
    wording = Wording(document.currency, document.decimals)
    return {
        "kind": document.kind,
        "title": document.title,
        "headline": document.headline,
        "verdicts": [asdict(verdict) for verdict in document.verdicts],
        "figures": _figures(document.figures, wording),
        "sections": [
            _section(section, wording, most_rows)
            for section in document.sections
            if section.lead or section.figures or section.tables or section.notes
        ],
    }


def _section(section: Section, wording: Wording, most_rows: int | None) -> dict[str, Any]:
    return {
        "title": section.title,
        "lead": list(section.lead),
        "figures": _figures(section.figures, wording),
        "tables": [_table(table, wording, most_rows) for table in section.tables if table.rows],
        "notes": list(section.notes),
    }


def _figures(figures: Sequence[Figure], wording: Wording) -> list[dict[str, str]]:
    return [
        {"label": f.label, "value": wording.figure(f.value, f.kind), "note": f.note, "tone": f.tone}
        for f in figures
    ]


def _table(table: Table, wording: Wording, most_rows: int | None) -> dict[str, Any]:
    def texts(row: Sequence[Cell]) -> list[str]:
        return [wording.cell(cell, c.kind) for cell, c in zip(row, table.columns, strict=False)]

    rows = [texts(row) for row in table.rows[:most_rows]]
    return {
        "title": table.title,
        "columns": [{"name": c.name, "numeric": c.kind != "text"} for c in table.columns],
        "rows": rows,
        "more": len(table.rows) - len(rows),
        "total": texts(table.total) if table.total else None,
        "note": table.note,
    }
