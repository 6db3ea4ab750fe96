"""Three made-up shippers pool their lanes in one tender and split the bill."""

from __future__ import annotations

from lotwise.market.market import Market

OPTIONS = {"share": "shapley"}
_GRAIN, _PAPER, _TILE = "Marrowfield Grain", "Quillbrook Paper", "Tarnhill Tile"
# Each lane's buyer, its loads, and the rates of Alderwick, Brindlemoor and Cindervale.
_LANES = {
    "Chicago-Atlanta": (_GRAIN, 40, 1890, 1760, 1930),
    "Chicago-Dallas": (_GRAIN, 30, 2410, 2240, 2290),
    "Kansas City-Chicago": (_GRAIN, 30, 1420, 1310, 1390),
    "Atlanta-Chicago": (_PAPER, 40, 1640, 1720, 1810),
    "Atlanta-Dallas": (_PAPER, 25, 1880, 2050, 1930),
    "Memphis-Atlanta": (_PAPER, 25, 1090, 1210, 1180),
    "Dallas-Kansas City": (_TILE, 30, 1480, 1440, 1330),
    "Dallas-Memphis": (_TILE, 25, 1290, 1350, 1210),
    "Dallas-Houston": (_TILE, 50, 860, 910, 780),
}
_CARRIERS = ("Alderwick Freight", "Brindlemoor Lines", "Cindervale Trucking")
# Round trips join the lanes of different buyers, which is what pooling gains.
_LOOPS = (
    (0, "Peach loop", ("Chicago", "Atlanta"), 124_000),
    (1, "Peach loop", ("Chicago", "Atlanta"), 121_600),
    (1, "Heartland triangle", ("Chicago", "Dallas", "Kansas City"), 127_500),
    (2, "Heartland triangle", ("Chicago", "Dallas", "Kansas City"), 132_000),
    (0, "Delta triangle", ("Atlanta", "Dallas", "Memphis"), 92_500),
    (2, "Grand tour", ("Chicago", "Dallas", "Memphis", "Atlanta"), 168_000),
)


def market() -> Market:
    return Market.from_tables(
        settings={"name": "Pooled freight tender (synthetic data)", "currency": "USD"},
        lots=[
            {
                "lot": lane,
                "buyer": buyer,
                "quantity": loads,
                "split": "no",
                "baseline": round(1.04 * min(rates), -1),
                "reserve": round(1.25 * min(rates), -1),
            }
            for lane, (buyer, loads, *rates) in _LANES.items()
        ],
        bids=[
            {"bidder": carrier, "lot": lane, "price": rate}
            for lane, (_, _, *rates) in _LANES.items()
            for carrier, rate in zip(_CARRIERS, rates, strict=True)
        ],
        packages=[
            {"bidder": _CARRIERS[carrier], "bid": name, "lots": _lanes(stops), "price": price}
            for carrier, name, stops, price in _LOOPS
        ],
    )


def _lanes(stops: tuple[str, ...]) -> str:
    return "; ".join(
        f"{start}-{end}" for start, end in zip(stops, (*stops[1:], stops[0]), strict=True)
    )
