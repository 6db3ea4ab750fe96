"""What each winner is paid, or pays, beside what it bid."""

from __future__ import annotations

from lotwise.market.award import Award
from lotwise.market.faults import listing
from lotwise.market.market import Market
from lotwise.market.results.allocation import Winner
from lotwise.market.results.payments import Absence, Payments
from lotwise.reports.content import Bars, Cell, Column, Figure, Section, Series, Table
from lotwise.reports.wording import Wording

ORDER = 40
_NAMES = {"vcg": "VCG", "core": "Core"}
_UNPROVEN = (
    "Not every solve was proven to the cent. The payments shown are cautious amounts, and the true "
    "ones lie in the intervals beside them."
)


def section(market: Market, award: Award) -> Section | None:
    payments = award.payments
    if payments is None or payments.method not in _NAMES:
        return None
    name, winners = _NAMES[payments.method], sorted(award.bidders, key=lambda each: -each.amount)
    paid = "no limit" if payments.total is None else payments.total
    figures = [Figure(f"{name} payments", paid, note="" if payments.proven else "not proven")]
    if payments.total is not None and award.total is not None:
        note = "over the bids" if award.direction == "buy" else "off the bids"
        figures.append(Figure("Premiums", abs(payments.total - award.total), note=note))
    series = [
        Series("Payment", [each.payment for each in winners]),
        Series("As bid", [each.amount for each in winners], muted=True),
    ]
    return Section(
        f"{name} payments",
        [_rule(award, payments), *([] if payments.proven else [_UNPROVEN])],
        figures=figures,
        charts=[Bars("Payments and bids", [each.bidder for each in winners], series)],
        tables=[_winners(award, payments, winners), *_coalitions(award, payments)],
        notes=_notes(market),
    )


def notice(market: Market, award: Award, bidder: str) -> Section | None:
    winner = next((each for each in award.bidders if each.bidder == bidder), None)
    if winner is None or award.payments is None or award.payments.method not in _NAMES:
        return None
    if winner.payment is None:
        return Section("Your payment", ["Your payment has yet to be set."])
    money = Wording.of(market).money
    verb = "are paid" if award.direction == "buy" else "pay"
    rule = "VCG" if award.payments.method == "vcg" else "core"
    lead = f"You bid {money(winner.amount)} for what you won. "
    lead += f"Under the {rule} rule you {verb} {money(winner.payment)}."
    if _is_interval(winner):
        lead += " This amount is provisional."
    return Section("Your payment", [lead])


def _is_interval(winner: Winner) -> bool:
    return winner.payment_low is not None or winner.payment_high is not None


def _premium(winner: Winner) -> float | None:
    return None if winner.payment is None else abs(winner.payment - winner.amount)


def _rule(award: Award, payments: Payments) -> str:
    gets = "is paid its bid plus" if award.direction == "buy" else "pays its bid less"
    if payments.method == "vcg":
        return f"Each winner {gets} a premium: what the result would worsen by without it."
    return (
        f"Each winner {gets} a premium. No set of winners gets more in premiums than the result would "
        "worsen by without that set."
    )


def _winners(award: Award, payments: Payments, winners: list[Winner]) -> Table:
    without = {each.bidders[0]: each for each in payments.without}
    money = ["As bid", "Premium", "Payment", "Objective without it"]
    money += [] if payments.proven else ["At least", "At most"]
    rows: list[list[Cell]] = []
    for each in winners:
        absence = without[each.bidder]
        row: list[Cell] = [each.bidder, each.amount, _premium(each)]
        row += [each.payment, absence.objective] if absence.possible else ["no limit", "no award"]
        rows.append(row if payments.proven else [*row, each.payment_low, each.payment_high])
    premiums = None if payments.total is None else abs(payments.total - (award.total or 0.0))
    total: list[Cell] = ["Total", award.total, premiums, payments.total]
    columns = [Column("Bidder"), *(Column(name, "money") for name in money)]
    return Table("Payments", columns, rows, total=total + [None] * (len(columns) - 4), brief=10)


def _coalitions(award: Award, payments: Payments) -> list[Table]:
    def row(coalition: Absence) -> list[Cell]:
        premiums = (
            _premium(each) or 0.0 for each in award.bidders if each.bidder in coalition.bidders
        )
        return [listing(coalition.bidders, 50), coalition.objective, sum(premiums)]

    columns = [
        Column("Winners"),
        Column("Objective without them", "money"),
        Column("Premiums", "money"),
    ]
    note = (
        "These sets get all that they are worth together, which holds their premiums under VCG's."
    )
    rows = [row(each) for each in payments.coalitions]
    return [Table("Core coalitions", columns, rows, note=note)] if rows else []


def _notes(market: Market) -> list[str]:
    notes = []
    if market.adjustments or any(rule.measure.startswith("spend") for rule in market.rules):
        notes.append(
            "Adjustments and rules on spend make the award depend on bids in ways that premiums do not "
            "repay, so bidding true values may not be each bidder's best course."
        )
    return notes
