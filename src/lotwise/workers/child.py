"""A local worker process. It lives as long as its parent holds the pipe open, and no longer."""

from __future__ import annotations

import os
import pickle
import queue
import sys
import threading
import time
from typing import Any

from lotwise.workers.job import unpack
from lotwise.workers.turns import Turn, take_turn


def _serve() -> None:
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a task prints must not mix with its answer
    threading.Thread(target=_listen, args=(messages,), daemon=True).start()
    threading.Thread(target=_watch, args=(os.getppid(),), daemon=True).start()
    function, prepared = unpack(messages.get())
    answer = None
    while True:
        answers.write(pickle.dumps(answer, pickle.HIGHEST_PROTOCOL))
        answers.flush()
        task, seconds = messages.get()
        answer = take_turn(Turn(seconds, 1), function, prepared, task)


def _listen(messages: queue.SimpleQueue[Any]) -> None:
    try:
        while True:
            messages.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _watch(parent: int) -> None:
    """A fork of the parent holds the pipe open too, so its closing is not enough to go by."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(0)


if __name__ == "__main__":
    try:
        _serve()
    finally:
        os._exit(1)
