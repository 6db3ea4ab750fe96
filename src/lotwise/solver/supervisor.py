"""Run a strategy on a thread of its own, while the caller's thread keeps time.

The caller's thread stays in Python, so it sees Ctrl-C at once, makes every callback, and can
return the best solution so far whatever the strategy is busy with.
"""

from __future__ import annotations

import atexit
import contextlib
import math
import threading

from lotwise.solver.compiling import COMPILER
from lotwise.solver.context import Run, Stopped, Strategy
from lotwise.solver.program import Program
from lotwise.solver.run import Options, Progress, Solution, relative_gap

_TICK = 0.02
_PROGRESS_EVERY = 0.25
_GRACE = 0.4
_GRACE_AT_EXIT = 10.0
_COMPILING = (
    "Compiling the search. This happens on first use only and is not counted in the time limit."
)
_unfinished: set[threading.Event] = set()


def supervise(strategy: Strategy, program: Program, options: Options) -> Solution:
    """What the strategy returns, or else the best solution at the time limit or on Ctrl-C."""
    run = Run(program, options)
    run.raise_bound(program.box_bound())
    if options.start is not None and len(options.start) == program.columns:
        run.hint = options.start
        run.offer(options.start)
    worker = _Worker(strategy, run)
    try:
        _stop_if_due(run)
        worker.start()
        _watch(run, worker.done)
    except KeyboardInterrupt:
        pass
    finally:
        run.control.stop("interrupted")
        with contextlib.suppress(KeyboardInterrupt):
            worker.done.wait(_GRACE)
    if worker.error:
        raise worker.error
    return worker.solution or run.unproven(run.control.reason or "interrupted")


class _Worker(threading.Thread):
    def __init__(self, strategy: Strategy, run: Run) -> None:
        super().__init__(name="lotwise", daemon=True)
        self._job = (strategy, run)
        self.done = threading.Event()
        self.solution: Solution | None = None
        self.error: BaseException | None = None

    def run(self) -> None:
        strategy, run = self._job
        _unfinished.add(self.done)
        try:
            with run.control.cleanup:
                run.check()
                self.solution = strategy(run)
        except Stopped:
            pass
        except BaseException as error:
            self.error = error
        finally:
            _unfinished.discard(self.done)
            self.done.set()


def _watch(run: Run, done: threading.Event) -> None:
    control, options = run.control, run.options
    next_progress, announced = _PROGRESS_EVERY, False
    while True:
        finished = done.wait(_TICK)
        if COMPILER.running and not announced:
            run.note(_COMPILING)
            announced = True
        while options.on_note and control.notes:
            options.on_note(control.notes.popleft())
        if finished:
            return
        if options.on_progress and control.seconds >= next_progress:
            next_progress = control.seconds + _PROGRESS_EVERY
            options.on_progress(_progress(run))
        _stop_if_due(run)
        if run.stopped:
            return


def _stop_if_due(run: Run) -> None:
    if run.options.stop and run.options.stop.is_set():
        run.control.stop("interrupted")
    elif not run.remaining:
        run.control.stop("time_limit")


def _progress(run: Run) -> Progress:
    now = run.unproven("time_limit")
    values = (now.objective, now.bound, relative_gap(now.objective, now.bound))
    return Progress(run.control.seconds, *(v if math.isfinite(v) else None for v in values))


@atexit.register
def _await_stragglers() -> None:
    """Native code that is still running while Python shuts down can crash the process."""
    COMPILER.abandoned = bool(_unfinished)
    for done in list(_unfinished):
        done.wait(_GRACE_AT_EXIT)
