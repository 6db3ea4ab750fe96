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
from typing import Any

from lotwise.workers.job import Job
from lotwise.workers.turns import Turn, take_turn, turn

# About what it takes to start Python and import the solver.
_START_SECONDS = 0.7
_GRACE = 1.0
_UNPICKLABLE = (pickle.PickleError, AttributeError, TypeError)


class LocalLanes:
    def __init__(self, job: Job, prepared: Any, threads: int | None) -> None:
        self._job = job
        # A task that spreads work of its own keeps within its turn.
        self._cores = threads or turn().threads or cores()
        self._children: list[subprocess.Popen[bytes]] = []
        self._may_grow = self._cores > 1 and bool(sys.executable) and not hasattr(sys, "frozen")
        self._preparing = 0.0
        # Tasks stay off the caller's thread, where a solve would take Ctrl-C for itself.
        self._here = threading.Thread(target=self._work_here, args=(prepared,), daemon=True)

    def tend(self) -> None:
        job = self._job
        if self._here.ident is None:
            self._here.start()
        if not self._may_grow or job.seconds < _START_SECONDS / 2:
            return
        each = (job.seconds - self._preparing) / (len(job.results) + 1)
        ahead = min(each * len(job.waiting), job.left)
        worthwhile = int(ahead / (2 * (_START_SECONDS + self._preparing)))
        wanted = min(self._cores - 1, worthwhile, len(job.waiting))
        if wanted > len(self._children):
            try:
                self._start_child(job.parcel)
            except (OSError, *_UNPICKLABLE):
                self._may_grow = False

    def close(self) -> None:
        for child in self._children:
            child.kill()
        for child in self._children:
            child.wait()
        if self._here.is_alive():
            self._here.join(_GRACE)

    def _work_here(self, prepared: Any) -> None:
        job = self._job
        try:
            if prepared is None:
                prepared = job.prepare(job.shared) if job.prepare else job.shared
                self._preparing = job.seconds
            while not job.over.is_set():
                if (taken := job.take()) is None:
                    job.over.wait(0.05)  # a child may yet give one back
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
            job.lanes += 1
            while not job.over.is_set() and (taken := job.take()):
                index, seconds = taken
                try:
                    result = _ask(child, (job.tasks[index], seconds))
                except Exception:
                    # If the task itself is at fault it fails again here, with its own traceback.
                    job.lanes -= 1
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
