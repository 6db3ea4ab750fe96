"""Each loser is a bid that got nothing, at its own price, with a level no easier than that price."""

from __future__ import annotations

from lotwise.audit.ledger import Ledger, exact, total
from lotwise.market.names import key
from lotwise.market.results.losers import Loser


def check(ledger: Ledger) -> None:
    market, losers = ledger.market, ledger.award.losers
    if losers is None:
        return
    won = {(entry.bidder, key(entry.bid)) for entry in ledger.entries}
    listed = set()
    for loser in losers:
        bidder = market.bidders.names.find(loser.bidder)
        bid = market.bids.find(bidder, loser.bid) if loser.basis != "function" else -1
        what = f"The losing bid {loser.bid!r} of {loser.bidder}"
        if bidder < 0 or (bid < 0 and loser.basis != "function"):
            ledger.fault(f"{what} is not in the market.")
        elif (bidder, key(loser.bid)) in won or (bidder, key(loser.bid)) in listed:
            ledger.fault(f"{what} wins, or is listed twice.")
        else:
            listed.add((bidder, key(loser.bid)))
            _check_price(ledger, what, loser, bid)
            _check_level(ledger, what, loser)
    for bid, bidder in enumerate(market.bids.bidder.tolist()):
        pair = bidder, key(market.bids.names[bid])
        if pair not in won and pair not in listed:
            ledger.fault(
                f"Bid {market.bids.names[bid]!r} of {ledger.bidder(bidder)} lost, but has no level."
            )


def _check_price(ledger: Ledger, what: str, loser: Loser, bid: int) -> None:
    if bid < 0:
        return
    bids, quantity = ledger.market.bids, ledger.market.lots.quantity
    lines, first, end = bids.lines, bids.starts[bid], bids.starts[bid + 1]
    if bids.package[bid] or end - first == 1:
        if loser.price != (bids.lump_sum[bid] if bids.package[bid] else lines.price[first]):
            ledger.fault(f"{what} is not listed at its own price.")
        return
    value = total(
        exact(lines.price[at])
        * exact(min(lines.high[at], max(quantity[lines.lot[at]], lines.low[at])))
        for at in range(first, end)
    )
    ledger.expect(f"{what} has a price that", loser.price, value, ledger.cent / 2)


def _check_level(ledger: Ledger, what: str, loser: Loser) -> None:
    sign = ledger.market.settings.sign
    if (loser.winning_level is not None) != (loser.proof in ("exact", "searched")):
        ledger.fault(f"{what} has a level that does not fit its proof, {loser.proof!r}.")
    given = [
        each
        for each in (loser.level_low, loser.winning_level, loser.level_high)
        if each is not None
    ]
    if given != sorted(given):
        ledger.fault(f"{what} has bounds that cross.")
    if any(loser.price is None or sign * (level - loser.price) > 0 for level in given):
        ledger.fault(f"{what} is said to win at a price worse than the one at which it lost.")
