"""Tokens, and the sessions that they are exchanged for. Only their hashes are stored."""

from __future__ import annotations

import secrets
from dataclasses import dataclass
from typing import Literal

import sqlalchemy as sa

from lotwise.server.history.chain import digest
from lotwise.server.storage.database import Database
from lotwise.server.storage.schema import links, sessions

Role = Literal["organiser", "bidder", "buyer"]
SESSION_SECONDS = 12 * 3600
_SESSIONS_OF_A_LINK = 50

_CALLERS = sa.select(links.c.role, links.c.auction, links.c.name, links.c.token_hash)
_BY_TOKEN = _CALLERS.where(links.c.token_hash == sa.bindparam("hash"))
_BY_COOKIE = _CALLERS.join(sessions).where(
    sessions.c.cookie_hash == sa.bindparam("hash"), sessions.c.expires > sa.bindparam("now")
)


@dataclass(frozen=True)
class Caller:
    """The holder of a link. The organiser's has no auction and no name."""

    role: Role
    auction: str | None
    name: str
    link: str


def new_secret() -> str:
    """256 random bits, beyond guessing, so a fast hash keeps them safe."""
    return secrets.token_hex(32)


def set_link(
    connection: sa.Connection, role: Role, auction: str | None, name: str, token: str | None
) -> None:
    """Make `token` this holder's only link, or with None leave it without one."""
    holder = (links.c.role == role, links.c.auction == auction, links.c.name == name)
    connection.execute(links.delete().where(*holder))
    if token is not None:
        link = {"token_hash": digest(token), "role": role, "auction": auction, "name": name}
        connection.execute(links.insert(), link)


def has_organiser(database: Database) -> bool:
    with database.reading() as connection:
        return connection.execute(_CALLERS.where(links.c.role == "organiser")).first() is not None


def set_organiser(database: Database, token: str) -> None:
    """An unchanged token keeps its sessions."""
    holder = by_token(database, token)
    if holder is None or holder.role != "organiser":
        with database.writing() as connection:
            set_link(connection, "organiser", None, "", token)


def by_token(database: Database, token: str) -> Caller | None:
    with database.reading() as connection:
        row = connection.execute(_BY_TOKEN, {"hash": digest(token)}).first()
    return Caller(*row) if row else None


def by_cookie(database: Database, cookie: str, now: float) -> Caller | None:
    with database.reading() as connection:
        row = connection.execute(_BY_COOKIE, {"hash": digest(cookie), "now": now}).first()
    return Caller(*row) if row else None


def start_session(database: Database, caller: Caller, now: float) -> str:
    cookie = new_secret()
    own = sessions.c.link == caller.link
    newest = sa.select(sessions.c.cookie_hash).where(own).order_by(sessions.c.expires.desc())
    surplus = own & sessions.c.cookie_hash.not_in(newest.limit(_SESSIONS_OF_A_LINK - 1))
    with database.writing() as connection:
        connection.execute(sessions.delete().where((sessions.c.expires <= now) | surplus))
        connection.execute(
            sessions.insert(),
            {"cookie_hash": digest(cookie), "link": caller.link, "expires": now + SESSION_SECONDS},
        )
    return cookie


def end_session(database: Database, cookie: str) -> None:
    with database.writing() as connection:
        connection.execute(sessions.delete().where(sessions.c.cookie_hash == digest(cookie)))
