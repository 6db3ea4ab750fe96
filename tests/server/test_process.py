"""`lotwise serve` as a real process: first start, demo, SIGKILL and generated requests."""

import itertools
import json
import random
import re
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import psutil
import pytest

from benchmarks.server_process import TOKEN, ServerProcess
from lotwise.server.history.offline import verify_log
from tests.server.driving import LOTS, POOLED, Driver, eventually, prices

KILLS_ON_EACH_DATABASE = 25
ROWS = 40


def test_the_first_start_shows_a_token_once_and_no_token_is_logged(tmp_path):
    with ServerProcess(tmp_path, token=None) as first:
        token = re.search(r"token \(shown only now\): (\w+)", first.printed)[1]
        driver = Driver(first.client(token))
        made = driver.send("POST", "/api/auctions", None, json={"market": LOTS}).json()
        path = f"/api/auctions/{made['id']}"
        bidder = driver.send("POST", f"{path}/bidders", None, json={"bidder": "X"}).json()["token"]
        driver.send("POST", f"{path}/rounds", None)
        driver.send("PUT", f"{path}/bids", bidder, json=prices(A=987654, B=1))
        driver.send("GET", f"/join/{bidder}?token={bidder}", bidder)
        driver.send("POST", f"{path}/rounds/current/close", None)
    assert first.process.returncode == 0
    with ServerProcess(tmp_path, token=None) as second:
        client = second.client(token)
        assert eventually(lambda: client.get(f"{path}/result").json().get("total")) == 987655
    printed = second.log.read_text()
    assert (printed.count(token), bidder in printed, "987654" in printed) == (2, False, False)
    assert token not in second.printed


@pytest.mark.slow
def test_the_demo_has_a_working_link_for_each_role_and_leaves_no_file(tmp_path):
    with ServerProcess(tmp_path, "--demo", token=None) as server:
        links = re.findall(r"^(\w+).*/join#(\w+)$", server.printed, re.MULTILINE)
        assert {role for role, _ in links} == {"Organiser", "Bidder", "Buyer"}
        for _, token in links:
            client = server.client(token)
            page = client.post("/api/session", json={"token": token}).json()["page"]
            assert "Round 2 is open" in client.get(page).text
    assert [file.name for file in tmp_path.iterdir()] == ["server.log"]


@pytest.mark.slow
def test_a_lost_token_is_replaced_and_a_taken_port_is_explained(tmp_path, run_lotwise):
    ServerProcess(tmp_path).start().stop()
    with ServerProcess(tmp_path, "--new-token", token=None) as server:
        token = re.search(r"/join#(\w+)", server.printed)[1]
        codes = [server.client(each).get("/api/auctions").status_code for each in (token, TOKEN)]
        assert codes == [200, 401]
        second = run_lotwise("serve", "--port", server.url.rpartition(":")[2], cwd=tmp_path)
    assert (second.returncode, "Change --port" in second.stderr) == (2, True)


def marked(mark):
    """Every row carries the mark, so a mixture of two submissions would show."""
    return prices(**{f"L{lot}": mark for lot in range(ROWS)})


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def keep_bidding(server, auction, bidder, marks, receipts, started):
    with server.client(auction.tokens[bidder]) as client:
        for mark in itertools.islice(marks, 500):
            try:
                answer = client.put(f"/api/auctions/{auction.id}/bids", json=marked(mark))
            except httpx.TransportError:
                return
            finally:
                started.set()
            if answer.status_code == 409:
                return
            receipts[answer.raise_for_status().json()["hash"]] = (bidder, mark)


@pytest.mark.slow
def test_sigkill_loses_no_bid_with_a_receipt_and_every_round_finishes(db, tmp_path):
    rng, bidders = random.Random(db[:6]), ("X", "Y", "Z")
    marks, receipts, hit = itertools.count(10**6, -1), {}, {"open": 0, "clearing": 0, "worker": 0}
    server = ServerProcess(tmp_path, "--db", db).start()
    try:
        lots = [{"lot": f"L{lot}"} for lot in range(ROWS)]
        auction = Driver(server.client()).auction({"lots": lots}, *bidders)
        for kill in range(KILLS_ON_EACH_DATABASE):
            # Most restarts let the clearing finish. Some are killed again while they resume it.
            if auction.get()["phase"] == "clearing" and kill % 2:
                auction.result()
            if auction.get()["phase"] == "waiting":
                auction.open()
            phase, started = auction.get()["phase"], threading.Event()
            with ThreadPoolExecutor(len(bidders)) as pool:
                sending = [
                    pool.submit(keep_bidding, server, auction, name, marks, receipts, started)
                    for name in bidders
                ]
                started.wait(60)
                time.sleep(rng.uniform(0, 0.25))
                if phase == "open" and kill % 3 == 2:
                    phase = auction.do("POST", "/rounds/current/close")["phase"]
                    time.sleep(rng.uniform(0, 0.5))
                workers = psutil.Process(server.process.pid).children(recursive=True)
                server.kill()
            for each in sending:
                each.result()
            hit[phase] += 1
            hit["worker"] += bool(workers)
            eventually(lambda: all(map(is_gone, workers)))  # noqa: B023
            auction.driver = Driver(server.start().client())
        last = auction.close() if auction.get()["phase"] == "open" else auction.result()
        (log := tmp_path / "log.jsonl").write_bytes(auction.send("GET", "/log").content)
    finally:
        server.stop()

    events = {
        line["hash"]: line["entry"]["event"]
        for line in map(json.loads, log.read_text().splitlines()[1:])
    }
    for receipt, (bidder, mark) in receipts.items():
        assert (events[receipt]["bidder"], events[receipt]["tables"]) == (bidder, marked(mark))
    stored = [event for event in events.values() if event["type"] == "submitted"]
    assert all(each["tables"] == marked(each["tables"]["bids"][0]["price"]) for each in stored)
    assert last["total"] == ROWS * min(each["tables"]["bids"][0]["price"] for each in stored)
    verdict = verify_log(log, receipts=receipts, solve=False)
    assert verdict.faults == []
    rounds = [(number, "optimal") for number in range(1, last["round"] + 1)]
    assert [(award["round"], award["status"]) for award in verdict.awards] == rounds
    assert min(hit.values()) >= 3, hit
    print(f"{len(receipts)} receipts, {len(stored)} stored, {last['round']} rounds, kills: {hit}")


@pytest.mark.slow
@pytest.mark.parametrize("role", ["organiser", "bidder", "buyer"])
def test_schemathesis_finds_no_server_error(tmp_path, role):
    """Each role's routes are tried with its own token, on an auction that they can act on."""
    with ServerProcess(tmp_path) as server:
        auction = Driver(server.client()).auction(
            POOLED, "bidder", format={"close_when_ready": False}
        )
        auction.invite("North", "buyer")
        auction.play(bidder=prices(A=1, B=2))
        {"organiser": lambda: None, "bidder": auction.open, "buyer": auction.publish}[role]()
        token = auction.tokens[{"organiser": None, "buyer": "North"}.get(role, role)]
        (tmp_path / "schemathesis.toml").write_text(f'[parameters]\n"path.id" = "{auction.id}"\n')
        command = [
            *(sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()"),
            *("run", f"{server.url}/openapi.json", "-H", f"Authorization: Bearer {token}"),
            *("--include-tag", role, "--include-tag", "anyone", "--seed", "1"),
            *("--checks", "not_a_server_error,response_schema_conformance,status_code_conformance"),
            *("--phases", "examples,coverage,fuzzing", "--max-examples", "15"),
            *("--request-timeout", "60", "--suppress-health-check", "all", "--no-color"),
        ]
        run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=900)
    assert run.returncode == 0, run.stdout[-6000:] + run.stderr[-2000:]
    assert "Traceback" not in server.log.read_text()
    print(run.stdout[-1500:])
