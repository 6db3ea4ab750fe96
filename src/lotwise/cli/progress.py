"""One live line on a terminal that says how a long run is going."""

from __future__ import annotations

import shutil
import sys
import time
from types import TracebackType
from typing import TYPE_CHECKING

from lotwise.cli.terminal import note

if TYPE_CHECKING:
    from lotwise.solver import Progress

_QUIET_SECONDS = 0.5


class LiveLine:
    """Shows nothing for quick runs, or where standard error is not a terminal."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._width = 0

    def __enter__(self) -> LiveLine:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._clear()

    def search(self, progress: Progress) -> None:
        best, bound = (
            "none yet" if value is None else f"{value:,.2f}"
            for value in (progress.best, progress.bound)
        )
        gap = "unknown" if progress.gap is None else f"{progress.gap:.3%}"
        self._show(
            f"{progress.seconds:.0f} s  best {best}  bound {bound}  gap {gap}  (Ctrl-C stops)"
        )

    def step(self, name: str, done: int, count: int) -> None:
        self._show(f"{name}: {done:,} of {count:,}")

    def note(self, text: str) -> None:
        self._clear()
        note(text)

    def _show(self, text: str) -> None:
        if sys.stderr.isatty() and time.monotonic() - self._started >= _QUIET_SECONDS:
            text = text[: shutil.get_terminal_size().columns - 1]
            print(f"\r{text:<{self._width}}", end="", file=sys.stderr, flush=True)
            self._width = len(text)

    def _clear(self) -> None:
        if self._width:
            print(f"\r{'':<{self._width}}\r", end="", file=sys.stderr, flush=True)
            self._width = 0
