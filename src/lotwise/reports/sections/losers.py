"""Why bids lost, and the prices that would have won."""

from __future__ import annotations

from collections.abc import Sequence

from lotwise.market.award import Award
from lotwise.market.faults import listing
from lotwise.market.market import Market
from lotwise.market.results.losers import Loser
from lotwise.reports.content import Bars, Cell, Column, Section, Series, Table
from lotwise.reports.wording import counted

ORDER = 80
_CAUSES = {
    "tie": "tied",
    "price": "price",
    "reserve": "reserve",
    "fixed_cost": "fixed cost",
    "combination": "fit with other bids",
    "own_terms": "own terms",
    "rule": "a condition on the award",
}
_BASES = {"total": "package", "unit": "unit", "lines": "all lines", "function": "nearest bundle"}
_NOTE = "Each level assumes that all other bids stay as they are."
_NEAREST = 15


def section(market: Market, award: Award) -> Section | None:
    if not award.losers:
        return None
    losers = sorted(award.losers, key=_distance)
    nearest = [each for each in losers if _change(each)][:_NEAREST]
    chart = Bars(
        "The change of price that the nearest losers needed",
        [f"{each.bidder}: {each.bid}" for each in nearest],
        [Series("Change of price needed", [abs(_change(each) or 0.0) for each in nearest])],
        "percent",
    )
    return Section(
        "Losing bids",
        [_lead(losers)],
        charts=[chart] if len(nearest) > 2 else [],
        tables=[_table(losers, with_bidder=True)],
        notes=_notes(losers),
    )


def notice(market: Market, award: Award, bidder: str) -> Section | None:
    if not award.losers:
        return None
    from lotwise.pricing.levels import explanation_of

    explanation = explanation_of(market, award, bidder, award.losers, for_bidder=True)
    lost = [each for each in explanation.bids if each.loser]
    if not lost:
        return None
    losers = sorted((each.loser for each in lost if each.loser), key=_distance)
    return Section(
        "Your losing bids",
        [explanation.summary, *(each.text for each in lost if len(lost) <= 5)],
        tables=[_table(losers, with_bidder=False)],
        notes=_notes(losers),
    )


def _change(loser: Loser) -> float | None:
    if loser.winning_level is None or not loser.price:
        return None
    return (loser.winning_level - loser.price) / abs(loser.price)


def _distance(loser: Loser) -> tuple[bool, bool, float]:
    change = _change(loser)
    return change is None, loser.proof == "never", abs(change or 0.0)


def _lead(losers: Sequence[Loser]) -> str:
    said = f"{counted(len(losers), 'bid')} lost. "
    said += "A bid's winning level is the price at which it would have tied."
    if near := sum(abs(change) <= 0.05 for each in losers if (change := _change(each)) is not None):
        said += f" {near:,} came within 5% of it."
    if bounded := sum(each.proof == "bounds" for each in losers):
        said += f" For {bounded:,}, only bounds on the level are proven."
    return said


def _table(losers: Sequence[Loser], *, with_bidder: bool) -> Table:
    bounded = any(each.level_low is not None or each.level_high is not None for each in losers)
    columns = [Column("Bidder")] * with_bidder + [Column("Bid"), Column("Price of")]
    columns += [
        Column("Price", "price"),
        Column("Winning level", "price"),
        Column("Change", "percent"),
    ]
    columns += [Column("Level at least", "price"), Column("Level at most", "price")] * bounded

    def row(each: Loser) -> list[Cell]:
        level: Cell = "none" if each.proof == "never" else each.winning_level
        why = [
            f"rule {listing(each.rules, 3)}" if cause == "rule" and each.rules else _CAUSES[cause]
            for cause in each.causes
        ]
        searched = " (level found by search)" * (each.proof == "searched")
        cells: list[Cell] = [
            each.bidder,
            each.bid,
            _BASES[each.basis],
            each.price,
            level,
            _change(each),
        ]
        cells += [each.level_low, each.level_high] * bounded
        return [*cells[not with_bidder :], "; ".join(why) + searched]

    return Table(
        "Losing bids", [*columns, Column("Why it lost")], [row(each) for each in losers], brief=10
    )


def _notes(losers: Sequence[Loser]) -> list[str]:
    notes = [_NOTE]
    if any(each.basis in ("lines", "function") for each in losers):
        notes.append(
            "The prices of a bid of several lines, or of a cost function, all move by one percentage."
        )
    if any(each.proof == "never" for each in losers):
        notes.append("A level of 'none' means that no price would have won.")
    return notes
