"""Check an exported log with no server: its chain, its bids and its awards."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lotwise.market.faults import Fault, InputError, Place, figure
from lotwise.rounds import Event, check_history
from lotwise.server.history.chain import FORMAT, TITLE, BrokenChain, Entry, Head, compact, unseal
from lotwise.server.history.record import OWN_EVENTS


@dataclass
class Verdict:
    """`awards` has the status and total of each clearing, and `receipts` the bids that were found."""

    faults: list[str] = field(default_factory=list)
    entries: int = 0
    head: str = ""
    awards: list[dict[str, Any]] = field(default_factory=list)
    receipts: list[dict[str, Any]] = field(default_factory=list)

    def passed(self, solved: bool) -> str:
        """What to say if there are no faults."""
        lines = [
            f"Round {each['round']}: {each['status']}"
            + ("" if each["total"] is None else f", total {figure(each['total'])}")
            for each in self.awards
        ]
        lines += [
            f"Receipt {each['hash'][:12]} is entry {each['entry']}: {each['type']}"
            + (f" by {each['bidder']} in round {each['round']}" if each["bidder"] else "")
            for each in self.receipts
        ]
        again = " Clearing again agrees with them." if solved and self.awards else ""
        return "\n".join(
            [
                *lines,
                f"Last hash: {self.head}",
                f"Verified: all {self.entries:,} entries are as they were chained, every bid was "
                f"valid, and every award passes the audit.{again}",
            ]
        )


def verify_log(path: Path, *, receipts: Iterable[str] = (), solve: bool = True) -> Verdict:
    """Each hash in `receipts` must be in the log. With `solve`, each round is cleared again."""
    verdict, wanted = Verdict(), {each.strip().lower() for each in receipts}
    events: list[Event] = []
    if path.is_dir():
        _title(b"", path)
    with path.open("rb") as file:
        title = _title(file.readline(10_000), path)
        try:
            for entry, event in _entries(title, file):
                _note(verdict, entry, event, wanted)
                if event.get("type") not in OWN_EVENTS:
                    events.append(event)
        except BrokenChain as error:
            return Verdict([str(error)])
    missing = wanted - {each["hash"] for each in verdict.receipts}
    verdict.faults += [f"no entry has the hash {each}." for each in sorted(missing)]
    verdict.faults += check_history(events, solve=solve)
    return verdict


def _title(line: bytes, path: Path) -> dict[str, Any]:
    try:
        title = json.loads(line)
    except (ValueError, RecursionError):
        title = None
    if isinstance(title, dict) and "hash" in title and "entry" in title:
        return {}
    if not isinstance(title, dict) or title.get("log") != TITLE:
        fix = "To check a result, give its market too: lotwise verify INPUT RESULT.json"
        raise InputError(Fault(f"this is not an auction's log. {fix}", Place(str(path))))
    if title.get("format") != FORMAT:
        message = f"the log has format {title.get('format')!r}, not {FORMAT}. Upgrade lotwise."
        raise InputError(Fault(message, Place(str(path))))
    return title


def _entries(title: dict[str, Any], lines: Iterable[bytes]) -> Iterator[tuple[Entry, Event]]:
    if not title:
        raise BrokenChain("the first line of the log was removed.")
    head = Head()
    for line in filter(bytes.strip, lines):
        try:
            given = json.loads(line)
            entry = Entry(head.number + 1, given["hash"], compact(given["entry"]))
            event = unseal(title["auction"], head, entry)["event"]
            if not isinstance(event["type"], str):
                raise TypeError
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise BrokenChain(f"entry {head.number + 1} was changed: it cannot be read.") from None
        yield entry, event
        head = entry.head
    if [title.get("entries"), title.get("head")] != [head.number, head.hash]:
        raise BrokenChain(
            f"the log ends at entry {head.number}, which is not the one that its first line names: "
            "entries were removed, added or rewritten."
        )


def _note(verdict: Verdict, entry: Entry, event: Event, wanted: set[str]) -> None:
    verdict.entries, verdict.head = entry.number, entry.hash
    if entry.hash in wanted:
        facts = {name: event.get(name) for name in ("type", "round", "bidder")}
        verdict.receipts.append({"hash": entry.hash, "entry": entry.number, **facts})
    if event["type"] == "cleared" and isinstance(award := event.get("award"), dict):
        facts = {name: award.get(name) for name in ("status", "total")}
        verdict.awards.append({"round": event.get("round"), **facts})
