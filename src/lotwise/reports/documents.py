"""The documents about one award: the report, a bidder's notice and a buyer's statement."""

from __future__ import annotations

from lotwise.audit import verify
from lotwise.market.award import Award
from lotwise.market.faults import Fault, InputError
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.plugins import modules_of
from lotwise.market.tally import Savings, Tally
from lotwise.reports.content import Document, Figure, Section
from lotwise.reports.verdicts import AUDITED, certainty
from lotwise.reports.wording import Wording, counted, percent


def award_document(market: Market, award: Award, *, audited: bool = False) -> Document:
    """Audits the award first, unless the caller has just had it from `solve`, which does."""
    if not audited and (faults := verify(market, award)):
        raise InputError(Fault(f"the award does not fit this market. {fault}") for fault in faults)
    market = market.as_in(award)
    wording, savings = Wording.of(market), Tally(market, award).savings()
    scenario = f"Scenario: {award.scenario}" if award.scenario else ""
    return Document(
        "Award report",
        ". ".join(filter(None, [market.settings.name, scenario])),
        _headline(market, award, savings),
        _sections("section", market, award),
        verdicts=[certainty(market, award), *[AUDITED] * award.found],
        figures=_figures(market, award, savings) if award.found else (),
        currency=wording.currency,
        decimals=wording.decimals,
    )


def notice_document(market: Market, award: Award, bidder: str) -> Document:
    """What one bidder may know. It need not have bid."""
    market = market.as_in(award)
    if bidder in market.bidders.names:
        bidder = market.bidders.names[market.bidders.names.find(bidder)]
    lots = {line.lot for line in award.awards if line.bidder == bidder}
    outcome = (
        f"is awarded business on {counted(len(lots), 'lot')}" if lots else "is awarded no lots"
    )
    sections = _sections("notice", market, award, bidder) if bidder in market.bidders.names else []
    return _private("Award notice", market, f"{bidder} {outcome}.", sections)


def statement_document(market: Market, award: Award, buyer: str) -> Document:
    """What one buyer of a pooled purchase gets and owes."""
    market = market.as_in(award)
    bills = award.shares.buyers if award.shares else {}
    buyer = next((name for name in bills if key(name) == key(buyer)), buyer)
    if buyer in bills:
        headline = f"The share of {buyer} is {Wording.of(market).money(bills[buyer])}."
    else:
        headline = f"The lots of {buyer}."
    return _private("Statement", market, headline, _sections("statement", market, award, buyer))


def _private(kind: str, market: Market, headline: str, sections: list[Section]) -> Document:
    wording = Wording.of(market)
    name = market.settings.name
    return Document(
        kind, name, headline, sections, currency=wording.currency, decimals=wording.decimals
    )


def _sections(function: str, market: Market, award: Award, *reader: str) -> list[Section]:
    modules = sorted(modules_of("lotwise.reports.sections"), key=lambda module: module.ORDER)
    made = (
        getattr(each, function)(market, award, *reader)
        for each in modules
        if hasattr(each, function)
    )
    return [section for section in made if section is not None]


def _headline(market: Market, award: Award, savings: Savings | None) -> str:
    if award.total is None:
        return "No award can exist." if award.status == "infeasible" else "No award was found."
    if not award.awards:
        return "Nothing is awarded."
    money, selling = Wording.of(market).money, market.settings.selling
    won, count = len({line.lot for line in award.awards}), len(market.lots)
    if won < count:
        lots = f"{won:,} of {count:,} lots {'goes' if won == 1 else 'go'}"
    else:
        lots = {1: "The lot goes", 2: "Both lots go"}.get(count, f"All {count:,} lots go")
    sentence = f"{lots} to {counted(len(award.bidders), 'bidder')} for {money(award.total)}"
    if award.payments and award.payments.method != "bid":
        sentence += " as bid"
    if savings and savings.share is not None:
        side = "below" if (savings.amount > 0) != selling else "above"
        sentence += (
            f", {percent(abs(savings.share))} {side} the baseline"
            if savings.amount
            else ", level with the baseline"
        )
        sentence += " where there is one" * (savings.awarded != award.total)
    if partly := len({each.lot for each in award.unawarded} & {each.lot for each in award.awards}):
        sentence += f". {counted(partly, 'lot is', 'lots are')} awarded only in part"
    return f"{sentence}."


def _figures(market: Market, award: Award, savings: Savings | None) -> list[Figure]:
    selling, won = market.settings.selling, len({line.lot for line in award.awards})
    figures = [Figure("Total revenue" if selling else "Total cost", award.total, note="as bid")]
    if award.payments and award.payments.method != "bid":
        rule = award.payments.method.replace("vcg", "VCG")
        note = f"by the {rule} rule" if award.payments.proven else f"by the {rule} rule, unproven"
        figures = [
            Figure("Winning bids", award.total),
            Figure("Payments", award.payments.total, note=note),
        ]
    if savings:
        share = "" if savings.share is None else f"{percent(savings.share)} of the baseline"
        label = "Gain on baseline" if selling else "Savings"
        figures.append(
            Figure(label, savings.amount, note=share, tone="good" if savings.amount >= 0 else "bad")
        )
    return [
        *figures,
        Figure(
            "Winners", len(award.bidders), "count", f"of {counted(market.bidding.sum(), 'bidder')}"
        ),
        Figure("Lots awarded", won, "count", f"of {len(market.lots):,}"),
    ]
