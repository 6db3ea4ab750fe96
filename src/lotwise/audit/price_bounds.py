"""What can be checked of the prices that come from solves, without making those again."""

from __future__ import annotations

import math
from fractions import Fraction

from lotwise.audit.bundles import losing_bundles, supplies
from lotwise.audit.ledger import ZERO, Ledger, exact
from lotwise.audit.price_function import PriceFunction
from lotwise.market.market import Market
from lotwise.market.results.prices import Prices


def reserve_of(market: Market, lot: int) -> Fraction | None:
    """The value of leaving a unit unawarded; None if a purchase must fill the lot."""
    reserve = market.lots.reserve[lot]
    if not math.isnan(reserve):
        return exact(reserve)
    return ZERO if market.settings.selling or not market.bid_on[lot] else None


def check_lp_bound(
    ledger: Ledger, bound: float | None, duals: PriceFunction, within: Fraction
) -> None:
    """No award beats the relaxation; without further terms, its value follows from the duals."""
    market, sign = ledger.market, duals.sign
    within += ledger.cent + abs(ledger.objective) / 10**6
    if bound is None or sign * (exact(bound) - ledger.objective) > within:
        ledger.fault("The LP's bound is missing, or is beaten by the award itself.")
        return
    if ledger.award.allow_shortfall or _has_further_terms(market):
        return
    supply, gains = supplies(market), ZERO
    for bundle in losing_bundles(ledger, every=True).values():
        gains += min(duals.reduced_cost(bundle), ZERO)
    for lot, name in enumerate(market.lots.names):
        if (reserve := reserve_of(market, lot)) is not None:
            gains += min(sign * (reserve - duals.prices["lot", name]), ZERO) * supply["lot", name]
    ledger.expect("The LP's bound", bound, duals.value(supply) + sign * gains, within)


def _has_further_terms(market: Market) -> bool:
    bids = market.bids
    tables = market.rules or market.adjustments or market.discounts or market.parts
    fixed = market.bidders.fixed_cost.any() or bids.lump_sum[~bids.package].any()
    return bool(tables or fixed or len(bids.plans) or (bids.lines.price < 0).any())


def check_marginal(ledger: Ledger, prices: Prices) -> None:
    market, values = ledger.market, prices.marginal_values
    if [each.lot for each in values] != list(market.lots.names):
        ledger.fault("The marginal values do not list each lot once.")
        return
    stated = [
        {each.lot: value for each in values if (value := getattr(each, side)) is not None}
        for side in ("less", "more")
    ]
    if [vector.lots for vector in prices.vectors] != stated:
        ledger.fault("The price vectors are not the marginal values.")
    for lot, each in enumerate(values):
        # A further unit can always be left at its reserve, unless the lot goes whole to one bid.
        reserve = reserve_of(market, lot) if market.lots.split[lot] else None
        if reserve is None or each.more is None or each.error is None:
            continue
        past = market.settings.sign * (exact(each.more) - reserve)
        if past > 2 * (exact(each.error) + ledger.cent):
            ledger.fault(f"One more unit of lot {each.lot} is valued past its reserve.")
