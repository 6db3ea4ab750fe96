"""Each backup is a real bid, at its real price, by somebody other than the lot's winners."""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction

from lotwise.audit.ledger import Ledger, exact, shown
from lotwise.market.results.backups import Backup


def check(ledger: Ledger) -> None:
    if not ledger.award.backups:
        return
    market = ledger.market
    named = {(entry.bidder, entry.lot) for entry in ledger.entries}
    awarded, ranks = {lot for _, lot in named}, Counter[int]()
    for backup in ledger.award.backups:
        bidder, lot = market.bidders.names.find(backup.bidder), market.lots.names.find(backup.lot)
        what = f"Backup {backup.bidder} on lot {backup.lot}"
        ranks[lot] += 1
        if lot not in awarded:
            ledger.fault(f"{what} backs up nobody: the lot is not awarded.")
        elif (bidder, lot) in named:
            ledger.fault(f"{what} is already a winner or a backup there.")
        elif backup.rank != ranks[lot]:
            ledger.fault(f"{what} has rank {backup.rank}, but it is number {ranks[lot]}.")
        else:
            _check_bid(ledger, backup, what, bidder, lot)
        named.add((bidder, lot))


def _check_bid(ledger: Ledger, backup: Backup, what: str, bidder: int, lot: int) -> None:
    bids, lines = ledger.market.bids, ledger.market.bids.lines
    bid = bids.find(bidder, backup.bid) if bidder >= 0 else -1
    own = range(bids.starts[bid], bids.starts[bid + 1]) if bid >= 0 else range(0)
    line = next((each for each in own if lines.lot[each] == lot), None)
    if line is None:
        ledger.fault(f"{what} made no bid {backup.bid!r} there.")
    elif any(lines.low[each] > 0 for each in own if each != line):
        ledger.fault(f"{what} cannot take the lot alone: bid {backup.bid!r} needs other lots too.")
    elif not (
        0 < backup.quantity <= min(lines.high[line], ledger.market.lots.quantity[lot])
        and backup.quantity >= lines.low[line]
    ):
        ledger.fault(
            f"{what} is given {shown(backup.quantity)} units, which its bid does not offer."
        )
    else:
        price = exact(lines.price[line]) + exact(bids.lump_sum[bid]) / exact(backup.quantity)
        stated = backup.price if math.isfinite(backup.price) else None
        ledger.expect(
            f"The price of {backup.bidder} as a backup on lot {backup.lot}",
            stated,
            price,
            Fraction(1, 10**8),
        )
