"""Read and extend the auctions' logs."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from typing import Any

import sqlalchemy as sa

from lotwise.server.history.chain import Entry, compact
from lotwise.server.storage.database import Database
from lotwise.server.storage.schema import auctions, entries

_PAGE = 100
_AFTER = (
    sa.select(entries.c.number, entries.c.hash, entries.c.body)
    .where(entries.c.auction == sa.bindparam("auction"), entries.c.number > sa.bindparam("after"))
    .order_by(entries.c.number)
    .limit(_PAGE)
)
_NEXT = sa.select(entries.c.number).where(
    entries.c.auction == sa.bindparam("auction"), entries.c.number == sa.bindparam("number")
)


def read(database: Database, auction: str, after: int = 0) -> Iterator[Entry]:
    """A page at a time, so that a slow reader holds no connection."""
    while True:
        with database.reading() as connection:
            rows = connection.execute(_AFTER, {"auction": auction, "after": after}).all()
        yield from (Entry(*row) for row in rows)
        if len(rows) < _PAGE:
            return
        after = rows[-1].number


def append(
    connection: sa.Connection,
    auction: str,
    added: Sequence[Entry],
    *,
    now: float,
    busy: bool,
    summary: dict[str, Any],
) -> None:
    """`busy` marks an auction that a restart must pick up: it has a deadline or work to finish."""
    index = {"busy": busy, "summary": compact(summary)}
    if added[0].number == 1:
        connection.execute(auctions.insert(), {"id": auction, "created": now, **index})
    else:
        connection.execute(auctions.update().where(auctions.c.id == auction), index)
    rows = [{"auction": auction, **vars(entry)} for entry in added]
    connection.execute(entries.insert(), rows)


def summaries(database: Database) -> list[dict[str, Any]]:
    """Newest first."""
    query = sa.select(auctions.c.summary).order_by(auctions.c.created.desc())
    with database.reading() as connection:
        return [json.loads(text) for text in connection.scalars(query)]


def busy_auctions(database: Database) -> list[str]:
    with database.reading() as connection:
        return list(connection.scalars(sa.select(auctions.c.id).where(auctions.c.busy)))


def has_more(database: Database, auction: str, after: int) -> bool:
    with database.reading() as connection:
        return connection.scalar(_NEXT, {"auction": auction, "number": after + 1}) is not None
