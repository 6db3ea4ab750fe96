"""Auctions run through the API, on both databases."""

import io
import json
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

import lotwise
from lotwise.server import actions, jobs
from lotwise.server.worker import WorkerFailed
from tests.server.driving import LOTS, POOLED, eventually, prices, sqlite_only


def winners(result):
    return {line["lot"]: line["bidder"] for line in result["awards"]}


def test_two_rounds_with_the_fixed_routes_alone(server):
    auction = server.auction(LOTS, "X", "Y")
    package = {"packages": [{"lots": "A; B", "price": 19}]}
    first = auction.play(X=prices(A=10, B=10), Y=package)
    assert (first["status"], first["total"], winners(first)) == (
        "optimal",
        19,
        {"A": "Y", "B": "Y"},
    )
    assert auction.get("/feedback", "X")["awards"] == []
    assert auction.get("/feedback", "Y")["amount"] == 19
    second = auction.play(X=prices(A=8))
    assert (second["total"], winners(second)) == (18, {"A": "X", "B": "X"})
    assert auction.get("/result?round=1")["total"] == 19


def test_what_was_put_comes_back_and_can_be_put_again(server):
    auction = server.auction(LOTS, "X")
    auction.open()
    assert auction.get("/bids", "X") == {"bids": [], "packages": []}
    tables = prices(A=10.25) | {"packages": [{"lots": "A; B", "price": 19}]}
    receipt = auction.bid("X", tables)
    assert auction.get("/bids", "X") == tables
    assert auction.bid("X", tables) == receipt
    assert auction.get("/receipts", "X") == [receipt]


def test_a_later_submission_replaces_an_earlier_and_a_refused_one_does_not(server):
    auction = server.auction(LOTS, "X")
    auction.open()
    auction.bid("X", prices(A=1, B=1))
    auction.bid("X", prices(A=5, B=6))
    refused = auction.send("PUT", "/bids", "X", json=prices(A=2, C=3))
    fault = refused.json()["faults"][0]
    assert (refused.status_code, fault["row"], fault["column"]) == (422, 2, "lot")
    assert auction.close()["total"] == 11


def test_the_result_is_202_while_clearing_and_a_restart_finishes_it(start):
    first = start(keeper=False)
    auction = first.auction(LOTS, "X")
    assert auction.send("GET", "/result").status_code == 404
    auction.open()
    auction.bid("X", prices(A=1, B=2))
    auction.do("POST", "/rounds/current/close")
    assert auction.send("GET", "/result").status_code == 202
    assert auction.send("POST", "/rounds").status_code == 409
    start()
    assert auction.result()["total"] == 3


def test_a_deadline_holds_while_the_server_is_down(start, clock):
    auction = start(keeper=False).auction(LOTS, "X")
    auction.open(minutes=1)
    auction.do("POST", "/rounds/current/extend", {"minutes": 1})
    clock.now += 119
    receipt = auction.bid("X", prices(A=1, B=2))
    clock.now += 1
    late = auction.send("PUT", "/bids", "X", json=prices(A=0, B=0))
    assert late.status_code == 409
    assert receipt["hash"] in late.json()["detail"]
    start()
    assert auction.result()["total"] == 3


def test_a_deadline_waits_for_a_bid_that_arrived_before_it(server, clock):
    auction = server.auction(LOTS, "X")
    auction.open(minutes=1)
    with server.service.house.arrivals.noted(auction.id) as arrived:
        clock.now += 61
        other = server.auction(LOTS)  # once its deadline has closed it, the keeper has seen both
        other.open(minutes=1)
        clock.now += 61
        other.result()
        actions.submit(server.service, auction.id, "X", prices(A=1, B=2), at=arrived)
    assert auction.result()["total"] == 3


@pytest.mark.parametrize("servers", [1, 2])
def test_a_bid_that_races_the_close_is_wholly_in_or_refused(start, servers):
    drivers = [start() for _ in range(servers)]
    names = [f"B{number}" for number in range(12)]
    auction = drivers[0].auction(LOTS, *names)
    auction.open()

    def act(number):
        driver, path = drivers[number % servers], f"/api/auctions/{auction.id}"
        if number == 6:
            return driver.send("POST", f"{path}/rounds/current/close")
        token = auction.tokens[names[number]]
        return driver.send("PUT", f"{path}/bids", token, json=prices(A=number, B=number))

    auction.bid("B6", prices(A=6, B=6))
    with ThreadPoolExecutor(4) as pool:
        codes = [answer.status_code for answer in pool.map(act, range(12))]
    auction.result()
    counted = [row["bidder"] for row in auction.get("/market.json")["bids"]]
    assert set(codes) <= {200, 409}
    assert [counted.count(name) for name in names] == [2 * (code == 200) for code in codes]


def test_a_bid_meant_for_an_earlier_round_is_refused(server):
    auction = server.auction(LOTS, "X")
    auction.play(X=prices(A=1, B=2))
    auction.open()
    assert auction.send("PUT", "/bids?round=1", "X", json=prices(A=1)).status_code == 409


def test_the_round_closes_once_all_who_have_a_link_are_ready(server):
    auction = server.auction(LOTS, "X", "Y", "Z")
    auction.open()
    auction.bid("X", prices(A=1, B=2))
    assert auction.do("PUT", "/ready", who="X")["ready"]
    auction.do("PUT", "/ready", {"ready": True}, "Y")
    assert auction.get()["phase"] == "open"
    auction.do("POST", "/bidders/revoke", {"bidder": "z"})
    assert auction.result()["total"] == 3


def test_rules_are_tried_then_adopted_then_published(server):
    auction = server.auction(LOTS, "X", "Y")
    assert auction.play(X=prices(A=1, B=9), Y=prices(A=7, B=2))["total"] == 3
    rules = [{"rule": "One winner", "measure": "winners", "max": 1}]
    auction.do("POST", "/scenarios", {"name": "Single source", "rules": rules})
    (study,) = eventually(lambda: [each for each in auction.get("/scenarios") if each["done"]])
    totals = {each["name"]: each["total"] for each in study["comparison"]["scenarios"]}
    assert totals == {"Unconstrained": 3, "Single source": 9}
    assert auction.get("/result")["total"] == 3

    auction.do("PATCH", "", {"rules": rules})
    assert auction.result()["total"] == 9
    assert auction.send("GET", "/notice", "Y").status_code == 409
    assert auction.publish()["final"]
    assert auction.get("/notice", "Y")["headline"] == "Y is awarded business on 2 lots."
    assert auction.get("/feedback", "Y")["payment"] == 9
    assert auction.send("POST", "/rounds").status_code == 409


@sqlite_only
def test_downloads_hold_the_award(server):
    auction = server.auction(POOLED, "X")
    result = auction.play(X=prices(A=1234, B=2000))
    market = lotwise.Market.from_tables(auction.get("/market.json"))
    assert not lotwise.verify(market, lotwise.Award.from_dict(result))
    assert "3,234" in auction.send("GET", "/report.html").text
    book = openpyxl.load_workbook(io.BytesIO(auction.send("GET", "/award.xlsx").content))
    assert any(3234 in row for sheet in book for row in sheet.values)


@sqlite_only
def test_an_upload_gets_the_faults_of_the_command_line(server, tmp_path, monkeypatch):
    text = "bidder,lot,price\nX,A,ten\nX,B,5\n"
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bids.csv").write_text(text)
    with pytest.raises(lotwise.InputError) as direct:
        lotwise.read("bids.csv")
    answer = server.send("POST", "/api/auctions/upload", files={"files": ("bids.csv", text)})
    assert (answer.status_code, answer.json()["detail"]) == (422, str(direct.value))
    assert server.send("GET", "/api/auctions").json() == []


@sqlite_only
def test_a_market_that_comes_with_bids_is_cleared_with_them(server, examples):
    market = json.loads((examples / "seven-objects.json").read_text())
    expected = lotwise.solve(lotwise.Market.from_tables(market)).total
    assert server.auction(market).play()["total"] == expected


@sqlite_only
def test_a_sheet_goes_out_and_comes_back(server):
    auction = server.auction({"lots": [{"lot": "A", "quantity": 9}, {"lot": "B"}]}, "X")
    auction.open()

    def upload(book):
        book.save(file := io.BytesIO())
        return auction.send("POST", "/sheet", "X", files={"file": ("mine.xlsx", file.getvalue())})

    book = openpyxl.load_workbook(io.BytesIO(auction.send("GET", "/sheet", "X").content))
    header = next(cell for row in book["bids"] for cell in row if cell.value == "price")
    assert "holds no price" in upload(book).json()["detail"]
    header.offset(1).value, header.offset(2).value = 4.5, "soon"
    (fault,) = upload(book).json()["faults"]
    assert (fault["cell"], fault["cells"]["lot"]) == (header.offset(2).coordinate, "B")
    header.offset(2).value = 7
    receipt = upload(book).json()
    assert auction.get("/bids", "X")["bids"] == prices(A=4.5, B=7)["bids"]
    again = openpyxl.load_workbook(io.BytesIO(auction.send("GET", "/sheet", "X").content))
    assert upload(again).json() == receipt


@sqlite_only
def test_a_sheet_keeps_the_terms_that_it_has_no_place_for(server):
    auction = server.auction(LOTS, "X")
    auction.open()
    discount = {"measure": "lots", "threshold": 9, "percent": 10}
    auction.bid("X", {"fixed_cost": 100, "discounts": [discount]})
    assert auction.send("GET", "/sheet", "X").status_code == 200
    auction.send("POST", "/sheet", "X", files={"file": ("mine.csv", "lot,price\nA,1\nB,2\n")})
    assert auction.close()["total"] == 103


@sqlite_only
def test_a_refused_bid_is_told_the_price_that_would_pass(server):
    auction = server.auction(LOTS, "X", format={"decrement_percent": 10})
    auction.play(X=prices(A=100, B=100))
    auction.open()
    assert auction.send("PUT", "/bids", "X", json=prices(A=95)).json()["faults"][0]["price"] == 90


@sqlite_only
def test_a_worker_that_keeps_dying_leaves_a_round_that_can_be_cleared_again(server, monkeypatch):
    auction = server.auction(LOTS, "X")
    with monkeypatch.context() as patch:
        patch.setattr("lotwise.server.keeper._PAUSE", 0.01)
        patch.setattr(jobs, "clear", die)
        assert auction.play(X=prices(A=1, B=2))["stopped"] == "failed"
    auction.do("POST", "/rounds/current/clear")
    assert auction.result()["total"] == 3


def die(*_):
    raise WorkerFailed
