"""Name the next best bidders on each awarded lot."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from lotwise.clearing import Cleared
from lotwise.market.arrays import Flags, Floats, Ints, marked
from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.records import plain_number
from lotwise.market.results.backups import Backup
from lotwise.market.rules import Scope
from lotwise.market.tally import Tally
from lotwise.outcome.request import Request

ORDER = 20


def apply(cleared: Cleared, request: Request) -> Award:
    award = cleared.award
    if not (request.backups and award.awards):
        return award
    if backups := _backups(cleared.market, award, request.backups):
        return replace(award, backups=backups)
    warning = "No lot has a backup: no other bidder has a unit bid or a package for one lot alone."
    return replace(award, warnings=(*award.warnings, warning))


def _backups(market: Market, award: Award, count: int) -> tuple[Backup, ...]:
    bids, lines, sign = market.bids, market.bids.lines, market.settings.sign
    bidder, units = bids.bidder[lines.bid], _units(market)
    price = lines.price + bids.lump_sum[lines.bid] / np.where(units > 0, units, 1.0)
    factor = np.ones(len(lines))
    for adjustment in market.adjustments:
        factor += adjustment.percent / 100 * _inside(market, adjustment.scope)
    cost = (sign * price * factor).round(9)
    within_reserve = ~(cost > sign * market.lots.reserve[lines.lot])
    fit = np.flatnonzero((units > 0) & within_reserve & _free(market, award) & ~_barred(market))

    # Of a bidder's tiers, the one that takes most of the lot stands for it.
    fit = fit[np.lexsort((cost[fit], -units[fit], bidder[fit], lines.lot[fit]))]
    fit = fit[np.unique(_pairs(market)[fit], return_index=True)[1]]
    fit = fit[np.lexsort((-units[fit], cost[fit], lines.lot[fit]))]
    rank = np.arange(len(fit)) - lines.lot[fit].searchsorted(lines.lot[fit]) + 1
    return tuple(
        Backup(
            market.lots.names[lines.lot[line]],
            place,
            market.bidders.names[bidder[line]],
            bids.names[lines.bid[line]],
            plain_number(float(units[line])) or 0,
            round(float(price[line]), 9),
        )
        for line, place in zip(
            fit[rank <= count].tolist(), rank[rank <= count].tolist(), strict=True
        )
    )


def _pairs(market: Market) -> Ints:
    lines = market.bids.lines
    return market.bids.bidder[lines.bid] * len(market.lots) + lines.lot


def _units(market: Market) -> Floats:
    """The most that each line can take of its lot while the bid's other lines take nothing."""
    lines, lots = market.bids.lines, market.lots
    quantity = lots.quantity[lines.lot]
    units = np.minimum(lines.high, quantity)
    units = np.where(lots.divisible[lines.lot], units, np.floor(units))
    firm = lines.low > 0
    alone = np.bincount(lines.bid[firm], minlength=len(market.bids))[lines.bid] == firm
    enough = (units >= lines.low) & (lots.split[lines.lot] | (units == quantity))
    return np.where(alone & enough, units, 0.0)


def _free(market: Market, award: Award) -> Flags:
    """The lines on lots that others won, whose bids could be accepted beside their bidder's wins."""
    bids, tally = market.bids, Tally(market, award)
    found = [
        bids.find(bidder, line.bid)
        for bidder, line in zip(tally.bidder.tolist(), award.awards, strict=True)
    ]
    accepted = marked(np.array([bid for bid in found if bid >= 0], np.int64), len(bids))
    won = np.bincount(bids.bidder[accepted], minlength=len(market.bidders))
    blocked = (won >= market.bidders.max_bids)[bids.bidder]
    groups, plans = bids.groups, bids.plans
    used = marked(groups.member_of[accepted[groups.bid]], len(groups))
    blocked |= marked(groups.bid[used[groups.member_of]], len(bids))
    planned = marked(plans.bid, len(bids))
    needed = np.bincount(bids.bidder[accepted & planned], minlength=len(market.bidders))
    held = np.bincount(plans.member_of[accepted[plans.bid]], minlength=len(plans))
    open_plan = held == needed[plans.bidder]
    blocked |= planned & ~marked(plans.bid[open_plan[plans.member_of]], len(bids))
    awarded = marked(tally.lot, len(market.lots))[bids.lines.lot]
    own = np.isin(_pairs(market), tally.bidder * len(market.lots) + tally.lot)
    free: Flags = awarded & ~own & (accepted | ~blocked)[bids.lines.bid]
    return free


def _barred(market: Market) -> Flags:
    """The lines that a hard rule allows nothing at all."""
    barred = np.zeros(len(market.bids.lines), bool)
    for rule in market.rules:
        if rule.max == 0 and rule.penalty is None:
            barred |= _inside(market, rule.scope)
    return barred


def _inside(market: Market, scope: Scope) -> Flags:
    lines = market.bids.lines
    named = scope.bidders[market.bids.bidder[lines.bid]]
    if scope.incumbent:
        held = [bidder * len(market.lots) + lot for bidder, lot in market.incumbents]
        named |= np.isin(_pairs(market), held)
    return named & scope.lots[lines.lot]
