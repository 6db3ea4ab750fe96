"""Winning levels against published values, and against the market priced just above and below."""

import copy
import os
from collections import Counter

import pytest

import lotwise
from lotwise.clearing import clear
from lotwise.pricing.levels import winning_levels
from lotwise.solver import Options
from tests.clearing import brute_force
from tests.clearing.random_markets import random_market

SEEDS = int(os.environ.get("LOTWISE_SEEDS", 18))


def test_seven_objects(examples):
    award = lotwise.solve(lotwise.read(examples / "seven-objects.json"), explain=True)
    assert [loser.winning_level for loser in award.losers] == [26, 17, 17, 10, 26, 13, 5, 26]
    assert lotwise.Award.from_dict(award.to_dict()) == award


def wins_at(tables, loser, price, best):
    """Whether some award with the bid at this price is as good as the best, by listing them all."""
    tables = copy.deepcopy(tables)
    lots = {lot["lot"]: lot for lot in tables["lots"]}
    for row in tables["bids"] + tables["packages"]:
        if row["bid"] == loser.bid:
            row["price"] = brute_force._price(row, lots.get(row.get("lot"))) * price / loser.price
    sign = -1 if tables["settings"]["direction"] == "sell" else 1
    return any(
        sign * (each.objective - best.objective) <= 1e-9 and each.short <= best.short
        for each in brute_force.all_awards(tables, allow_shortfall=best.short > 0)
        if any(line.bid == loser.bid for line in each.lines)
    )


def check(tables, loser, best):
    step = -0.011 if tables["settings"]["direction"] == "buy" else 0.011
    near, far = (loser.level_low, loser.level_high)[:: 1 if step > 0 else -1]
    if loser.proof == "never":
        assert not any(wins_at(tables, loser, loser.price + n * step, best) for n in (0, 500, 1e5))
        return
    if loser.winning_level is not None:
        near = far = loser.winning_level
    if far is not None:
        # Under a rule on spend, a bid may win in a window of prices narrower than the step.
        assert any(wins_at(tables, loser, far + step * part / 8, best) for part in range(8, -9, -1))
    if abs(near - loser.price) > abs(step):
        assert not wins_at(tables, loser, near - step, best)
        assert loser.proof == "searched" or not wins_at(
            tables, loser, (near + loser.price) / 2, best
        )


@pytest.mark.parametrize("time_limit", [60, 0.0])
def test_levels_and_bounds_hold_for_every_kind_of_bid_and_rule(time_limit):
    seen = Counter()
    for seed in range(SEEDS):
        tables, short = random_market(seed), seed % 4 == 0
        cleared = clear(lotwise.Market.from_tables(tables), allow_shortfall=short)
        if cleared.award.found:
            best = brute_force.best(tables, allow_shortfall=short)
            for loser in winning_levels(cleared, Options(time_limit=time_limit)):
                seen.update([loser.proof, loser.basis])
                try:
                    check(tables, loser, best)
                except AssertionError as error:
                    raise AssertionError(f"seed {seed}: {loser}") from error
    assert min(seen[kind] for kind in ("total", "unit", "lines")) > 2
    assert seen["exact" if time_limit else "bounds"] > SEEDS
