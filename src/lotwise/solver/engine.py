"""The calls into HiGHS's branch and bound.

This file is also run as a script, to hold HiGHS in a process that can be ended at any moment.
It therefore imports nothing from the package and speaks in plain tuples.
"""

from __future__ import annotations

import math
import os
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

# ("solution", x) or ("bound", value)
Report = Callable[[str, Any], None]
# HiGHS's name for the status, the solution if there is one, and the bound
Answer = tuple[str, Any, float]


def load(model: tuple[Any, ...]) -> Any:
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.passModel(*model) == highspy.HighsStatus.kError:
        raise ValueError("The program holds a number that is too large, or is not a number.")
    return highs


def execute(highs: Any) -> None:
    """Run on one thread, or on as many as other code has fixed for the calling thread."""
    highs.setOptionValue("threads", 1)
    failed = highs.run() == highspy.HighsStatus.kError
    if failed and highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
        highs.setOptionValue("threads", 0)
        highs.run()


def branch_and_bound(highs: Any, settings: dict[str, Any], start: Any, report: Report) -> Answer:
    for name, value in settings.items():
        highs.setOptionValue(name, value)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    reported = -math.inf

    def on_solution(event: Any) -> None:
        report("solution", np.array(event.data_out.mip_solution))

    def on_pause(event: Any) -> None:
        nonlocal reported
        if reported < event.data_out.mip_dual_bound < math.inf:
            reported = event.data_out.mip_dual_bound
            report("bound", reported)

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_pause)
    execute(highs)
    highs.clearCallbacks()
    info = highs.getInfo()
    x = np.array(highs.getSolution().col_value) if info.primal_solution_status == 2 else None
    return highs.getModelStatus().name, x, info.mip_dual_bound


def _serve() -> None:
    jobs: queue.SimpleQueue[Any] = queue.SimpleQueue()
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(sys.stdin.buffer))
        finally:  # the parent has gone
            os._exit(0)

    def report(kind: str, value: Any) -> None:
        pickle.dump((kind, value), answers)
        answers.flush()

    threading.Thread(target=listen, daemon=True).start()
    while True:
        model, settings, start = jobs.get()
        report("answer", branch_and_bound(load(model), settings, start, report))


if __name__ == "__main__":
    _serve()
