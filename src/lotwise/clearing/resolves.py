"""Independent solves of one built model, spread over workers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from lotwise import workers
from lotwise.clearing.model import Model, build
from lotwise.market.market import Market
from lotwise.solver import Options, Program

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Bench:
    """What each task of a worker has at hand. `kept` is the worker's own, for what it learns."""

    model: Model
    shared: Any
    given: Options
    kept: dict[str, Any] = field(default_factory=dict)

    @property
    def options(self) -> Options:
        return in_turn(self.given)


def portable(options: Options) -> Options:
    """The options without what cannot leave this process."""
    return replace(options, start=None, on_progress=None, on_note=None, stop=None)


def in_turn(options: Options) -> Options:
    """The options within the calling task's share of time and cores."""
    turn = workers.turn()
    return replace(
        options,
        time_limit=min(options.time_limit, turn.seconds),
        threads=turn.threads or options.threads,
        stop=turn.stop,
    )


def resolve_all(
    function: Callable[[Bench, Task], Result],
    model: Model,
    tasks: Iterable[Task],
    options: Options,
    *,
    shared: Any = None,
    each: float | None = None,
    executor: Executor | None = None,
    on_done: Callable[[int, int], None] | None = None,
) -> list[Result]:
    """`function(bench, task)` for each task, all within the options' time limit; see `run_all`."""
    given = portable(options)
    return workers.run_all(
        function,
        (model.market, model.allow_shortfall, model.program),
        tasks,
        prepare=partial(_bench, shared, given),
        prepared=Bench(model, shared, given),
        executor=executor,
        on_done=on_done,
        time_limit=options.time_limit,
        each=each,
        threads=options.threads,
        overlap=True,
        stop=options.stop,
    )


def _bench(shared: Any, options: Options, parts: tuple[Market, bool, Program]) -> Bench:
    """A model holds closures and so is built anew. Its program may have been changed since."""
    market, allow_shortfall, program = parts
    model = build(market, allow_shortfall=allow_shortfall)
    return Bench(replace(model, program=program), shared, options)
