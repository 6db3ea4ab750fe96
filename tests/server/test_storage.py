"""The schema, the append-only log and what a failed commit leaves behind."""

import contextlib
import stat

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from benchmarks.server_process import TOKEN
from lotwise import InputError
from lotwise.server.storage import logs
from lotwise.server.storage.database import Database
from lotwise.server.storage.schema import entries, metadata
from tests.server.driving import LOTS, prices


def test_the_migrations_build_the_schema_that_the_code_uses(db):
    Database(db).close()
    with contextlib.closing(Database(db)) as database, database.reading() as connection:
        context = MigrationContext.configure(connection, opts={"compare_type": True})
        assert compare_metadata(context, metadata) == []


def test_a_database_from_a_later_version_is_refused(db):
    with contextlib.closing(Database(db)) as database, database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = 'future'")
    with pytest.raises(InputError, match="later version"):
        Database(db)


def test_commits_wait_for_the_disk(server):
    with server.service.database.reading() as connection:
        if connection.dialect.name == "sqlite":
            assert connection.exec_driver_sql("PRAGMA synchronous").scalar() == 2
        else:
            assert connection.exec_driver_sql("SHOW synchronous_commit").scalar() != "off"


@pytest.mark.parametrize("change", [entries.update().values(body="{}"), entries.delete()])
def test_the_database_refuses_to_change_the_log(server, change):
    server.auction()
    with pytest.raises(sa.exc.DBAPIError, match="append-only"):  # noqa: SIM117
        with server.service.database.writing() as connection:
            connection.execute(change)


def test_a_log_that_was_changed_in_the_database_halts_its_auction_alone(start):
    server = start(keeper=False)
    changed, other = server.auction(LOTS, "X"), server.auction()
    changed.open()
    changed.bid("X", prices(A=123456789))
    with server.service.database.writing() as connection:
        sqlite = connection.dialect.name == "sqlite"
        trigger = "entries_no_update" if sqlite else "entries_no_change ON entries"
        connection.exec_driver_sql(f"DROP TRIGGER {trigger}")
        connection.execute(
            entries.update().values(body=sa.func.replace(entries.c.body, "123456789", "1"))
        )
    changed.driver = other.driver = start()
    assert changed.send("GET", "/bids", "X").status_code == 503
    assert other.get()["phase"] == "waiting"


def test_a_commit_that_fails_gives_no_receipt_and_leaves_nothing(server, monkeypatch):
    auction = server.auction(LOTS, "X")
    auction.open()
    receipt, append = auction.bid("X", prices(A=1, B=2)), logs.append

    def disk_full(*arguments, **options):
        append(*arguments, **options)
        raise OSError("no space left")

    with monkeypatch.context() as patch:
        patch.setattr(logs, "append", disk_full)
        assert auction.send("PUT", "/bids", "X", json=prices(A=5, B=5)).status_code == 500
    assert auction.get("/receipts", "X") == [receipt]
    assert auction.close()["total"] == 3


def test_no_token_or_cookie_is_stored(server):
    token = server.auction(LOTS).invite("X")
    (cookie,) = server.send("POST", "/api/session", None, json={"token": token}).cookies.values()
    with server.service.database.reading() as connection:
        stored = str([connection.execute(table.select()).all() for table in metadata.sorted_tables])
    assert "'X'" in stored
    assert not any(secret in stored for secret in (token, cookie, TOKEN))


def test_any_text_survives_storage(start):
    lot, bidder = "Łódź\0 → 東京 '\"; DROP TABLE entries; --", "O'Neil & <Sons> 😀"
    auction = start().auction({"lots": [{"lot": lot}]}, bidder)
    auction.open()
    auction.bid(bidder, prices(**{lot: 5}))
    auction.driver = start()
    (line,) = auction.close()["awards"]
    assert (line["lot"], line["bidder"]) == (lot, bidder)


def test_a_new_file_is_private(tmp_path):
    Database(str(tmp_path / "new.db")).close()
    assert stat.S_IMODE((tmp_path / "new.db").stat().st_mode) == 0o600


@pytest.mark.parametrize(
    ("address", "message"), [("sqlite://", "in memory"), ("mysql://u:hidden@h/d", "not supported")]
)
def test_an_unfit_database_is_refused_without_showing_its_password(address, message):
    with pytest.raises(InputError, match=message) as caught:
        Database(address)
    assert "hidden" not in str(caught.value)
