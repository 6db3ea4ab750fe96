"""What a price system claims: winners priced exactly, and losers priced out or listed."""

from __future__ import annotations

import math
from collections import defaultdict
from fractions import Fraction

from lotwise.audit.bundles import Bundle, Good, losing_bundles, supplies, winning_bundles
from lotwise.audit.ledger import ZERO, Ledger, exact, shown, total
from lotwise.market.results.prices import PricedBid, Prices, PriceVector

Table = dict[Good, Fraction]
_METHODS = ("linear", "nonlinear", "reduced", "cuts", "marginal", "lagrangian")


def check(ledger: Ledger) -> None:
    prices = ledger.award.prices
    if prices is None or ledger.faults:
        return
    if prices.method not in _METHODS or not prices.vectors:
        ledger.fault(f"The prices have no vector, or the unknown method {prices.method!r}.")
    elif prices.method == "marginal":
        _check_marginal(ledger, prices)
    else:
        _Claims(ledger, prices).check()


class _Claims:
    def __init__(self, ledger: Ledger, prices: Prices) -> None:
        self.ledger, self.prices, self.sign = ledger, prices, ledger.market.settings.sign
        whole = {bid.bidder for bid in prices.bids if bid.bid is None}
        self.winners, self.losers = winning_bundles(ledger, whole), losing_bundles(ledger)
        self.supply = supplies(ledger.market)
        self.taken: defaultdict[Good, Fraction] = defaultdict(Fraction)
        for bundle in self.winners.values():
            for good, units in bundle.goods.items():
                self.taken[good] += units
        self.tables = [_table(vector) for vector in prices.vectors]
        bundles = (*self.winners.values(), *self.losers.values())
        self.supply |= {
            good: Fraction(1) for each in bundles for good in each.goods if good[0] == "bid"
        }
        # Prices come from linear programs, which are good to about nine digits.
        self.within = exact(1e-6 + 4e-9 * max((each.size for each in bundles), default=0.0))

    def check(self) -> None:
        for number, table in enumerate(self.tables, 1):
            self._check_names(f"Price vector {number}", table)
        self._read_cuts()
        if self.ledger.faults:
            return
        if self.prices.method == "lagrangian":
            self._check_bound()
        else:
            for number, table in enumerate(self.tables, 1):
                self._check_winners(f"Price vector {number}", table)
                self._check_surpluses(f"Price vector {number}", table)
                if self.prices.method == "cuts":
                    self._check_function(table)
                else:
                    self._check_reserves(f"Price vector {number}", table)
        self._check_listing()

    def _check_names(self, what: str, table: Table) -> None:
        for kind, name in table.keys() - self.supply.keys():
            self.ledger.fault(f"{what} has the unknown {kind} {name!r}.")
        for kind, name in self.supply:
            if kind == "lot" and (kind, name) not in table:
                self.ledger.fault(f"{what} has no price for lot {name}.")

    def _read_cuts(self) -> None:
        """Only weights of the right sign make a cut that holds for every award."""
        self.cuts: list[tuple[dict[Good, int], int, Fraction]] = []
        for number, cut in enumerate(self.prices.cuts, 1):
            parts = {"lot": cut.lots, "group": cut.groups, "bid": cut.bids, "cut": cut.cuts}
            weights = {(kind, name): w for kind, part in parts.items() for name, w in part.items()}
            known = self.supply.keys() | {("cut", str(earlier)) for earlier in range(1, number)}
            signed = (
                w if kind in ("lot", "cut") else -self.sign * w for (kind, _), w in weights.items()
            )
            if (
                cut.divisor < 1
                or cut.price < 0
                or min(signed, default=0) < 0
                or weights.keys() - known
            ):
                self.ledger.fault(
                    f"Cut {number} is not made from the market's limits and earlier cuts."
                )
            self.cuts.append((weights, cut.divisor, exact(cut.price)))

    def _cut_value(self, goods: dict[Good, Fraction]) -> Fraction:
        if not self.cuts:
            return ZERO
        held, value = {good: int(units) for good, units in goods.items()}, ZERO
        for number, (weights, divisor, price) in enumerate(self.cuts, 1):
            weighed = sum(weight * held.get(good, 0) for good, weight in weights.items())
            count = -self.sign * (-self.sign * weighed // divisor)
            held["cut", str(number)] = count
            if count and price:
                value += count * price
        return value

    def _weigh(self, bundle: Bundle, table: Table) -> tuple[Fraction, Fraction]:
        """Its price and value, with each extra that these prices make worth having."""
        price, value = bundle.price, self._cut_value(bundle.goods)
        for good, units in bundle.goods.items():
            if unit_price := table.get(good):
                value += units * unit_price
        for good, units, asked in bundle.extras:
            if self.sign * (table[good] - asked) > 0:
                price, value = price + units * asked, value + units * table[good]
        return price, value

    def _check_winners(self, what: str, table: Table) -> None:
        weighed = {name: self._weigh(bundle, table) for name, bundle in self.winners.items()}
        if self.prices.aggregated:
            price, value = (total(each[at] for each in weighed.values()) for at in (0, 1))
            if abs(price - value) > self.within * (1 + len(weighed)):
                self.ledger.fault(f"{what} values the award at {shown(value)}, not {shown(price)}.")
            return
        for name, (price, value) in weighed.items():
            if abs(price - value) > self.within + self.winners[name].blur:
                self.ledger.fault(
                    f"{what} values the winning {_called(*name)} at {shown(value)}, not {shown(price)}."
                )

    def _check_surpluses(self, what: str, table: Table) -> None:
        for good, price in table.items():
            excess = abs(price) if self.taken[good] < self.supply[good] else self.sign * price
            if good[0] != "lot" and excess > self.within:
                self.ledger.fault(f"{what} gives {good[1]!r} a price that is no winner's surplus.")

    def _check_reserves(self, what: str, table: Table) -> None:
        lots = self.ledger.market.lots
        for name, reserve in zip(lots.names, lots.reserve.tolist(), strict=True):
            price, limit = table["lot", name], ZERO if math.isnan(reserve) else exact(reserve)
            limited = self.sign < 0 or not math.isnan(reserve)
            priced = f"{what} prices lot {name} at {shown(price)}"
            if not self.taken["lot", name] and abs(price - limit) > self.within:
                self.ledger.fault(f"{priced}, not {shown(limit)}, though it is unawarded.")
            past = limited and self.sign * (price - limit) > self.within
            if past and name not in self.prices.off_reserve:
                self.ledger.fault(f"{priced}, past its reserve, and does not say so.")

    def _check_function(self, table: Table) -> None:
        """Its value of all the lots together is the bound that it gives."""
        value = self._weigh(Bundle(ZERO, self.supply), table)[1]
        what = "The price function's value of all lots"
        self.ledger.expect(what, self.prices.lp_bound, value, self.within + abs(value) / 10**9)

    def _check_listing(self) -> None:
        bundles, fault = self.winners | self.losers, self.ledger.fault
        listed = {(bid.bidder, bid.bid): bid for bid in self.prices.bids}
        stated = {(bid.bidder, bid.bid): bid.distortion for bid in self.prices.unexplained}
        for name in bundles.keys() ^ listed.keys():
            fault(f"The prices list the {_called(*name)} in error, or leave it out.")
        for name in stated.keys() - self.losers.keys():
            fault(f"The {_called(*name)} is listed as unexplained, but is no losing bid.")
        for name, bundle in bundles.items():
            weighed = [self._weigh(bundle, table) for table in self.tables]
            costs = [self.sign * (price - value) for price, value in weighed]
            if name in listed:
                self._check_line(listed[name], bundle, name in self.winners, costs)
            distortion = max(-max(costs), ZERO)
            if name in self.losers and name in stated:
                self.ledger.expect(
                    f"The distortion of the {_called(*name)}", stated[name], distortion, self.within
                )
            elif name in self.losers and distortion > self.within:
                fault(
                    f"The losing {_called(*name)} beats every price vector by {shown(distortion)}, "
                    "and is not listed as unexplained."
                )

    def _check_line(self, bid: PricedBid, bundle: Bundle, won: bool, costs: list[Fraction]) -> None:
        called, within = _called(bid.bidder, bid.bid), self.within + bundle.blur
        if bid.won != won or not 0 <= bid.vector < len(costs) or bid.value is None:
            self.ledger.fault(f"The prices misstate the {called}.")
            return
        cost, slack = float(max(costs)), float(within)
        stated = (bid.reduced_cost, self.sign * (bid.price - bid.value), float(costs[bid.vector]))
        if any(each is None or abs(each - cost) > slack for each in stated):
            self.ledger.fault(
                f"The reduced cost of the {called} is misstated: it is {shown(cost)}."
            )
        if not bundle.extras and abs(bid.price - float(bundle.price)) > slack:
            self.ledger.fault(
                f"The price of the {called} is misstated: it is {shown(bundle.price)}."
            )
        if self.prices.method != "reduced" or won:
            return
        if not bid.deleted and min(costs) < -within:
            self.ledger.fault(
                f"The {called} is kept in the reduced auction, yet beats one of its duals."
            )
        best = bid.greatest_reduced_cost
        if best is None or best < cost - slack or (best > slack and cost <= 0):
            self.ledger.fault(
                f"The vectors do not bear out the greatest reduced cost of the {called}."
            )

    def _check_bound(self) -> None:
        """No award beats the relaxation; without further terms, its value follows from the prices."""
        ledger, market, table = self.ledger, self.ledger.market, self.tables[0]
        bound, within = (
            self.prices.lp_bound,
            ledger.cent + abs(ledger.objective) / 10**6 + self.within,
        )
        if bound is None or self.sign * (exact(bound) - ledger.objective) > within:
            ledger.fault("The LP's bound is missing, or is beaten by the award itself.")
            return
        further = (
            market.rules,
            market.adjustments,
            market.discounts,
            market.parts,
            len(market.bids.plans),
        )
        odd = (market.bids.lump_sum != 0)[~market.bids.package].any() or (
            market.bids.lines.price < 0
        ).any()
        if any(further) or odd or market.bidders.fixed_cost.any() or ledger.award.allow_shortfall:
            return
        value = total(self.supply[good] * price for good, price in table.items())
        for bundle in losing_bundles(ledger, every=True).values():
            price, worth = self._weigh(bundle, table)
            value += self.sign * min(self.sign * (price - worth), ZERO)
        for lot, name in enumerate(market.lots.names):
            reserve = market.lots.reserve[lot]
            if self.sign < 0 or not math.isnan(reserve) or not market.bid_on[lot]:
                gain = self.sign * (
                    (ZERO if math.isnan(reserve) else exact(reserve)) - table["lot", name]
                )
                value += self.sign * min(gain, ZERO) * self.supply["lot", name]
        ledger.expect("The LP's bound", bound, value, within)


def _table(vector: PriceVector) -> Table:
    parts = {"lot": vector.lots, "group": vector.groups, "bid": vector.bids or {}}
    return {
        (kind, name): exact(price) for kind, part in parts.items() for name, price in part.items()
    }


def _called(bidder: str, bid: str | None) -> str:
    return f"award of {bidder}" if bid is None else f"bid {bid!r} of {bidder}"


def _check_marginal(ledger: Ledger, prices: Prices) -> None:
    """The values rest on re-solves, which are not made again; they must agree with what is known."""
    market, values = ledger.market, prices.marginal_values
    if [each.lot for each in values] != list(market.lots.names):
        ledger.fault("The marginal values do not list each lot once.")
        return
    stated = [
        {each.lot: value for each in values if (value := getattr(each, side)) is not None}
        for side in ("less", "more")
    ]
    if [vector.lots for vector in prices.vectors] != stated:
        ledger.fault("The price vectors are not the marginal values.")
    if market.rules or market.parts or market.discounts:
        return
    for lot, each in enumerate(values):
        reserve = market.lots.reserve[lot]
        if math.isnan(reserve) and not market.settings.selling:
            continue
        # A further unit can always be left at its reserve.
        limit = ZERO if math.isnan(reserve) else exact(reserve)
        if each.more is None or each.error is None or not market.lots.split[lot]:
            continue
        past = market.settings.sign * (exact(each.more) - limit)
        if past > 2 * (exact(each.error) + ledger.cent):
            ledger.fault(f"One more unit of lot {each.lot} is valued past its reserve.")
