"""The parts of one running server."""

from __future__ import annotations

from lotwise.server.guards.throttle import Throttle
from lotwise.server.guards.turns import Turns
from lotwise.server.house import House
from lotwise.server.keeper import Keeper
from lotwise.server.settings import Settings
from lotwise.server.storage import logs
from lotwise.server.storage.database import Database
from lotwise.server.worker import Workers


class Service:
    def __init__(self, database: Database, settings: Settings) -> None:
        self.database, self.settings = database, settings
        self.house = House(database, settings.clock)
        self.keeper = Keeper(self.house, settings.clock)
        self.writers = Workers(2)
        self.requests = Throttle(settings.requests)
        self.changes_by_bidders = Throttle(settings.changes_by_bidders)
        self.turns = Turns(most_waiting_bytes=3 * settings.bidder_bytes)
        self.strangers = Throttle(settings.strangers)

    def now(self) -> float:
        return self.settings.clock()

    def start(self) -> None:
        self.keeper.start(logs.busy_auctions(self.database))

    def close(self) -> None:
        self.writers.stop()
        self.keeper.stop()


def link_for(address: str, token: str) -> str:
    """After the #, the token is sent to no proxy and lands in no access log."""
    return f"{address.rstrip('/')}/join#{token}"
