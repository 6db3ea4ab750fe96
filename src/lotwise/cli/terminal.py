"""Messages on standard error, and exit statuses."""

from __future__ import annotations

import re
import sys
from enum import IntEnum

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class Exit(IntEnum):
    DONE = 0
    FAULT = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NOT_FOUND = 4

    @classmethod
    def of(cls, status: str) -> Exit:
        """The exit status for an award's status."""
        return {"infeasible": cls.INFEASIBLE, "no_solution": cls.NOT_FOUND}.get(status, cls.DONE)


def harmless(text: str) -> str:
    """Users' text without the control characters that would steer a terminal."""
    return _CONTROL.sub("\ufffd", text)


def note(text: str) -> None:
    print(harmless(text), file=sys.stderr)


def warn(text: str) -> None:
    note(f"Warning: {text}")


def complain(text: str) -> None:
    for line in text.splitlines():
        note(f"Error: {line}")
