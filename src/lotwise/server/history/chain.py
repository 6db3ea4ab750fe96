"""Log entries, each holding the hash of the one before."""

from __future__ import annotations

import datetime as dt
import hashlib
import json
import secrets
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

FORMAT = 1
TITLE = "lotwise auction log"
_LAST_SECOND = 253_402_300_799  # of the year 9999


class BrokenChain(Exception):
    """The log is not what was written."""


@dataclass(frozen=True)
class Head:
    """The end of a log: how many entries it has, and the hash of the last."""

    number: int = 0
    hash: str = ""


@dataclass(frozen=True)
class Entry:
    """`body` is the JSON text that `hash` is the SHA-256 of."""

    number: int
    hash: str
    body: str

    @property
    def head(self) -> Head:
        return Head(self.number, self.hash)


def compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


def timestamp(seconds: float) -> str:
    moment = dt.datetime.fromtimestamp(min(seconds, _LAST_SECOND), dt.UTC)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def seal(auction: str, head: Head, now: float, event: dict[str, Any]) -> Entry:
    """The entry that follows `head`."""
    body = compact(
        {
            "auction": auction,
            "number": head.number + 1,
            "previous": head.hash,
            "time": timestamp(now),
            # Without it, a bidder with two receipts could try out guesses at a bid between them.
            "salt": secrets.token_hex(16),
            "event": event,
        }
    )
    return Entry(head.number + 1, digest(body), body)


def unseal(auction: str, head: Head, entry: Entry) -> dict[str, Any]:
    """What the entry says, if it is unchanged and follows `head`."""
    number = head.number + 1
    if digest(entry.body) != entry.hash:
        raise BrokenChain(f"entry {number} was changed: it does not match its hash.")
    said: dict[str, Any] = json.loads(entry.body)
    if [said.get(key) for key in ("auction", "number", "previous")] != [auction, number, head.hash]:
        raise BrokenChain(
            f"entry {number} does not follow the one before: an entry was changed, moved or removed."
        )
    return said


def export(auction: str, head: Head, entries: Iterable[Entry]) -> Iterator[str]:
    """JSON Lines. The first line names the last entry, so that a file cut short is noticed."""
    title = {"log": TITLE, "format": FORMAT, "auction": auction}
    yield compact({**title, "entries": head.number, "head": head.hash}) + "\n"
    for entry in entries:
        yield f'{{"hash":"{entry.hash}","entry":{entry.body}}}\n'
