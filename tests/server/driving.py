"""Drive the API as a script would."""

import time

import pytest

from benchmarks.server_process import TOKEN

# For tests of what does not depend on the database.
sqlite_only = pytest.mark.parametrize("db", ["sqlite"], indirect=True)

LOTS = {"lots": [{"lot": "A"}, {"lot": "B"}]}
POOLED = {
    "lots": [
        {"lot": "A", "buyer": "North", "reserve": 7771, "baseline": 6661, "margin": "hush-hush"},
        {"lot": "B", "buyer": "South", "reserve": 7772, "baseline": 6662, "incumbent": "Oldco"},
    ],
    "rules": [{"rule": "Confidential cap", "measure": "spend", "max": 55551}],
}


def prices(**by_lot):
    return {"bids": [{"lot": lot, "price": price} for lot, price in by_lot.items()]}


def eventually(look, seconds=60):
    end = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.02)
    return found


class Clock:
    def __init__(self):
        self.now = 1_800_000_000.0

    def __call__(self):
        return self.now


class Driver:
    def __init__(self, client, service=None):
        self.client, self.service = client, service

    def send(self, method, path, token=TOKEN, **options):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return self.client.request(
            method, path, headers=headers | options.pop("headers", {}), **options
        )

    def auction(self, market=LOTS, *bidders, **options):
        answer = self.send("POST", "/api/auctions", json={"market": market, **options})
        assert answer.status_code == 200, answer.text
        auction = Auction(self, answer.json()["id"])
        for bidder in bidders:
            auction.invite(bidder)
        return auction


class Auction:
    """`who` is a bidder's or buyer's name, and the organiser by default."""

    def __init__(self, driver, id):
        self.driver, self.id, self.tokens = driver, id, {None: TOKEN}

    def send(self, method, path, who=None, **options):
        return self.driver.send(
            method, f"/api/auctions/{self.id}{path}", self.tokens[who], **options
        )

    def do(self, method, path, json=None, who=None, **options):
        answer = self.send(method, path, who, json=json, **options)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def get(self, path="", who=None):
        return self.do("GET", path, who=who)

    def invite(self, name, role="bidder"):
        self.tokens[name] = self.do("POST", f"/{role}s", {role: name})["token"]
        return self.tokens[name]

    def open(self, **deadline):
        return self.do("POST", "/rounds", deadline or None)

    def bid(self, who, tables):
        return self.do("PUT", "/bids", tables, who)

    def result(self):
        eventually(lambda: self.get()["phase"] in ("waiting", "ended"))
        return self.get("/result")

    def close(self):
        self.do("POST", "/rounds/current/close")
        return self.result()

    def play(self, **bids):
        self.open()
        for who, tables in bids.items():
            self.bid(who, tables)
        return self.close()

    def publish(self):
        self.do("POST", "/publish")
        return self.result()
