"""The award against the baseline, like for like."""

from __future__ import annotations

import numpy as np

from lotwise.market.arrays import Floats
from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.money import amount_decimals, apportion
from lotwise.market.tally import Savings, Tally
from lotwise.reports.content import Bars, Cell, Section, Series, Table
from lotwise.reports.wording import Wording, counted, percent

ORDER = 20
_CHARTED = 10


def section(market: Market, award: Award) -> Section | None:
    tally = Tally(market, award)
    if (savings := tally.savings()) is None:
        return None
    title = "Gain" if market.settings.selling else "Savings"
    table, by_lot = _by_lot(tally, savings, title)
    return Section(
        title,
        [_lead(tally, savings), *_caveats(award, tally)],
        charts=[_by_bidder(tally, title), by_lot] if len(table.rows) > 1 else [],
        tables=[table],
    )


def _lead(tally: Tally, savings: Savings) -> str:
    money, selling = Wording.of(tally.market).money, tally.market.settings.selling
    good, bad = ("a gain", "a loss") if selling else ("a saving", "an increase")
    share = "" if savings.share is None else f" ({percent(abs(savings.share))})"
    lead = (
        f"What comes to {money(savings.baseline)} at the baseline is awarded for "
        f"{money(savings.awarded)}: {good if savings.amount >= 0 else bad} of "
        f"{money(abs(savings.amount))}{share}."
    )
    if moved := tally.left_incumbent():
        lead += f" {counted(moved, 'lot leaves its', 'lots leave their')} incumbent."
    return lead


def _caveats(award: Award, tally: Tally) -> list[str]:
    left_out = []
    if bare := len(np.unique(tally.lot[~tally.compared])):
        left_out.append(f"{counted(bare, 'awarded lot')} with no baseline")
    if award.unawarded:
        left_out.append(f"the unawarded units of {counted(len(award.unawarded), 'lot')}")
    caveats = [f"Left out of both figures: {' and '.join(left_out)}."] if left_out else []
    if award.payments and award.payments.method != "bid":
        caveats.append("This is on the amounts bid, not on the payments.")
    return [" ".join(caveats)] if caveats else []


def _by_bidder(tally: Tally, title: str) -> Bars:
    market = tally.market
    baseline = tally.by_bidder(tally.where_compared(tally.baseline))
    awarded = tally.by_bidder(tally.where_compared(tally.amount + tally.overhead))
    saved = market.settings.sign * (baseline - awarded)
    order = sorted(np.unique(tally.bidder[tally.compared]).tolist(), key=lambda at: -saved[at])
    return _bars(
        f"{title} by bidder",
        [market.bidders.names[at] for at in order],
        saved[order],
        baseline[order],
    )


def _by_lot(tally: Tally, savings: Savings, title: str) -> tuple[Table, Bars]:
    market, places = tally.market, amount_decimals(tally.market)
    sign, lots = market.settings.sign, np.unique(tally.lot[tally.compared])
    baseline = apportion(
        tally.by_lot(tally.where_compared(tally.baseline))[lots], savings.baseline, places
    )
    awarded = tally.by_lot(tally.amount)[lots]
    saved = (sign * (baseline - awarded)).round(places)
    order = np.argsort(-saved, kind="stable")
    lots, baseline, awarded, saved = lots[order], baseline[order], awarded[order], saved[order]
    names = [market.lots.names[lot] for lot in lots.tolist()]
    quantity = np.minimum(tally.by_lot(tally.quantity), market.lots.quantity)[lots]
    overhead = round(savings.awarded - float(awarded.sum()), places)

    def column(values: Floats, for_overhead: Cell = None) -> list[Cell]:
        return [*values.tolist(), *[for_overhead] * bool(overhead)]

    table = Table.of(
        f"{title} by lot",
        [
            ("Lot", "text", names + ["(fixed and other)"] * bool(overhead)),
            ("Quantity", "quantity", column(quantity)),
            ("Baseline price", "price", column(market.lots.baseline[lots])),
            ("Awarded price", "price", column(_ratio(awarded, quantity))),
            ("At baseline", "money", column(baseline)),
            ("Awarded", "money", column(awarded, overhead)),
            (title, "money", column(saved, -sign * overhead)),
            (f"{title} %", "percent", column(_ratio(saved, baseline))),
        ],
        total={
            "Lot": "Total",
            "At baseline": savings.baseline,
            "Awarded": savings.awarded,
            title: savings.amount,
            f"{title} %": savings.share,
        },
    )
    largest = np.sort(np.argsort(-np.abs(saved), kind="stable")[:_CHARTED])
    heading = "Lots that change most" if len(lots) > _CHARTED else f"{title} by lot"
    return table, _bars(heading, [names[at] for at in largest], saved[largest], baseline[largest])


def _bars(title: str, labels: list[str], saved: Floats, baseline: Floats) -> Bars:
    notes = ["" if np.isnan(share) else percent(share) for share in _ratio(saved, baseline)]
    return Bars(title, labels, [Series(title, saved.tolist())], notes=notes)


def _ratio(parts: Floats, wholes: Floats) -> Floats:
    return parts / np.where(wholes > 0, wholes, np.nan)
