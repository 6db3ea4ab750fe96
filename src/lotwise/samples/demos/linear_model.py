"""A mill bids its own production model, with set-ups and overtime, against plain prices."""

from __future__ import annotations

from lotwise.market.linear_bid import LinearBid
from lotwise.market.market import Market

# Tonnes wanted, the merchant's price, and the mill's cost, hours a tonne and cost of setting up.
_PAPERS = {
    "Kraft": (120, 640, 480, 0.8, 6_000),
    "Liner": (200, 590, 455, 0.6, 9_000),
    "Tissue": (40, 910, 720, 1.5, 8_500),
}


def market() -> Market:
    mill, hours = LinearBid("Millbrack Paper"), []
    for paper, (wanted, _, cost, per_tonne, setup) in _PAPERS.items():
        tonnes = mill.supply(paper, cost=cost)
        running = mill.variable(f"set up for {paper}", cost=setup, max=1, integer=True)
        mill.require(tonnes <= wanted * running, f"{paper} needs its set-up")
        hours.append(per_tonne * tonnes)
    overtime = mill.variable("overtime hours", cost=110, max=40)
    mill.require(sum(hours[1:], hours[0]) <= 160 + overtime, "machine hours")
    return Market.from_tables(
        mill.to_tables(),
        settings={"name": "Paper for a month (synthetic data)", "currency": "EUR"},
        lots=[{"lot": paper, "quantity": terms[0]} for paper, terms in _PAPERS.items()],
        bids=[
            {"bidder": "Quillon Merchants", "lot": paper, "price": terms[1]}
            for paper, terms in _PAPERS.items()
        ],
    )
