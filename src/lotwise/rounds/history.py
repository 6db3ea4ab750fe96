"""Replay an auction's events, and check them."""

from __future__ import annotations

from collections.abc import Iterable

from lotwise.audit import verify
from lotwise.market.award import Award
from lotwise.market.faults import InputError, figure
from lotwise.rounds import decide
from lotwise.rounds.events import apply
from lotwise.rounds.job import Job
from lotwise.rounds.state import Event, State

_MALFORMED = (KeyError, TypeError, AttributeError)


def replay(events: Iterable[Event]) -> State:
    """The state that the events lead to. Nothing is solved."""
    state = None
    for number, event in enumerate(events, 1):
        state = _applied(state, event, number)
    if state is None:
        raise InputError("there are no events to replay.")
    return state


def check_history(events: Iterable[Event], *, solve: bool = False) -> list[str]:
    """Every fault in a history: each bid is judged again, and each award audited.

    With `solve`, each round is also cleared again and its objective compared.
    """
    state: State | None = None
    faults: list[str] = []
    for number, event in enumerate(events, 1):
        before = state
        try:
            state = _applied(before, event, number)
        except InputError as error:
            return [*faults, str(error)]
        found = []
        if before is not None and event["type"] == "submitted":
            try:
                decide.submit(before, event["bidder"], event["tables"], at=event["at"])
            except InputError as error:
                found = [f"the bid should have been refused: {error}"]
        elif before is not None and event["type"] == "cleared":
            result = state.results[-1]
            found = verify(result.market(), result.award)
            if solve and not event.get("failed"):
                found += _differences(result.award, Award.from_dict(Job.of(before).run()["award"]))
        faults += [f"Event {number}, round {state.round}: {fault}" for fault in found]
    return faults if state else ["There are no events."]


def _applied(state: State | None, event: Event, number: int) -> State:
    try:
        return apply(state, event)
    except InputError as error:
        raise InputError(f"event {number} cannot be replayed: {error}") from None
    except _MALFORMED as error:
        raise InputError(f"event {number} is not as lotwise wrote it ({error!r}).") from None


def _differences(logged: Award, again: Award) -> list[str]:
    """Searches that were cut short may differ, so only what one of the two proves is a fault."""
    if "infeasible" in (logged.status, again.status) and logged.found != again.found:
        return [f"the status is {logged.status}, but clearing again gives {again.status}."]
    sign = -1 if logged.direction == "sell" else 1
    for proof, other in ((logged, again), (again, logged)):
        if proof.bound is None or other.objective is None:
            continue
        if sign * (proof.bound - other.objective) > 0.011 + 1e-6 * abs(proof.bound):
            found = [figure(each.objective or 0.0) for each in (logged, again)]
            return [f"the objective is {found[0]}, but clearing again gives {found[1]}."]
    if logged.awards != again.awards or not (logged.payments and again.payments):
        return []
    return [
        f"{was.bidder} is paid {figure(was.payment)}, but clearing again gives {figure(now.payment)}."
        for was, now in zip(logged.bidders, again.bidders, strict=True)
        if was.payment is not None and now.payment is not None
        if was.payment_low is None and now.payment_low is None
        if abs(was.payment - now.payment) > 0.011
    ]
