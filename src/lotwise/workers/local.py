"""Lanes on this machine: one thread of this process, and child processes when they pay.

The children are plain subprocesses. `multiprocessing` would import the user's script again, which
fails without a main guard or in a notebook, and it refuses to start from a daemonic process.
A child that cannot start or dies costs only time, since its task goes back to the others.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import threading
import time
from typing import Any

from lotwise.workers.job import Job
from lotwise.workers.turns import Turn, take_turn, turn

# About what it takes to start Python and import the solver.
_START_SECONDS = 0.7
_THREAD_SECONDS = 0.04
_GRACE = 1.0
_UNPICKLABLE = (pickle.PickleError, AttributeError, TypeError)


class LocalLanes:
    """With `overlap`, further threads stand in for the children that are not at work."""

    def __init__(self, job: Job, prepared: Any, threads: int | None, overlap: bool) -> None:
        self._job, self._prepared, self._overlap = job, prepared, overlap
        # A task that spreads work of its own keeps within its turn.
        self._cores = threads or turn().threads or cores()
        self._threads: list[threading.Thread] = []
        self._children: list[subprocess.Popen[bytes]] = []
        self._at_work: set[int] = set()
        self._may_grow = self._cores > 1 and bool(sys.executable) and not hasattr(sys, "frozen")
        self._preparing = 0.0

    def tend(self) -> None:
        job = self._job
        wanted = self._cores if self._overlap and job.seconds > _THREAD_SECONDS else 1
        # Tasks stay off the caller's thread, where a solve would take Ctrl-C for itself.
        for rank in range(len(self._threads), min(wanted, len(self._threads) + len(job.waiting))):
            self._threads.append(
                threading.Thread(target=self._work_here, args=(rank,), daemon=True)
            )
            self._threads[-1].start()
        job.lanes = min(len(self._threads) + len(self._at_work), self._cores)
        if self._may_grow and self._children_that_pay() > len(self._children):
            try:
                self._start_child(job.parcel)
            except (OSError, *_UNPICKLABLE):
                self._may_grow = False

    def close(self) -> None:
        for child in self._children:
            child.kill()
        for child in self._children:
            child.wait()
        deadline = time.monotonic() + _GRACE
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0.0))

    def _children_that_pay(self) -> int:
        job = self._job
        if job.seconds < _START_SECONDS / 2:
            return 0
        each = (job.seconds - self._preparing) / (len(job.results) + len(self._threads))
        ahead = min(each * len(job.waiting), job.left)
        # Beside threads, a child gains only the time that they wait for each other.
        repaid = int(ahead / ((6 if self._overlap else 2) * (_START_SECONDS + self._preparing)))
        return min(self._cores - 1, repaid, len(job.waiting))

    def _work_here(self, rank: int) -> None:
        job, prepared = self._job, None if rank else self._prepared
        try:
            if prepared is None:
                started = job.seconds
                prepared = job.prepare(job.shared) if job.prepare else job.shared
                self._preparing = job.seconds - started
            while not job.over.is_set():
                if rank + len(self._at_work) >= self._cores or (taken := job.take()) is None:
                    job.over.wait(0.05)  # a child may yet fail and give its task back
                    continue
                index, seconds = taken
                given = Turn(seconds, max(self._cores // job.lanes, 1), job.over)
                job.report(index, take_turn(given, job.function, prepared, job.tasks[index]))
        except BaseException as error:
            job.report(-1, error=error)

    def _start_child(self, parcel: bytes) -> None:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", "lotwise.workers.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )
        self._children.append(child)
        threading.Thread(target=self._feed, args=(child, parcel), daemon=True).start()

    def _feed(self, child: subprocess.Popen[bytes], parcel: bytes) -> None:
        job = self._job
        with contextlib.suppress(Exception), child:
            _ask(child, parcel)
            self._at_work.add(child.pid)
            while not job.over.is_set() and (taken := job.take()):
                index, seconds = taken
                try:
                    result = _ask(child, (job.tasks[index], seconds))
                except Exception:
                    # If the task itself is at fault it fails again here, with its own traceback.
                    self._at_work.discard(child.pid)
                    job.give_back(index)
                    return
                job.report(index, result)


def _ask(child: subprocess.Popen[bytes], message: Any) -> Any:
    assert child.stdin and child.stdout
    child.stdin.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    child.stdin.flush()
    return pickle.load(child.stdout)


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
