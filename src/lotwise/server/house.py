"""The auctions that the server holds. The log is the truth, and memory only a copy of it."""

from __future__ import annotations

import logging
import re
import secrets
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import sqlalchemy as sa

from lotwise.market.faults import InputError
from lotwise.rounds import Event
from lotwise.server import views
from lotwise.server.arrivals import Arrivals
from lotwise.server.history.chain import BrokenChain, Head, seal, unseal
from lotwise.server.history.record import Record, advance
from lotwise.server.refusals import Refusal
from lotwise.server.storage import logs
from lotwise.server.storage.database import Database

log = logging.getLogger("lotwise.server")
Decision = Callable[[Record], Sequence[Event]]
Alongside = Callable[[sa.Connection, Record], None]
_ID = re.compile(r"[0-9a-f]{12}")
_IDLE_SECONDS = 1800


@dataclass
class _Held:
    record: Record | None = None
    lock: threading.RLock = field(default_factory=threading.RLock)
    used: float = 0.0


class House:
    def __init__(self, database: Database, clock: Callable[[], float]) -> None:
        self.arrivals = Arrivals(clock)
        self.changed = threading.Event()
        self._database, self._clock = database, clock
        self._held: dict[str, _Held] = {}

    def create(self, events: Sequence[Event]) -> Record:
        auction, held = secrets.token_hex(6), _Held(used=time.monotonic())
        record = self._commit(auction, held, events, None)
        self._held.setdefault(auction, held)
        return record

    def get(self, auction: str) -> Record:
        """The auction as last committed. This waits for no change that is under way."""
        held = self._hold(auction)
        record = held.record
        if record is not None and not logs.has_more(self._database, auction, record.head.number):
            return record
        with held.lock:
            return self._catch_up(auction, held)

    def change(self, auction: str, decide: Decision, alongside: Alongside | None = None) -> Record:
        """Append the events that `decide` gives, if any, and return once they are durable.

        One auction's changes take turns, so a bid and a close can never overlap. `alongside` writes
        in the same transaction.
        """
        held = self._hold(auction)
        with held.lock:
            while True:
                record = self._catch_up(auction, held)
                try:
                    events = decide(record)
                    return self._commit(auction, held, events, alongside) if events else record
                except sa.exc.IntegrityError:
                    # Another server on this database, as during an upgrade, got there first.
                    if not logs.has_more(self._database, auction, record.head.number):
                        raise

    def busy(self) -> list[Record]:
        """Those in memory that need watching. Others that nobody has asked for lately are let go."""
        found = []
        for auction, held in list(self._held.items()):
            if held.record and held.record.busy:
                found.append(held.record)
            elif time.monotonic() - held.used > _IDLE_SECONDS:
                self._held.pop(auction, None)
        return found

    def _hold(self, auction: str) -> _Held:
        if auction not in self._held and not (
            _ID.fullmatch(auction) and logs.has_more(self._database, auction, 0)
        ):
            raise Refusal(404, "There is no such auction.")
        held = self._held.setdefault(auction, _Held(used=time.monotonic()))
        held.used = time.monotonic()
        return held

    def _catch_up(self, auction: str, held: _Held) -> Record:
        record = held.record
        try:
            for entry in logs.read(self._database, auction, record.head.number if record else 0):
                said = unseal(auction, record.head if record else Head(), entry)
                record = advance(record, auction, said["event"], entry.head)
        except (BrokenChain, InputError) as error:
            log.error("The log of auction %s is damaged: %s", auction, error)
            message = "This auction's log is damaged, so it is halted. Restore it from a backup."
            raise Refusal(503, message) from None
        assert record is not None
        held.record = record
        return record

    def _commit(
        self, auction: str, held: _Held, events: Sequence[Event], alongside: Alongside | None
    ) -> Record:
        # Applied before it is written, so that the log never holds what cannot be replayed.
        record, entries, now = held.record, [], self._clock()
        for event in events:
            entries.append(seal(auction, record.head if record else Head(), now, event))
            record = advance(record, auction, event, entries[-1].head)
        assert record is not None
        summary = views.summary(record)
        with self._database.writing() as connection:
            logs.append(connection, auction, entries, now=now, busy=record.busy, summary=summary)
            if alongside:
                alongside(connection, record)
        held.record = record
        self.changed.set()
        return record
