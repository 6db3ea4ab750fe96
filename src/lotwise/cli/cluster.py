"""The executor that `--cluster` names."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager


@contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    """None stands for local processes, which start only if they are needed."""
    yield None
