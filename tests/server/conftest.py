import contextlib
import os
import pickle
import secrets
import shutil

import pytest
import sqlalchemy as sa
from fastapi.testclient import TestClient

from benchmarks.server_process import TOKEN
from lotwise.server.app import make_app
from lotwise.server.service import Service
from lotwise.server.settings import Settings
from lotwise.server.storage import access
from lotwise.server.storage.database import Database
from lotwise.server.worker import Workers
from tests.server.driving import Clock, Driver


def absent(reason):
    if os.environ.get("LOTWISE_NO_SKIPS") == "1":
        pytest.fail(f"{reason}, and LOTWISE_NO_SKIPS is set")
    pytest.skip(reason)


@pytest.fixture(params=["sqlite", "postgres"])
def db(request, tmp_path):
    """The URL of an empty database."""
    if request.param == "sqlite":
        yield f"sqlite:///{tmp_path / 'test.db'}"
        return
    if not (given := os.environ.get("LOTWISE_TEST_POSTGRES")):
        absent("no PostgreSQL: set LOTWISE_TEST_POSTGRES, as from `.ci/postgres start`")
    url, schema = sa.make_url(given), f"test_{secrets.token_hex(6)}"
    engine = sa.create_engine(url.set(drivername="postgresql+psycopg"), poolclass=sa.NullPool)
    with engine.begin() as connection:
        connection.exec_driver_sql(f"CREATE SCHEMA {schema}")
    yield url.update_query_dict({"options": f"-csearch_path={schema}"}).render_as_string(False)
    with engine.begin() as connection:
        connection.exec_driver_sql(f"DROP SCHEMA {schema} CASCADE")


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def start(db, clock, monkeypatch):
    """Starts a server inside this process. Its jobs run on threads, which saves a second each."""

    def run_here(_, function, *arguments, on_report=None):
        function, arguments = pickle.loads(pickle.dumps((function, arguments)))
        return function(*arguments, *([on_report] if on_report else []))

    monkeypatch.setattr(Workers, "run", run_here)
    with contextlib.ExitStack() as stack:

        def started(*, keeper=True, **settings):
            database = stack.enter_context(contextlib.closing(Database(db)))
            service = Service(database, Settings(clock=clock, **settings))
            stack.callback(service.close)
            access.set_organiser(database, TOKEN)
            if keeper:
                service.start()
            return Driver(stack.enter_context(TestClient(make_app(service))), service)

        yield started


@pytest.fixture
def server(start):
    return start()


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")):
        absent("no browser: put chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)
