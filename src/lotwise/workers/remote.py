"""Lanes on the caller's executor: threads, processes or a cluster."""

from __future__ import annotations

import threading
import uuid
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from lotwise.workers.job import Job, unpack
from lotwise.workers.local import cores
from lotwise.workers.turns import Turn, take_turn

# Each worker thread keeps what it prepared for the last few jobs.
_kept = threading.local()
_JOBS_KEPT = 2


class ExecutorLanes:
    """Keeps one task on each worker, so that a task's time is set when it is about to start.

    An executor cannot be told which worker gets a task. So the first tasks carry the parcel, and
    a worker that has not seen it hands its task back, to be sent again with it. Dask holds the
    parcel itself and copies it between its workers.
    """

    def __init__(self, job: Job, executor: Executor) -> None:
        self._job, self._executor = job, executor
        self._key = uuid.uuid4().hex
        self._running: list[Future[Any]] = []
        self._sent = 0
        self._handed_back: set[int] = set()
        self._on_cluster = None
        job.lanes = getattr(executor, "_max_workers", None) or cores()
        client = getattr(executor, "_client", None)
        if client is not None and type(executor).__module__.startswith("distributed."):
            job.lanes = max(sum(client.nthreads().values()), 1)
            # Unlike scattered data, a task's result is made again if its worker is lost.
            self._on_cluster = client.submit(bytes, job.parcel, pure=False)

    def tend(self) -> None:
        job = self._job
        self._running = [future for future in self._running if not future.done()]
        while len(self._running) < job.lanes and (taken := job.take()):
            index, seconds = taken
            future = self._submit(index, seconds)
            self._running.append(future)
            future.add_done_callback(partial(self._landed, index))

    def close(self) -> None:
        for future in self._running:
            future.cancel()
        if self._on_cluster is not None:
            self._on_cluster.release()

    def _submit(self, index: int, seconds: float) -> Future[Any]:
        job = self._job
        if isinstance(self._executor, ThreadPoolExecutor):
            return self._executor.submit(_run_on_thread, self._key, job, index, seconds)
        self._sent += 1
        parcel = self._on_cluster
        if parcel is None and (self._sent <= job.lanes or index in self._handed_back):
            parcel = job.parcel
        # The serial number keeps an executor that remembers results from reusing a refusal.
        letter = _Letter(self._key, self._sent, job.tasks[index], seconds)
        return self._executor.submit(_run_elsewhere, letter, parcel)

    def _landed(self, index: int, future: Future[Any]) -> None:
        try:
            ran, result = future.result()
        except BaseException as error:
            self._job.report(index, error=error)
            return
        if ran:
            self._job.report(index, result)
        else:
            self._handed_back.add(index)
            self._job.give_back(index)


class _Letter:
    """A task, in a form that Dask does not search for tasks and keys of its own."""

    def __init__(self, key: str, serial: int, task: Any, seconds: float) -> None:
        self.key, self.serial, self.task, self.seconds = key, serial, task, seconds


def _run_on_thread(key: str, job: Job, index: int, seconds: float) -> tuple[bool, Any]:
    if key not in vars(_kept):
        _keep(key, job.prepare(job.shared) if job.prepare else job.shared)
    given = Turn(seconds, 1, job.over)
    return True, take_turn(given, job.function, vars(_kept)[key], job.tasks[index])


def _run_elsewhere(letter: _Letter, parcel: bytes | None) -> tuple[bool, Any]:
    if letter.key not in vars(_kept):
        if parcel is None:
            return False, None
        _keep(letter.key, unpack(parcel))
    function, prepared = vars(_kept)[letter.key]
    return True, take_turn(Turn(letter.seconds, 1), function, prepared, letter.task)


def _keep(key: str, value: Any) -> None:
    kept = vars(_kept)
    while len(kept) >= _JOBS_KEPT:
        del kept[next(iter(kept))]
    kept[key] = value
