"""Run a function in a process of its own, which ends when the server does.

A solve or a large workbook would hold up requests, and a crash in native code would end them.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from lotwise.market.faults import InputError

T = TypeVar("T")
Report = Callable[[dict[str, Any]], None]
_SECRETS = ("LOTWISE_ADMIN_TOKEN", "LOTWISE_DB", "PGPASSWORD")


class WorkerFailed(Exception):
    """The process crashed or was killed. The work can be tried again."""


class Workers:
    def __init__(self, most: int) -> None:
        self._places = threading.Semaphore(most)
        self._children: set[subprocess.Popen[bytes]] = set()
        self._stopped = False

    def run(
        self, function: Callable[..., T], *arguments: Any, on_report: Report | None = None
    ) -> T:
        """`function(*arguments)`. With `on_report` it gets one more argument, which calls that."""
        with self._places:
            child = _start()
            assert child.stdin and child.stdout
            self._children.add(child)
            try:
                if self._stopped:
                    raise WorkerFailed("the server is stopping")
                pickle.dump((function, arguments, on_report is not None), child.stdin)
                child.stdin.flush()
                while (message := pickle.load(child.stdout))[0] == "report":
                    assert on_report
                    on_report(message[1])
            except (OSError, EOFError, pickle.UnpicklingError):
                raise WorkerFailed("the worker process ended without an answer") from None
            finally:
                self._children.discard(child)
                with contextlib.suppress(OSError), child:
                    child.kill()
        if message[0] == "refusal":
            raise InputError(message[1])
        answer: T = message[1]
        return answer

    def stop(self) -> None:
        self._stopped = True
        for child in list(self._children):
            child.kill()


def _start() -> subprocess.Popen[bytes]:
    environment = {name: value for name, value in os.environ.items() if name not in _SECRETS}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "lotwise.server.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**environment, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        # Ctrl-C must not reach it: a search that is cut short would pass for the round's award.
        process_group=0,
    )


def _end_with_server() -> None:
    """The pipe closes when the server goes, even by SIGKILL."""
    os.read(0, 1)
    os._exit(1)


def _work() -> None:
    answers, turn = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)
    if hasattr(os, "nice"):
        os.nice(10)  # taking bids comes first

    def send(kind: str, value: Any) -> None:
        with turn:
            pickle.dump((kind, value), answers)
            answers.flush()

    try:
        function, arguments, reports = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):
        return
    threading.Thread(target=_end_with_server, daemon=True).start()
    if reports:
        arguments = (*arguments, lambda news: send("report", news))
    try:
        send("answer", function(*arguments))
    except InputError as error:
        send("refusal", error.faults)


if __name__ == "__main__":
    _work()
