"""From premiums to the award's payments."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import replace
from typing import Literal

from lotwise.clearing import Cleared
from lotwise.clearing.budget import Budget
from lotwise.clearing.precision import to_the_cent
from lotwise.market.award import Award
from lotwise.market.faults import listing
from lotwise.market.market import Market
from lotwise.market.money import amount_decimals, rounded
from lotwise.market.results.allocation import Winner
from lotwise.market.results.payments import Absence, Payments
from lotwise.payments.premiums import OnStep, Premiums, in_the_core, vcg_premiums
from lotwise.solver import Options


def with_payments(
    cleared: Cleared,
    method: Literal["vcg", "core"],
    options: Options,
    *,
    executor: Executor | None = None,
    on_step: OnStep | None = None,
) -> Award:
    """The award with each winner's payment. All re-solves share the options' time limit."""
    award, market = cleared.award, cleared.market
    budget = Budget(to_the_cent(market, options))
    first = Budget(budget.rest(0.6)) if method == "core" else budget
    premiums = vcg_premiums(cleared, first, executor, on_step)
    if method == "core":
        premiums = in_the_core(cleared, premiums, budget, on_step)
    winners = _paid(cleared, premiums)
    paid = [winner.payment for winner in winners if winner.payment is not None]
    payments = Payments(
        method,
        rounded(math.fsum(paid), amount_decimals(market)) if len(paid) == len(winners) else None,
        all(each.payment_low is None and each.payment_high is None for each in winners),
        *_evidence(market, premiums),
    )
    warnings = (*award.warnings, *_warnings(payments, winners))
    return replace(award, bidders=winners, payments=payments, warnings=warnings)


def _paid(cleared: Cleared, premiums: Premiums) -> tuple[Winner, ...]:
    assert cleared.solution.x is not None
    sign, places = cleared.market.settings.sign, amount_decimals(cleared.market)
    amounts = cleared.model.amounts(cleared.solution.x)[premiums.winners]

    def payment(at: int, premium: float) -> float | None:
        if not math.isfinite(premium):
            return None
        billed = cleared.award.bidders[at].amount
        due = rounded(amounts[at] + sign * premium, places)
        return due if rounded(premium, places) > 0 and sign * due > sign * billed else billed

    winners = []
    for at, winner in enumerate(cleared.award.bidders):
        given = None if premiums.without[at].impossible else payment(at, premiums.given[at])
        ends = [payment(at, premiums.low[at]), payment(at, premiums.high[at])][::sign]
        if given is None or premiums.proven[at]:
            ends = [None, None]
        winners.append(replace(winner, payment=given, payment_low=ends[0], payment_high=ends[1]))
    return tuple(winners)


def _evidence(
    market: Market, premiums: Premiums
) -> tuple[tuple[Absence, ...], tuple[Absence, ...]]:
    names, places = market.bidders.names, amount_decimals(market)

    def stated(value: float) -> float | None:
        return rounded(market.settings.sign * value, places) if math.isfinite(value) else None

    without = tuple(
        Absence(
            (names[winner],),
            stated(each.solution.objective),
            stated(each.solution.bound),
            not each.impossible,
            each.lots,
            each.rules,
        )
        for winner, each in zip(premiums.winners.tolist(), premiums.without, strict=True)
    )
    coalitions = tuple(
        Absence(tuple(names[winner] for winner in members.tolist()), stated(objective), None)
        for members, objective in premiums.coalitions
    )
    return without, coalitions


def _warnings(payments: Payments, winners: tuple[Winner, ...]) -> list[str]:
    name = "VCG" if payments.method == "vcg" else "core"
    warnings = []
    for absence in payments.without:
        if not absence.possible:
            remedy = "Give its lots a reserve."
            if absence.lots:
                remedy = f"Give a reserve to lot{'s' * (len(absence.lots) > 1)} {listing(absence.lots, 20)}."
            elif absence.rules:
                rules = listing(f"'{rule}'" for rule in absence.rules)
                remedy = (
                    f"No reserve would help: it is needed to meet {rules}. Give that a penalty."
                )
            warnings.append(
                f"No award exists without {absence.bidders[0]}, so its {name} payment has no limit. "
                f"{remedy}"
            )
    if not payments.proven:
        unsure = [
            each.bidder for each in winners if (each.payment_low, each.payment_high) != (None, None)
        ]
        warnings.append(
            f"The {name} payments of {listing(unsure)} rest on solves that are not proven to the cent. "
            "Each is a cautious amount, and its interval holds the true one. Allow more time."
        )
    if turned := [each.bidder for each in winners if (each.payment or 0) < 0 <= each.amount]:
        warnings.append(
            f"The {name} payments of {listing(turned)} are below zero, so the seller would pay: "
            "the rules make their taking part worth more than they bid."
        )
    return warnings
