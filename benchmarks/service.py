"""200 bidders each submit 1,000 rows in the last minute of a round, while another auction clears.

    python -m benchmarks.service [--db URL]

It takes about a minute and a half. The data is synthetic. Bidders arrive at random moments, each on
a new connection and whatever the server is doing, and all keep their page open, which asks for news
as often as in a browser. The client shares the machine with the server.
"""

import argparse
import asyncio
import datetime as dt
import json
import ssl
import tempfile
import time

import httpx
import numpy as np

from benchmarks.server_process import ServerProcess
from lotwise.server.pages.guests import SECONDS_BETWEEN_LOOKS

BIDDERS, ROWS, LOTS, MINUTE = 200, 1000, 5000, 60
PAGE_EVERY = SECONDS_BETWEEN_LOOKS["open"]
_UNUSED_TLS = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # or each client would load all certificates


def hard_market(rng):
    """Random packages, whose best choice is not proven within the minute."""
    sets = [rng.choice(400, rng.integers(4, 12), replace=False) for _ in range(6000)]
    packages = [
        {
            "bidder": f"B{number}",
            "lots": "; ".join(f"L{lot}" for lot in lots),
            "price": round(len(lots) * rng.uniform(90, 110), 2),
        }
        for number, lots in enumerate(sets)
    ]
    return {"settings": {"direction": "sell"}, "packages": packages}


def post(client, path, **body):
    return client.post(f"/api/auctions{path}", json=body).raise_for_status().json()


async def timed(url, token, method, path, moments, content=None):
    """The seconds and status of a request at each moment, counted from when it was due."""
    headers, results = {"Authorization": f"Bearer {token}"}, []
    options = {"timeout": 30, "trust_env": False, "verify": _UNUSED_TLS}
    async with httpx.AsyncClient(base_url=url, headers=headers, **options) as client:
        for moment in moments:
            await asyncio.sleep(moment - time.time())
            try:
                status = (await client.request(method, path, content=content)).status_code
            except httpx.TransportError:
                status = 0
            results.append((time.time() - moment, status))
    return results


async def last_minute(url, auction, tokens, bodies, deadline, rng):
    start = deadline - MINUTE
    moments = rng.uniform(start, deadline - 1, BIDDERS)
    bids = [
        timed(url, token, "PUT", f"/api/auctions/{auction}/bids", [moment], body)
        for token, moment, body in zip(tokens, moments, bodies, strict=True)
    ]
    looks = [np.arange(start + rng.uniform(0, PAGE_EVERY), deadline, PAGE_EVERY) for _ in tokens]
    pages = [
        timed(url, token, "GET", f"/bidder/{auction}?live=true", times)
        for token, times in zip(tokens, looks, strict=True)
    ]
    results = await asyncio.gather(*bids, *pages)
    return np.concatenate(results[:BIDDERS]), np.concatenate(results[BIDDERS:])


def measure(server):
    rng, client = np.random.default_rng(1), server.client()
    lots = [{"lot": f"L{lot}", "quantity": 1 + lot % 40} for lot in range(LOTS)]
    auction = post(client, "", market={"lots": lots})["id"]
    tokens = [post(client, f"/{auction}/bidders", bidder=f"T{n}")["token"] for n in range(BIDDERS)]
    bodies = [
        json.dumps(
            {
                "bids": [
                    {"lot": f"L{lot}", "price": round(rng.uniform(500, 2500), 2)}
                    for lot in rng.choice(LOTS, ROWS, replace=False)
                ]
            }
        )
        for _ in tokens
    ]
    other = post(client, "", market=hard_market(rng), format={"time_limit": 300})["id"]
    post(client, f"/{other}/rounds")
    post(client, f"/{other}/rounds/current/close")
    deadline = time.time() + MINUTE + 3
    post(
        client,
        f"/{auction}/rounds",
        deadline=dt.datetime.fromtimestamp(deadline, dt.UTC).isoformat(),
    )
    bids, pages = asyncio.run(last_minute(server.url, auction, tokens, bodies, deadline, rng))
    clearing = client.get(f"/api/auctions/{other}/result").status_code == 202
    stored = sum(each["rows"] for each in client.get(f"/api/auctions/{auction}").json()["bidders"])
    return bids, pages, clearing, stored


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--db", default="benchmark.db", help="a PostgreSQL URL; SQLite by default")
    db = parser.parse_args().db
    with tempfile.TemporaryDirectory() as folder, ServerProcess(folder, "--db", db) as server:
        bids, pages, clearing, stored = measure(server)
    errors = int((bids[:, 1] != 200).sum() + (pages[:, 1] != 200).sum())
    median, high, worst = np.percentile(bids[:, 0], [50, 95, 100])
    rows = [
        ("Errors", errors, "0", not errors),
        ("Rows stored", f"{stored:,}", f"{BIDDERS * ROWS:,}", stored == BIDDERS * ROWS),
        ("The other auction was clearing throughout", "yes" if clearing else "no", "yes", clearing),
        ("Submission, median", f"{median:.3f} s", "", None),
        ("Submission, 95th percentile", f"{high:.3f} s", "under 1 s", high < 1),
        ("Submission, slowest", f"{worst:.3f} s", "", None),
        (
            f"{len(pages):,} page updates, 95th percentile",
            f"{np.percentile(pages[:, 0], 95):.3f} s",
            "",
            None,
        ),
    ]
    print(f"| {BIDDERS} bidders, {ROWS:,} rows each | Measured | Target | Met |\n|---|---|---|---|")
    for name, value, target, met in rows:
        print(f"| {name} | {value} | {target} | {'' if met is None else 'yes' if met else 'NO'} |")


if __name__ == "__main__":
    main()
