"""The one way to run independent tasks."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import closing
from typing import Any, TypeVar

from lotwise.workers.job import Job
from lotwise.workers.local import LocalLanes
from lotwise.workers.remote import ExecutorLanes

Task = TypeVar("Task")
Result = TypeVar("Result")


def run_all(
    function: Callable[[Any, Task], Result],
    shared: Any,
    tasks: Iterable[Task],
    *,
    prepare: Callable[[Any], Any] | None = None,
    prepared: Any = None,
    executor: Executor | None = None,
    on_done: Callable[[int, int], None] | None = None,
    time_limit: float = math.inf,
    each: float | None = None,
    threads: int | None = None,
    overlap: bool = False,
    stop: threading.Event | None = None,
) -> list[Result]:
    """`function(shared, task)` for each task, in the tasks' order.

    `shared` travels to each worker once. With `prepare`, the function gets `prepare(shared)`
    instead, made once for each worker and never used by two tasks at a time; `prepared` is that
    value if this process has it already. Without an executor the work starts here, and processes
    join in, up to `threads` lanes in all, once there is enough left to repay starting them. `overlap`
    says that tasks may also run side by side on threads, as solves can.

    Every task runs: `turn()` tells it its share of `time_limit`, which may be nothing. With `each`,
    a task may take at least that long, and those that the time does not reach give None.

    `on_done` hears how many are done and how many there are, on the caller's thread. A task's
    exception is raised here. Ctrl-C, or setting `stop`, ends the work and raises `KeyboardInterrupt`.
    """
    job = Job(function, shared, prepare, list(tasks), time_limit, each)
    if not job.tasks:
        return []
    lanes = (
        LocalLanes(job, prepared, threads, overlap)
        if executor is None
        else ExecutorLanes(job, executor)
    )
    with closing(lanes):
        try:
            while not job.finished:
                if stop is not None and stop.is_set():
                    raise KeyboardInterrupt
                lanes.tend()
                if job.collect() and on_done:
                    on_done(len(job.results), len(job.tasks))
        finally:
            job.over.set()
    return [job.results[index] for index in range(len(job.tasks))]
