"""What a strategy works within: a clock, a stop signal, the best solution and the bound."""

from __future__ import annotations

import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, Protocol, TypeVar

import numpy as np

from lotwise.solver.compiling import COMPILER
from lotwise.solver.program import Floats, Program
from lotwise.solver.run import Options, Reason, Solution

T = TypeVar("T")
# Sums of floats cannot tell objectives apart that are closer than this, relatively.
_RESOLUTION = 1e-11


class Stopped(Exception):
    """Unwinds a strategy whose time is up. The caller gets the best solution so far."""


class Control:
    """The clock, stop signal and threads of one solve, shared by all of its runs."""

    def __init__(self, options: Options) -> None:
        self.threads = max(1, options.threads or _cores())
        self.reason: Reason | None = None
        self.notes: deque[str] = deque()
        self.spare_processes: list[Any] = []
        self.cleanup = ExitStack()
        self.lock = threading.RLock()
        self._hooks: list[Callable[[], object]] = []
        self._started = time.monotonic() - COMPILER.seconds

    @property
    def seconds(self) -> float:
        return time.monotonic() - COMPILER.seconds - self._started

    def stop(self, reason: Reason) -> None:
        with self.lock:
            self.reason = self.reason or reason
            for hook in self._hooks:
                hook()

    @contextmanager
    def on_stop(self, hook: Callable[[], object]) -> Iterator[None]:
        """Have another thread call `hook` if the solve is stopped during the block."""
        with self.lock:
            if self.reason:
                raise Stopped
            self._hooks.append(hook)
        try:
            yield
        finally:
            with self.lock:
                self._hooks.remove(hook)


class Above(Protocol):
    """Where a run on a piece of a larger program passes what it finds."""

    def offer(self, x: Floats) -> None: ...
    def show(self, x: Floats) -> None: ...
    def raise_bound(self, bound: float) -> None: ...


class Run:
    """One program being solved. A strategy is a function from a Run to a Solution.

    A proof must give the same solution every time. So a strategy counts work and never seconds,
    calls `offer` in a fixed order, and gives whatever depends on timing to `show`.
    """

    def __init__(self, program: Program, options: Options, control: Control | None = None) -> None:
        self.program = program
        self.options = options
        self.control = control or Control(options)
        self.x: Floats | None = None
        self.objective = math.inf
        self.bound = -math.inf
        self.hint: Floats | None = None
        self.shown: tuple[float, Floats | None] = (math.inf, None)
        self.above: Above | None = None

    def within(self, program: Program, lift: Callable[[Floats], Floats]) -> Run:
        """A run on a reduced program, which keeps some optimum unless this run already has one.

        `lift` maps its solutions to this run's. Solutions and bounds are passed up as they come.
        """
        inner = Run(program, self.options, self.control)
        inner.above = _Lifted(self, lift)
        inner.objective, inner.bound = self.objective, self.bound
        return inner

    @property
    def remaining(self) -> float:
        return max(self.options.time_limit - self.control.seconds, 0.0)

    @property
    def stopped(self) -> bool:
        return self.control.reason is not None

    def check(self) -> None:
        """Raise `Stopped` if the time is up or the caller has had enough."""
        if self.stopped:
            raise Stopped

    def note(self, text: str) -> None:
        self.control.notes.append(text)

    @property
    def tolerance(self) -> float:
        """How far below the best objective a bound may be and still end the solve."""
        if math.isinf(self.objective):
            return 0.0
        relative = max(self.options.gap, _RESOLUTION) * max(abs(self.objective), 1.0)
        return max(relative, self.options.absolute_gap)

    @property
    def closed(self) -> bool:
        """Whether the asked gap is proven, or that there is no solution."""
        return self.bound >= self.objective - self.tolerance

    def offer(self, x: Floats, *, feasible: bool = False) -> bool:
        """Keep `x` if it is better than the best, and feasible, which the caller may vouch for."""
        x, value = self._rounded(x)
        if not (value < self.objective and (feasible or self.program.admits(x))):
            return False
        with self.control.lock:
            if value >= self.objective:
                return False
            self.x, self.objective = x, value
        if self.above:
            self.above.offer(x)
        return True

    def show(self, x: Floats) -> None:
        """Keep a solution whose finding depended on timing, for use only if no proof comes."""
        x, value = self._rounded(x)
        if value < min(self.objective, self.shown[0]) and self.program.admits(x):
            with self.control.lock:
                self.shown = min(self.shown, (value, x), key=lambda pair: pair[0])
            if self.above:
                self.above.show(x)

    def raise_bound(self, bound: float) -> None:
        """Record that no solution better than the best lies below `bound`."""
        with self.control.lock:
            self.bound = max(self.bound, min(bound, self.objective))
        if self.above:
            self.above.raise_bound(self.bound)

    def parallel(self, tasks: Sequence[Callable[[], T]]) -> list[T]:
        """The tasks' results, in order. With one thread they run one after another."""
        self.check()
        waiting = deque(enumerate(tasks))
        results: dict[int, T] = {}
        errors: list[BaseException] = []

        def work() -> None:
            while not errors:
                try:
                    place, task = waiting.popleft()
                except IndexError:
                    return
                try:
                    results[place] = task()
                except BaseException as error:
                    errors.append(error)

        # Not a pool, whose threads Python would wait for at exit, and would refuse to start then.
        count = min(self.control.threads, len(tasks)) - 1
        helpers = [threading.Thread(target=work, name="lotwise", daemon=True) for _ in range(count)]
        for helper in helpers:
            helper.start()
        work()
        for helper in helpers:
            helper.join()
        if errors:
            raise min(errors, key=lambda error: isinstance(error, Stopped))
        return [results[place] for place in range(len(tasks))]

    def result(self) -> Solution:
        """What a strategy returns when it has done all that it means to."""
        if not self.closed:
            return self.unproven(self.control.reason or "heuristic")
        if math.isinf(self.objective):
            return Solution("infeasible", "proof")
        return Solution("solved", "proof", self.x, self.objective, min(self.bound, self.objective))

    def latest(self) -> tuple[float, Floats | None]:
        """The best solution, offered or shown, with its objective. It depends on timing."""
        with self.control.lock:
            return min((self.objective, self.x), self.shown, key=lambda pair: pair[0])

    def unproven(self, reason: Reason) -> Solution:
        value, x = self.latest()
        bound = min(self.bound, value)
        if x is None:
            return Solution("no_solution", reason, bound=bound if bound < math.inf else -math.inf)
        return Solution("feasible", reason, x, value, bound)

    def _rounded(self, x: Floats) -> tuple[Floats, float]:
        x = np.where(self.program.integer, np.round(x), x) + 0.0  # no negative zeros
        return x, self.program.value(x)


class _Lifted:
    def __init__(self, run: Run, lift: Callable[[Floats], Floats]) -> None:
        self._run, self._lift = run, lift

    def offer(self, x: Floats) -> None:
        self._run.offer(self._lift(x), feasible=True)

    def show(self, x: Floats) -> None:
        self._run.show(self._lift(x))

    def raise_bound(self, bound: float) -> None:
        self._run.raise_bound(bound)


Strategy = Callable[[Run], Solution]


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
