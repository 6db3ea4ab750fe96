"""A real Dask scheduler and workers, started here on loopback."""

import socket
import subprocess
import sys

import pytest

import lotwise
from lotwise.cli import cluster
from lotwise.outcome import Request, conclude

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def scheduler():
    with distributed.LocalCluster(
        n_workers=0, host="127.0.0.1", scheduler_port=0, dashboard_address="127.0.0.1:0"
    ) as local:
        yield local.scheduler_address


@pytest.fixture
def two_workers(scheduler):
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler, *LOOPBACK]
    command += ["--nthreads", "1", "--no-nanny"]
    workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
    try:
        with distributed.Client(scheduler) as client:
            client.wait_for_workers(2, timeout=120)
        yield workers
    finally:
        for worker in workers:
            worker.kill()
            worker.wait()


@pytest.mark.slow
def test_a_cluster_pays_what_a_local_run_does_even_if_a_worker_is_killed(
    examples, run_lotwise, scheduler, two_workers
):
    market = lotwise.read(examples / "westvaco")
    local = lotwise.solve(market, payments="core")
    done = run_lotwise(
        "solve", examples / "westvaco", "--payments", "core", "--json", "--cluster", scheduler
    )
    assert done.stdout.strip() == local.to_json()

    def kill_one(step, done, count):
        if done == 1:
            two_workers[0].kill()

    with cluster.executor_at(scheduler) as executor:
        award = conclude(market, Request(payments="core", executor=executor, on_step=kill_one))
    assert two_workers[0].poll() is not None
    assert award == local


def test_a_scheduler_without_workers_is_refused(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE", 1.0)
    with pytest.raises(lotwise.InputError, match="has no workers"), cluster.executor_at(scheduler):
        pass


def test_an_address_where_nothing_answers_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "_PATIENCE", 0.3)
    with socket.socket() as held:  # bound but not listening, so that the port is nobody else's
        held.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{held.getsockname()[1]}"
        with (
            pytest.raises(lotwise.InputError, match="no Dask scheduler"),
            cluster.executor_at(address),
        ):
            pass


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with (
        pytest.raises(lotwise.InputError, match=r"lotwise\[cluster\]"),
        cluster.executor_at("unused"),
    ):
        pass
