"""`run_all` gives the same results wherever tasks run, and leaves nothing running."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from operator import mul, truediv

import psutil
import pytest

from lotwise.workers import run_all, turn

TASKS = """
import os, time
def nap(seconds, task):
    time.sleep(seconds)
    return os.getpid()
def die_away_from(parent, task):
    if os.getpid() != parent:
        os._exit(1)
    time.sleep(0.1)
    return task
"""


def script(folder, body):
    (folder / "naps.py").write_text(TASKS)
    (folder / "main.py").write_text(f"import os, naps\nfrom lotwise.workers import run_all\n{body}")
    return subprocess.Popen([sys.executable, folder / "main.py"], stdout=subprocess.PIPE, text=True)


def test_results_come_in_task_order_with_progress():
    heard = []
    assert run_all(mul, 3, range(4), on_done=lambda *counts: heard.append(counts)) == [0, 3, 6, 9]
    assert heard == [(1, 4), (2, 4), (3, 4), (4, 4)]


def test_small_work_stays_in_this_process():
    assert set(run_all(lambda _, task: os.getpid(), None, range(50))) == {os.getpid()}


def test_tasks_that_may_overlap_do_so_on_threads():
    meeting = threading.Barrier(2, timeout=20)
    assert sorted(
        run_all(lambda _, task: meeting.wait(), None, [0, 1], threads=2, overlap=True)
    ) == [0, 1]


def test_tasks_that_the_time_does_not_reach_give_none():
    results = run_all(
        lambda _, task: time.sleep(turn().seconds) or task, None, range(9), time_limit=0.3, each=1
    )
    assert results[1:] == [None] * 8


def test_a_tasks_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        run_all(truediv, 1, [1, 0])


def test_each_thread_prepares_once():
    made = []
    with ThreadPoolExecutor(2) as pool:
        results = run_all(mul, 2, range(40), prepare=lambda n: made.append(n) or 5, executor=pool)
    assert results == [5 * task for task in range(40)]
    assert len(made) <= 2


def test_a_process_pool_is_not_sent_the_shared_object_with_every_task():
    carried = []

    class Counting(ProcessPoolExecutor):
        def submit(self, function, letter, parcel):
            carried.append(parcel is not None)
            return super().submit(function, letter, parcel)

    with Counting(2, get_context("spawn")) as pool:
        assert run_all(mul, -2, range(60), prepare=abs, executor=pool) == list(range(0, 120, 2))
    assert sum(carried) < 15


def test_tasks_share_the_time_limit():
    shares = run_all(lambda _, task: turn().seconds, None, range(10), time_limit=100)
    assert shares[0] == pytest.approx(20, abs=1)
    assert max(shares) <= 100


def test_stop_reaches_the_running_task():
    stop, ended = threading.Event(), []

    def wait(_, task):
        stop.set()
        ended.append(turn().stop.wait(30))

    with pytest.raises(KeyboardInterrupt):
        run_all(wait, None, range(5), stop=stop)
    assert ended == [True]


def test_processes_join_in_from_a_script_with_no_main_guard(tmp_path):
    run = script(tmp_path, "print(len(set(run_all(naps.nap, 0.1, range(40), threads=2))))")
    assert run.communicate(timeout=60)[0] == "2\n"


def test_processes_join_in_from_a_daemonic_process(tmp_path):
    body = """
import multiprocessing
def work():
    print(len(set(run_all(naps.nap, 0.1, range(40), threads=2))), flush=True)
if __name__ == "__main__":
    daemon = multiprocessing.Process(target=work, daemon=True)
    daemon.start()
    daemon.join()
"""
    assert script(tmp_path, body).communicate(timeout=60)[0] == "2\n"


def test_a_dead_childs_task_is_run_again(tmp_path):
    body = "print(run_all(naps.die_away_from, os.getpid(), range(25), threads=2) == [*range(25)])"
    assert script(tmp_path, body).communicate(timeout=60)[0] == "True\n"


@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_workers_end_with_their_parent(tmp_path, name):
    body = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
run_all(naps.nap, 60, range(9), threads=2)
"""
    with script(tmp_path, body) as run:
        while not (children := psutil.Process(run.pid).children()):
            time.sleep(0.05)
        time.sleep(0.5)
        run.send_signal(getattr(signal, name))
        run.wait(20)
    _, alive = psutil.wait_procs(children, timeout=3)
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in alive)
