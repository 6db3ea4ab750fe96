"""A filled example: a pooled freight tender in its second round. All of it is made up."""

from __future__ import annotations

from typing import Any

import numpy as np

from lotwise.market.market import Market
from lotwise.rounds import Job, decide
from lotwise.server import actions
from lotwise.server.service import Service
from lotwise.server.storage.access import Role, new_secret

_CARRIERS = (
    "Blue Heron Freight",
    "Copper Line Haulage",
    "Prairie Star Transport",
    "Tidewater Cargo",
)
_PLANTS = {"Chicago IL": "North Mills", "Memphis TN": "South Foods"}
_MILES = {
    "Atlanta GA": (720, 390),
    "Columbus OH": (360, 590),
    "Dallas TX": (930, 450),
    "Denver CO": (1000, 1090),
    "Kansas City MO": (510, 450),
    "Newark NJ": (780, 1090),
}
_ROUND_SECONDS = 2 * 3600


def fill(service: Service) -> dict[str, str]:
    """Make the auction, and give the token of each bidder and buyer."""
    rng = np.random.default_rng(7)
    lots = _lots(rng)
    market = Market.from_tables(
        settings={"name": "Spring freight tender (synthetic)", "currency": "USD"},
        lots=lots,
        rules=[
            {"rule": "No carrier over 45%", "measure": "spend_share", "per": "bidder", "max": 0.45}
        ],
    )
    format = {"feedback": ["wins", "rank"], "decrement_percent": 1, "rounds": 5}
    auction, tokens = actions.create(service, market, format, None).id, {}
    holders: dict[Role, Any] = {"bidder": _CARRIERS, "buyer": _PLANTS.values()}
    for role, names in holders.items():
        for name in names:
            tokens[f"{role.capitalize()} {name}"] = token = new_secret()
            actions.set_link(service, auction, role, name, token)
    _play(service, auction, {name: _bids(rng, lots) for name in _CARRIERS})
    return tokens


def _play(service: Service, auction: str, bids: dict[str, Any]) -> None:
    def turn(decision: Any, *arguments: Any, **options: Any) -> Any:
        return service.house.change(
            auction,
            lambda record: [decision(record.state, *arguments, at=service.now(), **options)],
        ).state

    turn(decide.open_round)
    for name, tables in bids.items():
        actions.submit(service, auction, name, tables, at=service.now())
    turn(decide.cleared, Job.of(turn(decide.close)).run())
    turn(decide.open_round, deadline=service.now() + _ROUND_SECONDS)
    for name in _CARRIERS[1:3]:
        lower = [{**row, "price": round(row["price"] * 0.96)} for row in bids[name]["bids"][::2]]
        actions.submit(service, auction, name, {"bids": lower}, at=service.now())
    turn(decide.ready, _CARRIERS[1])


def _lots(rng: np.random.Generator) -> list[dict[str, Any]]:
    return [
        {
            "lot": f"{plant[:3].upper()}-{city[:3].upper()}",
            "origin": plant,
            "destination": city,
            "miles": miles[at],
            "quantity": int(rng.integers(2, 13)) * 10,
            "buyer": buyer,
            "baseline": round(300 + 2.3 * miles[at]),
            "reserve": round(400 + 2.9 * miles[at]),
        }
        for at, (plant, buyer) in enumerate(_PLANTS.items())
        for city, miles in _MILES.items()
    ]


def _bids(rng: np.random.Generator, lots: list[dict[str, Any]]) -> dict[str, Any]:
    prices = [round(lot["baseline"] * rng.uniform(0.88, 1.1)) for lot in lots]
    pair = rng.choice(len(lots), 2, replace=False).tolist()
    total = sum(prices[at] * lots[at]["quantity"] for at in pair)
    return {
        "bids": [{"lot": lot["lot"], "price": p} for lot, p in zip(lots, prices, strict=True)],
        "packages": [{"lots": [lots[at]["lot"] for at in pair], "price": round(0.93 * total, -2)}],
    }
