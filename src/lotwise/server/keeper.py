"""What happens without a request: rounds close when due, and clearings and what-ifs are run.

The keeper remembers nothing. It reads from each auction's state what is left to do, so work that
a crash cut short is simply found again.
"""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any

from lotwise.market.faults import InputError
from lotwise.rounds import Event, Job, decide
from lotwise.server import jobs
from lotwise.server.history.record import Record, Study
from lotwise.server.house import House
from lotwise.server.refusals import Refusal
from lotwise.server.worker import Report, WorkerFailed, Workers

log = logging.getLogger("lotwise.server")
_TICK = 0.1
_TRIES = 3
_PAUSE = 1.0


class Keeper:
    def __init__(self, house: House, clock: Callable[[], float]) -> None:
        self.progress: dict[str, dict[str, Any]] = {}
        self._house, self._clock = house, clock
        # Apart, so that a queue of what-ifs never holds up a round.
        self._clearers, self._students = Workers(4), Workers(1)
        self._tasks: dict[Hashable, threading.Thread] = {}
        self._stopping = threading.Event()
        self._watch = threading.Thread(target=self._keep_watch, name="keeper", daemon=True)

    def start(self, unfinished: Iterable[str]) -> None:
        for auction in unfinished:
            self._begin((auction, "load"), partial(self._house.get, auction))
        self._watch.start()

    def stop(self) -> None:
        self._stopping.set()
        self._house.changed.set()
        self._clearers.stop()
        self._students.stop()
        for thread in [self._watch, *self._tasks.values()]:
            if thread.is_alive():
                thread.join(5)

    def _keep_watch(self) -> None:
        while not self._stopping.is_set():
            self._house.changed.wait(_TICK)
            self._house.changed.clear()
            self._tasks = {key: task for key, task in self._tasks.items() if task.is_alive()}
            try:
                for record in self._house.busy():
                    self._attend(record)
            except Exception:
                log.exception("The watch on deadlines failed, and goes on.")
                self._stopping.wait(_PAUSE)

    def _attend(self, record: Record) -> None:
        auction, state = record.id, record.state
        if self._due(record):
            self._begin((auction, "close"), partial(self._house.change, auction, self._due))
        if state.phase == "clearing":
            self._begin((auction, "clear", state.job), partial(self._clear, auction, state.job))
        for study in record.studies:
            if study.answer is None:
                self._begin((auction, study.number), partial(self._study, auction, study))

    def _due(self, record: Record) -> list[Event]:
        closed = decide.due(record.state, at=self._house.arrivals.settled_until(record.id))
        return [closed] if closed else []

    def _begin(self, key: Hashable, work: Callable[[], object]) -> None:
        """Each on a thread of its own, so that no auction waits for another."""

        def persist() -> None:
            while not self._stopping.is_set():
                try:
                    work()
                    return
                except Refusal:
                    self._stopping.wait(_PAUSE)
                    return
                except Exception:
                    if not self._stopping.is_set():
                        log.exception("%s failed, and will be tried again.", key)
                        self._stopping.wait(5 * _PAUSE)

        if key not in self._tasks:
            self._tasks[key] = threading.Thread(target=persist, daemon=True)
            self._tasks[key].start()

    def _clear(self, auction: str, job: int) -> None:
        def awaited(record: Record) -> bool:
            return record.state.phase == "clearing" and record.state.job == job

        if not awaited(record := self._house.get(auction)):
            return
        report = partial(self.progress.__setitem__, auction)
        outcome = self._run(self._clearers, jobs.clear, Job.of(record.state), report=report)
        self.progress.pop(auction, None)

        def conclude(record: Record) -> list[Event]:
            if not awaited(record):
                return []
            if "error" in outcome:
                return [decide.failed(record.state, outcome["error"], at=self._clock())]
            return [decide.cleared(record.state, outcome, at=self._clock())]

        self._house.change(auction, conclude)

    def _study(self, auction: str, study: Study) -> None:
        answer = self._run(self._students, jobs.study, study.basis, study.question)
        event = {"type": "study_answered", "study": study.number, "answer": answer}
        self._house.change(
            auction, lambda record: [] if record.studies[study.number - 1].answer else [event]
        )

    def _run(
        self,
        workers: Workers,
        function: Callable[..., dict[str, Any]],
        *arguments: Any,
        report: Report | None = None,
    ) -> dict[str, Any]:
        """The answer, or else `error`. A stop of the server is neither, and raises."""
        for _ in range(_TRIES):
            try:
                return workers.run(function, *arguments, on_report=report)
            except InputError as error:
                return {"error": str(error)}
            except WorkerFailed:
                if self._stopping.wait(_PAUSE):
                    raise
                log.warning("A worker process ended without an answer.")
        return {"error": f"the worker process died {_TRIES} times. See the server's log."}
