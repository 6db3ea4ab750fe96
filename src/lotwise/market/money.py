"""How amounts are rounded."""

from __future__ import annotations

import math

import numpy as np

from lotwise.market.arrays import Floats
from lotwise.market.market import Market
from lotwise.market.schema import TABLES

_FINEST = 6


def decimals(values: Floats, most: int = _FINEST) -> int:
    """The fewest decimal places, up to `most`, that write all these values exactly."""
    values = values[np.isfinite(values)]
    for places in range(most):
        values = values[np.round(values, places) != values]
        if not len(values):
            return places
    return most


def amount_decimals(market: Market) -> int:
    """Amounts are given to the cent, or finer where the bids are."""
    stated = [
        table.numbers(column)
        for table in market.tables.values()
        if TABLES[table.name].by_bidder
        for column in ("price", "fixed_cost", "cost", "value")
        if column in table.columns
    ]
    stated.append(market.bidders.fixed_cost)
    return max(2, decimals(np.concatenate(stated)))


def rounded(amount: float, places: int) -> float:
    """Half a cent goes up, as on an invoice, even where the float lies just under it."""
    scaled = abs(amount) * 10**places
    whole = math.floor(scaled + 0.5 + min(1e-7 + scaled * 1e-14, 0.01))
    return math.copysign(whole, amount) / 10.0**places + 0.0


def apportion(amounts: Floats, total: float, places: int) -> Floats:
    """The amounts, each rounded up or down so that they add up to the rounded `total`."""
    if not len(amounts):
        return amounts
    scaled = amounts * 10**places
    whole = np.round(scaled)
    each, extra = divmod(round(total * 10**places) - round(float(whole.sum())), len(amounts))
    # Rounding the remainders keeps float noise from choosing among equal ones.
    whole[np.argsort(np.round(whole - scaled, 4), kind="stable")[:extra]] += 1
    shares: Floats = (whole + each) / 10**places + 0.0
    return shares
