"""Warnings about a market that is valid but may not do what its author meant."""

from __future__ import annotations

import numpy as np

from lotwise.market.arrays import Flags, marked
from lotwise.market.faults import listing
from lotwise.market.findings import Findings
from lotwise.market.market import Market


def warn_of_oddities(market: Market, findings: Findings) -> None:
    lots, bids, lines = market.lots, market.bids, market.bids.lines
    unbid = np.flatnonzero(~market.bid_on & (lots.quantity > 0)).tolist()
    if unbid and market.bid_on.any():
        names = listing((lots.names[lot] for lot in unbid), 20)
        findings.warn(f"Nobody bid on {names}: left unawarded.")

    def warn(lead: str, where: Flags) -> None:
        chosen = np.flatnonzero(where).tolist()
        named = [f"{bids.names[b]!r} of {market.bidders.names[bids.bidder[b]]}" for b in chosen[:5]]
        if named:
            more = f" and {len(chosen) - 5:,} more" if len(chosen) > 5 else ""
            findings.warn(f"{lead}: {', '.join(named)}{more}.")

    def having(flags: Flags) -> Flags:
        return marked(lines.bid[flags], len(bids))

    quantity = lots.quantity[lines.lot]
    warn("Bids with a negative price", having(lines.price < 0) | (bids.lump_sum < 0))
    if not market.settings.surplus_allowed:
        warn("Bids that cannot win, as they need more than a lot has", having(lines.low > quantity))
    partial = ~lots.split[lines.lot] & (lines.high < quantity) & (lines.high > 0)
    warn(
        "Bids for only part of a lot that may not be split, which they cannot win", having(partial)
    )
    warn(
        "Bids with several ranges on one lot and no group, so that several can win together "
        "(give volume tiers one group)",
        having(_looks_like_tiers(market)),
    )


def _looks_like_tiers(market: Market) -> Flags:
    bids, lines = market.bids, market.bids.lines
    tied = marked(np.concatenate([bids.groups.bid, bids.plans.bid]), len(bids))
    loose = ~(tied | bids.package | (market.bidders.max_bids[bids.bidder] <= 1))[lines.bid]
    ranged = loose & (lines.low > 0)
    if not ranged.any():
        return ranged
    pair = bids.bidder[lines.bid] * len(market.lots) + lines.lot
    pairs, counts = np.unique(pair[loose], return_counts=True)
    return ranged & np.isin(pair, pairs[counts > 1])
