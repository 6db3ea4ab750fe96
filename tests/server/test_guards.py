"""Cookies, CSRF, headers and limits."""

import asyncio

import pytest

from lotwise.server.guards.turns import Turns
from lotwise.server.settings import Rate
from lotwise.server.storage.access import SESSION_SECONDS
from tests.server.driving import LOTS, prices, sqlite_only

pytestmark = sqlite_only


def sign_in(server, token, **options):
    return server.send("POST", "/api/session", None, json={"token": token}, **options)


def test_a_link_is_exchanged_for_an_httponly_cookie_that_expires(server, clock):
    auction = server.auction()
    link = auction.do("POST", "/bidders", {"bidder": "X"})["link"]
    answer = sign_in(server, link.partition("#")[2])
    assert "HttpOnly" in answer.headers["set-cookie"]
    assert "SameSite=lax" in answer.headers["set-cookie"]
    assert server.send("GET", answer.json()["page"], None).status_code == 200
    clock.now += SESSION_SECONDS
    assert server.send("GET", answer.json()["page"], None).status_code == 401


def test_behind_tls_links_are_public_and_cookies_secure(start):
    server = start(url="https://tenders.example")
    issued = server.auction().do("POST", "/bidders", {"bidder": "X"})
    assert issued["link"] == f"https://tenders.example/join#{issued['token']}"
    assert "Secure" in sign_in(server, issued["token"]).headers["set-cookie"]


def test_signing_out_ends_the_session_on_the_server(server):
    answer = sign_in(server, server.auction().invite("X"))
    server.send("DELETE", "/api/session", None, headers={"X-CSRF-Token": answer.json()["csrf"]})
    kept = {"Cookie": answer.headers["set-cookie"].partition(";")[0]}
    assert server.send("GET", answer.json()["page"], None, headers=kept).status_code == 401


def test_a_change_by_cookie_needs_that_sessions_csrf_token_and_site(server):
    auction = server.auction(LOTS, "X", "Y")
    auction.open()
    stale, own = (sign_in(server, auction.tokens[name]).json()["csrf"] for name in "XY")

    def put(headers):
        path = f"/api/auctions/{auction.id}/bids"
        return server.send("PUT", path, None, json=prices(A=1), headers=headers).status_code

    assert put({}) == put({"X-CSRF-Token": stale}) == 403
    assert put({"X-CSRF-Token": own, "Origin": "https://other.example"}) == 403
    assert put({"X-CSRF-Token": own, "Sec-Fetch-Site": "same-site"}) == 403
    assert auction.get("/receipts", "Y") == []
    assert put({"X-CSRF-Token": own, "Sec-Fetch-Site": "same-origin"}) == 200
    elsewhere = {"Sec-Fetch-Site": "cross-site"}
    assert sign_in(server, auction.tokens["X"], headers=elsewhere).status_code == 403


@pytest.mark.parametrize("path", ["/join", "/api/auctions", "/nowhere"])
def test_every_answer_has_a_strict_policy_and_is_not_cached(server, path):
    headers = server.send("GET", path).headers
    assert "default-src 'none'" in headers["content-security-policy"]
    assert "unsafe" not in headers["content-security-policy"]
    assert headers["cache-control"] == "no-store"


def test_a_large_body_is_refused_whether_or_not_it_says_its_size(start):
    auction = start(bidder_bytes=1000).auction(LOTS, "X")
    auction.open()
    body = b'{"bids": []}' + b" " * 1000
    assert auction.send("PUT", "/bids", "X", content=body).status_code == 413
    assert auction.send("PUT", "/bids", "X", content=iter([body])).status_code == 413
    assert auction.send("PUT", "/bids", "X", content=body[:1000]).status_code == 200


def test_unfit_bodies_are_refused_and_the_earlier_bid_stands(server):
    auction = server.auction(LOTS, "X", "Y")
    auction.open()
    receipt = auction.bid("X", prices(A=1))
    for body in (
        *(b"", b"null", b"[]", b"{", b"\xff", b"[" * 5000, b'{"bids": 5}', b'{"bid": []}'),
        b'{"bids": [{"lot": "A", "price": NaN}]}',
        b'{"bids": [{"lot": "A", "price": 1e999}]}',
        b'{"bids": [{"lot": "A", "price": 1, "price": 2}]}',
        b'{"bids": [{"lot": "\\ud800", "price": 1}]}',
        b'{"bids": [{"lot": "A", "price": 1, "bidder": "Y"}]}',
        b'{"lots": [{"lot": "C"}]}',
    ):
        assert auction.send("PUT", "/bids", "X", content=body).status_code == 422, body
    assert auction.get("/receipts", "X") == [receipt]


def test_one_bidders_flood_does_not_touch_another(start):
    auction = start(changes_by_bidders=Rate(3, 0.001)).auction(LOTS, "X", "Y")
    auction.open()
    answers = [auction.send("PUT", "/bids", "X", json=prices(A=price)) for price in range(4)]
    assert [answer.status_code for answer in answers] == [200, 200, 200, 429]
    assert int(answers[-1].headers["retry-after"]) > 0
    assert auction.get("/bids", "X")["bids"] == prices(A=2)["bids"]
    auction.bid("Y", prices(A=1))


def test_wrong_tokens_are_limited_without_locking_out_their_address(start):
    server = start(strangers=Rate(2, 0.001))
    assert [server.send("GET", "/api/auctions", "no").status_code for _ in "123"] == [401, 401, 429]
    assert sign_in(server, "no").status_code == 429
    assert server.send("GET", "/api/auctions").status_code == 200


def test_a_script_that_polls_is_slowed_but_never_refused(start):
    server = start(requests=Rate(2, 50, patience=0.25))
    assert {server.send("GET", "/api/auctions").status_code for _ in range(25)} == {200}


def test_one_links_changes_keep_their_order_and_cannot_pile_up(db):
    turns, done = Turns(most_waiting_bytes=30), []

    async def change(link, number):
        async with turns.take(link, 10):
            await asyncio.sleep(0.01 * (3 - number))
            done.append((link, number))

    async def rush():
        changes = [*(change("X", number) for number in range(4)), change("Y", 2)]
        return await asyncio.gather(*changes, return_exceptions=True)

    assert asyncio.run(rush())[3].status == 429
    assert done == [("Y", 2), ("X", 0), ("X", 1), ("X", 2)]
