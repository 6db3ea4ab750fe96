"""Parallel work that gives the same result however it is scheduled.

A round is a fixed set of jobs, each with a budget of work. Jobs run side by side and change
nothing shared. Each returns a function that records its findings, and those run in order.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from lotwise.solver.context import Run

Job = Callable[[], Callable[[], None]]
# Kernels count their steps in units of about a nanosecond, as measured on one machine.
SECOND = 1_000_000_000
LANES = 2


def play(run: Run, jobs: Sequence[Job]) -> None:
    findings = run.parallel(jobs)
    for record in findings:
        record()
