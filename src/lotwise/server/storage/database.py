"""Open the database so that a commit is on disk when it returns, and bring its schema up to date."""

from __future__ import annotations

import contextlib
import os
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.util import CommandError

from lotwise.market.faults import InputError

_FORMS = "Give a file such as sqlite:///lotwise.db, or postgresql://USER:PASSWORD@HOST/NAME."
_PRAGMAS = ("journal_mode=WAL", "synchronous=FULL", "fullfsync=ON", "foreign_keys=ON")


class Database:
    def __init__(self, address: str) -> None:
        url = _url(address)
        self.shown = url.set(query={}).render_as_string(hide_password=True)
        self._sqlite = url.get_backend_name() == "sqlite"
        # SQLite takes one writer, and makes the others sleep and try again. A queue is faster.
        self._turn = threading.Lock() if self._sqlite else contextlib.nullcontext()
        try:
            self.engine = _sqlite_engine(url) if self._sqlite else _postgres_engine(url)
            self._migrate()
        except sa.exc.DBAPIError as error:
            reason = str(error.orig).strip().splitlines()[0]
            raise InputError(f"cannot use the database {self.shown}: {reason}") from None
        except CommandError:
            message = f"the database {self.shown} was written by a later version. Upgrade lotwise."
            raise InputError(message) from None

    def reading(self) -> sa.Connection:
        return self.engine.connect()

    @contextlib.contextmanager
    def writing(self) -> Iterator[sa.Connection]:
        """A transaction: all of it is durable once the block ends, or none of it is there."""
        with self._turn, self.engine.begin() as connection:
            if self._sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def close(self) -> None:
        self.engine.dispose()

    def _migrate(self) -> None:
        config = Config()
        folder = str(Path(__file__).with_name("migrations"))
        config.set_main_option("script_location", folder.replace("%", "%%"))
        with self.writing() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, "head")


def _url(address: str) -> sa.URL:
    if "://" not in address:
        return sa.URL.create("sqlite", database=address)
    try:
        url = sa.make_url(address)
    except (sa.exc.ArgumentError, ValueError):
        raise InputError(f"--db is not a database URL. {_FORMS}") from None
    backend = url.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise InputError(f"--db names a {backend} database, which is not supported. {_FORMS}")
    return url.set(drivername="sqlite")


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    if url.database in (None, "", ":memory:"):
        raise InputError(f"a database in memory would lose every bid at a restart. {_FORMS}")
    # Bids are secret, so a new file is its owner's alone. SQLite gives its journal the same mode.
    with contextlib.suppress(FileExistsError):
        os.close(os.open(str(url.database), os.O_CREAT | os.O_EXCL, 0o600))
    engine = sa.create_engine(
        url, hide_parameters=True, pool_size=8, max_overflow=-1, connect_args={"timeout": 30}
    )

    @sa.event.listens_for(engine, "connect")
    def prepare(connection: Any, _: Any) -> None:
        connection.isolation_level = None  # the driver would leave DDL outside the transaction
        for pragma in _PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")

    return engine


def _postgres_engine(url: sa.URL) -> sa.Engine:
    try:
        engine = sa.create_engine(
            url, hide_parameters=True, pool_size=10, max_overflow=20, pool_pre_ping=True
        )
    except ImportError:
        raise InputError("PostgreSQL needs its driver: pip install 'lotwise[postgres]'") from None

    @sa.event.listens_for(engine, "connect")
    def prepare(connection: Any, _: Any) -> None:
        if connection.execute("SHOW synchronous_commit").fetchone()[0] == "off":
            connection.execute("SET synchronous_commit = on")
        connection.commit()

    return engine
