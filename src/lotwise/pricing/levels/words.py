"""A bid's fate in plain words, for the auctioneer or for the bidder."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from lotwise.market.faults import figure, listing
from lotwise.market.market import Market
from lotwise.market.money import amount_decimals
from lotwise.market.results.allocation import Awarded
from lotwise.market.results.losers import Cause, Loser

_CAUSES: dict[Cause, str] = {
    "tie": "It tied with the award, and only one of the two could be chosen.",
    "price": "Its price was not good enough.",
    "reserve": "Leaving its lots unawarded was better than its price.",
    "fixed_cost": "Its fixed cost outweighed what its price gained.",
    "combination": "It did not fit with the other bids as well as the winning combination does.",
    "own_terms": "The bidder's own terms do not let it win beside the bidder's winning bids.",
    "rule": "A condition on the award as a whole stood in its way.",
}


@dataclass(frozen=True)
class RuleEffect:
    """Without this rule the bid `wins` as it is, or has this easier level."""

    rule: str
    wins: bool
    winning_level: float | None


class Words:
    def __init__(self, market: Market, for_bidder: bool) -> None:
        self._market, self._for_bidder = market, for_bidder
        self._places = amount_decimals(market)
        self._selling = market.settings.selling

    def summary(self, bidder: str, won: int, count: int, only: str | None, *, proven: bool) -> str:
        who, its = ("You", "your") if self._for_bidder else (bidder, "its")
        if only is not None:
            said = f"{who} {'won' if won else 'did not win'} with bid '{only}'."
        else:
            whose = "your" if self._for_bidder else f"{bidder}'s"
            said = f"{won or 'None'} of {whose} {count:,} bids won."
            if count == 1:
                said = f"{who} {'won' if won else 'did not win'} with {its} one bid."
        if proven or self._for_bidder or won == count:
            return said
        return f"{said} The award is not proven optimal, so a better one could have other levels."

    def won(self, bid: str, lines: Sequence[Awarded]) -> str:
        return f"Bid '{bid}' won {listing(f'{figure(line.quantity)} of {line.lot}' for line in lines)}."

    def lost(
        self,
        loser: Loser,
        lots: Sequence[str],
        rivals: Sequence[Awarded],
        unawarded: Sequence[str],
        effects: Sequence[RuleEffect],
    ) -> str:
        sentences = [self._opening(loser, lots), self._beaten_by(rivals)]
        if unawarded and not self._for_bidder:
            sentences.append(f"Some or all of {listing(unawarded)} stayed unawarded.")
        sentences += [self.causes(loser), self.level(loser), *map(self._effect, effects)]
        return " ".join(filter(None, sentences))

    def causes(self, loser: Loser) -> str:
        said = dict(_CAUSES)
        if loser.rules:
            rules = listing((f"'{rule}'" for rule in loser.rules), 4)
            said["rule"] = f"The rule{'s' * (len(loser.rules) > 1)} {rules} stood in its way."
        if self._for_bidder:
            said["own_terms"] = "Your own terms do not let it win beside your winning bids."
        return " ".join(said[cause] for cause in loser.causes)

    def level(self, loser: Loser) -> str:
        if loser.proof == "never":
            free = (
                "No cut in its rates"
                if loser.basis == "function" and not self._selling
                else "No price"
            )
            return f"{free} would have won."
        better = "above" if self._selling else "below"
        if loser.winning_level is not None:
            if loser.winning_level == loser.price:
                return f"Any price {better} its own would have won."
            said = f"It would have tied at {self._at(loser, loser.winning_level)}"
            if loser.proof == "searched":
                return f"{said}; this was found by search, and a nearer level is not ruled out."
            nothing = " That is less than nothing." * (
                loser.winning_level < 0 and not self._selling
            )
            return f"{said}, and won {better} that.{nothing}"
        near, far = (loser.level_high, loser.level_low)[:: -1 if self._selling else 1]
        if far is not None and near is not None and near != loser.price:
            return f"It would have tied between {self._at(loser, near)} and {self._at(loser, far)}."
        sentences = []
        if far is not None:
            sentences.append(f"It would certainly have tied or won at {self._at(loser, far)}.")
        if near is not None and near != loser.price:
            sentences.append(f"It could not have won short of {self._at(loser, near)}.")
        return " ".join(sentences) or "No winning price is given for it."

    def _opening(self, loser: Loser, lots: Sequence[str]) -> str:
        if loser.basis == "function" or loser.price is None:
            said = f"Bid '{loser.bid}' won nothing."
            if loser.price is None:
                return said
            return f"{said} It came closest with {listing(lots)}, for {self._money(loser.price)}."
        on = "" if listing(lots) == loser.bid else f" on {listing(lots)}"
        per = {"unit": " a unit", "lines": " for its full quantities"}.get(loser.basis, "")
        return f"Bid '{loser.bid}'{on} lost at {self._money(loser.price)}{per}."

    def _beaten_by(self, rivals: Sequence[Awarded]) -> str:
        lines: dict[tuple[str, str], list[Awarded]] = {}
        for line in rivals:
            lines.setdefault((line.bidder, line.bid), []).append(line)
        winners: dict[str, list[str]] = {}
        for (bidder, _), own in lines.items():
            lots = listing(line.lot for line in own)
            winners.setdefault(lots, []).append(f"{bidder} ({self._terms(own[0])})")
        went = [f"{lots} went to {listing(names, 4)}" for lots, names in winners.items()]
        more = f", and other lots to {len(went) - 4:,} more bids" * (len(went) > 4)
        return f"In the award, {'; '.join(went[:4])}{more}." if went else ""

    def _terms(self, line: Awarded) -> str:
        bids = self._market.bids
        bid = bids.find(self._market.bidders.names.find(line.bidder), line.bid)
        if bid >= 0 and bids.package[bid]:
            return f"package '{line.bid}' at {self._money(float(bids.lump_sum[bid]))}"
        if bid >= 0 and bids.starts[bid + 1] - bids.starts[bid] == 1:
            return f"{figure(line.quantity)} at {self._money(float(bids.lines.price[bids.starts[bid]]))}"
        return f"bid '{line.bid}'"

    def _at(self, loser: Loser, level: float) -> str:
        said = self._money(level) + " a unit" * (loser.basis == "unit")
        if not loser.price:
            return said
        change = f"{abs(level / loser.price - 1):.1%} {'more' if self._selling else 'less'}"
        spread = {"lines": " on every line", "function": " on all its rates"}.get(loser.basis, "")
        return f"{said} ({change}{spread})"

    def _effect(self, effect: RuleEffect) -> str:
        if effect.wins or effect.winning_level is None:
            return f"Without the rule '{effect.rule}' it would have won or tied as it is."
        return f"Without the rule '{effect.rule}' it would have tied at {self._money(effect.winning_level)}."

    def _money(self, amount: float) -> str:
        places = self._places if round(amount, self._places) == amount else max(self._places, 4)
        return f"{amount:z,.{places}f} {self._market.settings.currency}".rstrip()
