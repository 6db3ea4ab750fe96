"""What became of a bidder's bids, and why, from an award and its losers. Nothing is solved here."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.results.allocation import Awarded
from lotwise.market.results.losers import Loser
from lotwise.market.results.plain import OPTIONAL, to_plain
from lotwise.pricing.levels.discretion import Discretion
from lotwise.pricing.levels.words import RuleEffect, Words


@dataclass(frozen=True)
class ExplainedBid:
    """`loser` holds the figures of a bid that lost, and `beaten_by` what won its lots."""

    bid: str
    won: bool
    lots: tuple[str, ...]
    text: str
    loser: Loser | None = field(default=None, metadata=OPTIONAL)
    beaten_by: tuple[Awarded, ...] = field(default=(), metadata=OPTIONAL)
    without_rules: tuple[RuleEffect, ...] = field(default=(), metadata=OPTIONAL)


@dataclass(frozen=True)
class Explanation:
    """With `for_bidder`, it names no rival or rule, and holds no rival's bid, reserve or baseline."""

    bidder: str
    for_bidder: bool
    summary: str
    bids: tuple[ExplainedBid, ...]

    def to_dict(self) -> dict[str, Any]:
        plain: dict[str, Any] = to_plain(self)
        for bid in plain["bids"]:
            bid |= {
                name: value
                for name, value in bid.pop("loser", {}).items()
                if name not in ("bidder", "lots")
            }
        return plain

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    def __str__(self) -> str:
        won = "\n".join(bid.text for bid in self.bids if bid.won)
        lost = [bid.text for bid in self.bids if not bid.won]
        return "\n\n".join(filter(None, [self.summary, *lost, won]))


def explanation_of(
    market: Market,
    award: Award,
    bidder: str,
    losers: Iterable[Loser],
    *,
    for_bidder: bool,
    only: str | None = None,
    effects: Mapping[str, tuple[RuleEffect, ...]] | None = None,
) -> Explanation:
    """`market` is as the award saw it, and `only` the name of the one bid that is asked about."""
    words, discretion = Words(market, for_bidder), Discretion(market, award, bidder)
    won: dict[str, list[Awarded]] = {}
    by_lot: dict[str, list[Awarded]] = {}
    for line in award.awards:
        by_lot.setdefault(line.lot, []).append(line)
        if line.bidder == bidder and only in (None, line.bid):
            won.setdefault(line.bid, []).append(line)
    bids = [
        ExplainedBid(name, True, tuple(line.lot for line in lines), words.won(name, lines))
        for name, lines in won.items()
    ]
    left = {each.lot for each in award.unawarded}
    for loser in losers:
        if loser.bidder != bidder or only not in (None, loser.bid):
            continue
        lots = lots_of(market, loser)
        rivals = tuple(line for lot in lots for line in by_lot.get(lot, ()))
        changes = (effects or {}).get(loser.bid, ())
        if for_bidder:
            loser, rivals, changes = discretion.told(loser, lots), (), ()
        text = words.lost(loser, lots, rivals, [lot for lot in lots if lot in left], changes)
        bids.append(ExplainedBid(loser.bid, False, lots, text, loser, rivals, changes))
    summary = words.summary(bidder, len(won), len(bids), only, proven=award.status == "optimal")
    return Explanation(bidder, for_bidder, summary, tuple(bids))


def lots_of(market: Market, loser: Loser) -> tuple[str, ...]:
    if loser.basis == "function":
        return loser.lots
    bids = market.bids
    bid = bids.find(market.bidders.names.find(loser.bidder), loser.bid)
    lots = bids.lines.lot[bids.starts[bid] : bids.starts[bid + 1]]
    return tuple(market.lots.names[lot] for lot in lots.tolist())
