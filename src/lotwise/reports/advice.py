"""A bidder's advice as a report."""

from __future__ import annotations

from lotwise.bidding.advice import Advice
from lotwise.market.market import Market
from lotwise.reports.content import Column, Document, Kind, Section, Table
from lotwise.reports.wording import Wording, counted

_SHOWN = 12
_KINDS: dict[str, Kind] = {
    "price": "price",
    "min_quantity": "quantity",
    "max_quantity": "quantity",
    "fixed_cost": "money",
}


def advice_document(market: Market, advice: Advice) -> Document:
    words, offers = Wording(market.settings.currency), advice.offers
    made = [offer for offer in offers if offer.action == "bid"]
    profit = words.money(advice.profit)
    if not made:
        headline = "Withdraw: no competitive bid is worth making."
    elif advice.packages:
        lots, price = advice.packages[0]["lots"], words.money(advice.packages[0]["price"])
        headline = f"Offer {lots} at {price}, for a profit of {profit} if it wins."
    else:
        headline = f"Offer {counted(len(made), 'price function')}, with profits of {profit} in all."
    reasons = [f"{offer.bid}: {offer.reason}" if offer.bid else offer.reason for offer in offers]
    comparison = Table(
        "Against the last bid",
        [
            Column("Bid"),
            *(Column(name, "money") for name in ("Last price", "Next price", "Profit")),
            Column("Why"),
        ],
        [
            [each.bid or "package", each.last_price, each.price, each.profit, each.reason]
            for each in offers
        ],
        note="A price function's prices are for the quantities at which its profit is counted.",
    )
    rows = advice.packages or advice.bids
    names = list(dict.fromkeys(name for row in rows for name in row if name != "bidder"))
    bid = Table(
        "Next bid",
        [Column(name, _KINDS.get(name, "text")) for name in names],
        [[row.get(name) for name in names] for row in rows],
        brief=40,
    )
    if last := made[0].last_price if advice.packages else None:
        reasons.append(f"Your most competitive last bid was priced at {words.money(last)}.")
    section = Section(
        f"Advice (model {advice.model})",
        reasons[:_SHOWN],
        tables=[bid, comparison] if rows else [comparison],
        notes=advice.notes,
    )
    return Document("Next bid", advice.bidder, headline, [section], currency=words.currency)
