"""Marked secrets are planted, and everything that a role can fetch is searched for them."""

import io
import re
import zipfile

import pytest

from tests.server.driving import LOTS, POOLED, eventually, prices, sqlite_only
from tests.server.test_access import GUARDED

pytestmark = sqlite_only
BUYERS_SECRETS = ("7771", "7772", "6661", "6662", "55551", "Confidential", "hush-hush", "Oldco")


def readable(answer):
    """Without hashes and the separators of thousands, and with workbooks unpacked."""
    text = answer.text
    if answer.content.startswith(b"PK"):
        book = zipfile.ZipFile(io.BytesIO(answer.content))
        text = " ".join(book.read(name).decode() for name in book.namelist() if "theme" not in name)
    return re.sub(r"[0-9a-f]{12,}|sha256-[^']+|(?<=\d),(?=\d{3})", "", text)


def all_seen_by(auction, role, who=None):
    paths = [path for open_to, method, path in GUARDED if (open_to, method) == (role, "GET")]
    paths += ["/api/auctions/{id}/lots?feedback=true"] * (role == "bidder")
    send, token = auction.driver.send, auction.tokens[who]
    return " ".join(readable(send("GET", path.format(id=auction.id), token)) for path in paths)


@pytest.mark.parametrize("feedback", [["wins"], ["wins", "rank"]])
def test_a_bidder_never_sees_the_buyers_secrets_or_a_rival(server, feedback):
    auction = server.auction(POOLED, "Mine", "Rivalco", format={"feedback": feedback})
    seen = all_seen_by(auction, "bidder", "Mine")
    auction.open()
    auction.bid("Rivalco", prices(A=4441, B=4442))
    auction.bid("Mine", prices(A=3331, B=9992))
    for wrong in (
        prices(C=1),
        {"bids": [{"lot": "A", "price": 1, "bidder": "Rivalc"}]},
        {"bids": [{"lot": "A", "price": 1, "reserve": 1, "baseline": 1}]},
        {"discounts": [{"measure": "spend", "threshold": 1, "percent": 1, "lots": "margin=hush"}]},
        {"discounts": [{"measure": "spend", "threshold": 1, "percent": 1, "lots": "reserve=1"}]},
        {"rules": [{"measure": "spend", "max": 1}]},
    ):
        seen += readable(auction.send("PUT", "/bids", "Mine", json=wrong))
    auction.bid("Mine", prices(A=3331, B=9992))
    for step in (lambda: None, auction.close, auction.publish):
        step()
        seen += all_seen_by(auction, "bidder", "Mine")
    assert "3331" in seen
    secrets = (*BUYERS_SECRETS, "Rivalco", "4441", "4442", "7773", "North", "South")
    assert [secret for secret in secrets if secret in seen] == []


def test_the_organiser_sees_who_has_bid_but_no_price_until_the_close(server):
    auction = server.auction(LOTS, "X")
    auction.play(X=prices(A=9991, B=9992))
    auction.open()
    auction.bid("X", prices(A=4441))
    auction.do("POST", "/scenarios", {})
    assert auction.get()["bidders"][0]["rows"] == 1
    eventually(lambda: auction.get("/scenarios")[0]["done"])
    seen = all_seen_by(auction, "organiser")
    assert "9991" in seen
    assert "4441" not in seen
    assert "14433" not in seen
    auction.close()
    assert "4441" in readable(auction.send("GET", "/log"))


@pytest.mark.parametrize("share", [None, "shapley"])
def test_a_buyer_sees_its_own_lots_and_bill_alone(server, share):
    auction = server.auction(POOLED, "X", format={"share": share})
    auction.invite("north", "buyer")
    auction.play(X=prices(A=3331, B=4442))
    assert "3331" not in all_seen_by(auction, "buyer", "north")
    assert auction.publish()["final"]
    assert [lot["lot"] for lot in auction.get("/buyer/lots", "north")["lots"]] == ["A"]
    seen = all_seen_by(auction, "buyer", "north")
    assert "3331" in seen
    others = ("South", "4442", "7773", "7772", "6662", "Oldco", "Confidential")
    assert [secret for secret in others if secret in seen] == []


def test_names_stay_text_on_every_page(server):
    name = "<img src=x>'\"{{7*7}}"
    market = {
        "lots": [{"lot": name, "buyer": name, name: name}],
        "rules": [{"rule": name, "measure": "winners", "max": 1, "scenario": name}],
    }
    auction = server.auction(market, name, name=name, format={"show": [name]})
    auction.tokens["buyer"] = auction.do("POST", "/buyers", {"buyer": name})["token"]
    auction.play(**{name: prices(**{name: 1})})
    auction.publish()
    for role, method, path in GUARDED:
        if method == "GET" and (not path.startswith("/api") or path.endswith(".html")):
            token = auction.tokens[{"organiser": None, "bidder": name, "buyer": "buyer"}[role]]
            page = server.send("GET", path.format(id=auction.id), token).text
            assert "&lt;img src=x&gt;" in page, path
            assert "<img src=x" not in page, path
