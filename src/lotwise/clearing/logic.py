"""Which of a bidder's bids may win together, and what the bidder costs once it wins."""

from __future__ import annotations

import numpy as np

from lotwise.clearing.draft import Draft, matrix_of
from lotwise.clearing.wins import winners
from lotwise.market.arrays import Floats, Ints


def limit_groups(draft: Draft) -> Ints:
    """One row for each group."""
    groups = draft.market.bids.groups
    members = draft.terms(groups.member_of, draft.accept[groups.bid], 1.0, len(groups))
    return draft.add_rows(members, upper=1.0)


def limit_bids(draft: Draft) -> Ints:
    """Each bidder's row for `max_bids`, or -1."""
    caps = draft.market.bidders.max_bids
    capped = np.flatnonzero(caps < np.inf)
    columns = np.concatenate([draft.accept[draft.accept >= 0], *draft.further_accepts])
    accepted = draft.terms(draft.bidder[columns], columns, 1.0, len(caps))
    rows = np.full(len(caps), -1)
    rows[capped] = draft.add_rows(accepted[capped], upper=caps[capped])
    return rows


def limit_plans(draft: Draft) -> None:
    plans = draft.market.bids.plans
    if not len(plans):
        return
    used = draft.add_columns(len(plans), bidder=plans.bidder)
    bidders, owner = np.unique(plans.bidder, return_inverse=True)
    draft.add_rows(draft.terms(owner, used, 1.0, len(bidders)), upper=1.0)
    bids, member = np.unique(plans.bid, return_inverse=True)
    allowed = draft.terms(member, used[plans.member_of], 1.0, len(bids))
    draft.add_rows(draft.each(draft.accept[bids]) - allowed, upper=0.0)
    members = matrix_of(plans.member_of, draft.accept[plans.bid], 1.0, (len(plans), draft.width))

    def tidy(x: Floats) -> None:
        accepted = members @ x[: members.shape[1]]
        order = np.lexsort((-accepted, owner))
        x[used] = 0.0
        x[used[order[np.unique(owner[order], return_index=True)[1]]]] = 1.0

    draft.hooks.tidy.append(tidy)


def charge_fixed_costs(draft: Draft) -> None:
    fixed = draft.market.bidders.fixed_cost
    if fixed.any():
        columns = winners(draft, rewarded=draft.money_may_help)
        draft.money[columns] += fixed
