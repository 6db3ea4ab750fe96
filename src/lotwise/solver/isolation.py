"""HiGHS in a child process.

On large programs HiGHS can go minutes without looking at its clock. A thread cannot be ended,
but a process can, and it gives its memory back.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import subprocess
import sys
from typing import Any

from lotwise.solver import engine
from lotwise.solver.context import Run


def branch_and_bound_apart(
    run: Run, job: tuple[Any, ...], report: engine.Report
) -> engine.Answer | None:
    """The answer to (model, settings, start), or None where no child process can give one."""
    control = run.control
    try:
        with control.lock:
            run.check()
            child = control.spare_processes.pop() if control.spare_processes else _start(run)
        assert child.stdin and child.stdout
        with control.on_stop(child.kill):
            pickle.dump(job, child.stdin, protocol=pickle.HIGHEST_PROTOCOL)
            child.stdin.flush()
            while (message := pickle.load(child.stdout))[0] != "answer":
                report(*message)
    except (OSError, EOFError, pickle.UnpicklingError):
        run.check()
        return None
    control.spare_processes.append(child)
    answer: engine.Answer = message[1]
    return answer


def _start(run: Run) -> subprocess.Popen[bytes]:
    if not sys.executable or getattr(sys, "frozen", False):
        raise OSError("There is no Python to start.")
    child = subprocess.Popen(
        [sys.executable, "-P", engine.__file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        start_new_session=True,  # Ctrl-C is for the parent to handle
    )
    run.control.cleanup.callback(_end, child)
    return child


def _end(child: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(OSError), child:
        child.kill()
