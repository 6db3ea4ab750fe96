"""The sections of an award's report, one file each, in the order of their `ORDER`.

A file has one or more of these. Each gives a `Section`, or None if it has nothing to say:

- `section(market, award)`, for the buyer's report. It is also called when no award was found.
- `notice(market, award, bidder)`, for one bidder's eyes: nothing of other bidders, reserves,
  baselines or rules.
- `statement(market, award, buyer)`, for one buyer of a pooled purchase.

All files load for every summary, so each imports anything heavy inside its functions.
"""
