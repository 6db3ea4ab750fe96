"""How sure an award is, in words."""

from __future__ import annotations

import numpy as np

from lotwise.market.award import Award
from lotwise.market.faults import listing
from lotwise.market.market import Market
from lotwise.reports.content import Verdict
from lotwise.reports.wording import Wording, percent

_STOPS = {
    "time_limit": "The search ended at the time limit.",
    "interrupted": "The search was interrupted.",
    "heuristic": "A heuristic found it.",
    "gap": "The search ended at the gap that was asked for.",
}

_PROOFS = {
    "optimal": "optimal",
    "feasible": "unproven",
    "infeasible": "impossible",
    "no_solution": "none found",
}

AUDITED = Verdict(
    "Audit passed",
    "Separate code rechecked the bids, rules and amounts in exact arithmetic.",
    "good",
)


def proof(status: str, gap: float | None = None) -> str:
    """A status in a word or two, for a table."""
    return f"within {percent(gap)}" if status == "feasible" and gap else _PROOFS[status]


def beyond_bids(market: Market, *awards: Award) -> list[str]:
    """What these awards were judged on besides the bids themselves."""
    short = [market.lots.names.find(each.lot) for award in awards for each in award.unawarded]
    counted = {
        "unawarded units at their reserves": np.nan_to_num(market.lots.reserve[short]).any(),
        "penalties": any(rule.penalty for award in awards for rule in award.rules),
        "adjustments": any(market.in_scenario(award.scenario).adjustments for award in awards),
    }
    return [name for name, counts in counted.items() if counts]


def certainty(market: Market, award: Award) -> Verdict:
    stop = _STOPS.get(award.stopped, "")
    if award.status == "infeasible":
        return Verdict("Proven impossible", "No choice of bids meets every lot and rule.", "bad")
    if award.status == "no_solution":
        stop = "A heuristic found none." if award.stopped == "heuristic" else stop
        return Verdict("Nothing proven", f"{stop} An award may still exist.".strip(), "caution")
    if award.gap is None or award.bound is None or award.objective is None:
        return Verdict("Not proven optimal", f"{stop} A better award may exist.".strip(), "caution")
    money, distance = Wording.of(market).money, abs(award.objective - award.bound)
    better = "brings in more" if market.settings.selling else "costs less"
    terms = ["keeps the rules"] * bool(award.rules)
    terms += ["fills as much"] * bool(award.allow_shortfall and award.unawarded)
    rival = f"No award that {listing(terms)}" if terms else "No award"
    extras = beyond_bids(market, award)
    counting = f", counting {listing(extras)} ({money(award.objective)} in all)" if extras else ""
    if award.status == "optimal":
        margin = f" by more than {money(distance)}" if distance else ""
        better = "can beat it" if distance else better
        return Verdict("Proven optimal", f"{rival} {better}{margin}{counting}.", "good")
    return Verdict(
        f"Within {percent(award.gap)} of the best",
        f"Not proven optimal. {rival} can beat it by more than {money(distance)}{counting}. {stop}",
        "caution",
    )
