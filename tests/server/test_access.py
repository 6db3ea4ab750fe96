"""Who may call what."""

import pytest
from fastapi import FastAPI

from benchmarks.server_process import TOKEN
from lotwise.server.app import ROUTERS, make_app
from tests.server.driving import POOLED, prices

API = "/api/auctions/{id}"
# Written out, and not read from the routes, so that a new route fails until someone decides on it.
OPEN_TO = {
    "anyone": ["GET /", "GET /join", "GET /healthz", "POST /api/session", "DELETE /api/session"],
    "organiser": [
        *("GET /api/auctions", "POST /api/auctions", "POST /api/auctions/upload"),
        *("GET /api/auctions/template.xlsx", f"GET {API}", f"PATCH {API}"),
        *(f"POST {API}/bidders", f"POST {API}/bidders/revoke"),
        *(f"POST {API}/buyers", f"POST {API}/buyers/revoke"),
        *(f"GET {API}/result", f"GET {API}/award.xlsx", f"GET {API}/report.html"),
        *(f"GET {API}/market.json", f"GET {API}/log"),
        *(f"POST {API}/scenarios", f"GET {API}/scenarios"),
        *(f"POST {API}/rounds", f"POST {API}/rounds/current/extend"),
        *(f"POST {API}/rounds/current/close", f"POST {API}/rounds/current/clear"),
        *(f"POST {API}/publish", "GET /organiser", "GET /organiser/{id}"),
        *("GET /organiser/{id}/award", "GET /organiser/{id}/rules"),
        *("GET /organiser/{id}/scenarios", "GET /organiser/{id}/format"),
    ],
    "bidder": [
        *(f"GET {API}/status", f"GET {API}/lots", f"PUT {API}/bids", f"GET {API}/bids"),
        *(f"GET {API}/bids/standing", f"GET {API}/sheet", f"POST {API}/sheet"),
        *(f"GET {API}/receipts", f"PUT {API}/ready", f"GET {API}/feedback"),
        *(f"GET {API}/notice", f"GET {API}/notice.html", "GET /bidder/{id}"),
    ],
    "buyer": [
        *(f"GET {API}/buyer/lots", f"GET {API}/statement", f"GET {API}/statement.html"),
        "GET /buyer/{id}",
    ],
}
GUARDED = [
    (role, *route.split()) for role in OPEN_TO for route in OPEN_TO[role] if role != "anyone"
]


def test_every_route_is_listed_here():
    app, routes = make_app(None), [route for router in ROUTERS for route in router.routes]
    found = sorted(f"{method} {route.path}" for route in routes for method in route.methods)
    assert found == sorted(route for listed in OPEN_TO.values() for route in listed)
    # Nothing is attached to the app but those routers, the static files and the API's description.
    bare = FastAPI(docs_url=None, redoc_url=None)
    for router in ROUTERS:
        bare.include_router(router)
    assert [route.path for route in app.routes[len(bare.routes) :]] == ["/static"]


@pytest.mark.parametrize("by", ["token", "cookie"])
def test_every_route_against_every_caller(server, by):
    auction, other = (server.auction(POOLED, "X", "Revoked", "Reissued") for _ in range(2))
    tokens = {
        "organiser": TOKEN,
        "bidder": auction.tokens["X"],
        "buyer": auction.invite("North", "buyer"),
        "another auction's bidder": other.tokens["X"],
        "another auction's buyer": other.invite("North", "buyer"),
        "revoked bidder": auction.tokens["Revoked"],
        "revoked buyer": auction.invite("South", "buyer"),
        "replaced link": auction.tokens["Reissued"],
    }
    headers = {who: credentials(server, auction, token, by) for who, token in tokens.items()}
    headers |= {"nobody": {}, "wrong token": {"Authorization": "Bearer " + "0" * 64}}
    auction.do("POST", "/bidders/revoke", {"bidder": "Revoked"})
    auction.do("POST", "/buyers/revoke", {"buyer": "South"})
    auction.invite("Reissued")
    auction.play(X=prices(A=1, B=2))
    auction.publish()
    log = auction.send("GET", "/log").text

    for role, method, path in GUARDED:
        for who, sent in headers.items():
            answer = server.send(method, path.format(id=auction.id), None, headers=sent)
            if who == role:
                # The auction has ended and no body is sent, so a change gets just past the guard.
                expected = (200,) if method == "GET" else (409, 422)
            else:
                valid = who in OPEN_TO or who.startswith("another")
                expected = (403,) if valid else (401, 429)
            assert answer.status_code in expected, (method, path, who)
    assert auction.send("GET", "/log").text == log


def credentials(server, auction, token, by):
    if by == "token":
        return {"Authorization": f"Bearer {token}"}
    answer = server.send("POST", "/api/session", None, json={"token": token})
    (cookie,) = answer.cookies.values()
    server.client.cookies.clear()
    # Under every name, since a cookie's name is for its sender to choose.
    names = ("organiser", f"bidder_{auction.id}", f"buyer_{auction.id}")
    jar = "; ".join(f"lotwise_{name}={cookie}" for name in names)
    return {"Cookie": jar, "X-CSRF-Token": answer.json()["csrf"]}
