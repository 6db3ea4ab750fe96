"""What a price system claims: winners priced exactly, and losers priced out or listed."""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction

from lotwise.audit.bundles import Bundle, Good, Name, losing_bundles, supplies, winning_bundles
from lotwise.audit.ledger import ZERO, Ledger, exact, shown, total
from lotwise.audit.price_bounds import check_lp_bound, check_marginal, reserve_of
from lotwise.audit.price_function import PriceFunction, weights_of
from lotwise.market.results.prices import PricedBid, Prices

_METHODS = ("linear", "nonlinear", "reduced", "cuts", "marginal", "lagrangian")


def check(ledger: Ledger) -> None:
    prices = ledger.award.prices
    if prices is None or ledger.faults:
        return
    if prices.method not in _METHODS or not prices.vectors:
        ledger.fault(f"The prices have no vector, or the unknown method {prices.method!r}.")
    elif prices.method == "marginal":
        check_marginal(ledger, prices)
    else:
        _Claims(ledger, prices).check()


class _Claims:
    def __init__(self, ledger: Ledger, prices: Prices) -> None:
        self.ledger, self.fault, self.prices = ledger, ledger.fault, prices
        self.sign = ledger.market.settings.sign
        self.functions = [PriceFunction(each, prices.cuts, self.sign) for each in prices.vectors]
        whole = {bid.bidder for bid in prices.bids if bid.bid is None}
        self.winners, self.losers = winning_bundles(ledger, whole), losing_bundles(ledger)
        self.taken: defaultdict[Good, Fraction] = defaultdict(Fraction)
        for bundle in self.winners.values():
            for good, units in bundle.goods.items():
                self.taken[good] += units
        bundles = (*self.winners.values(), *self.losers.values())
        self.supply = supplies(ledger.market) | {each.own: 1 for each in bundles}
        # Prices come from linear programs, which are good to about nine digits.
        self.slack = 1e-6 + 4e-9 * self._largest_amount()
        self.within = exact(self.slack)

    def _largest_amount(self) -> float:
        """A losing bid in a purchase counts for at most ten times what its units could be worth."""
        market, dearest = self.ledger.market, 0.0
        for lot, name in enumerate(market.lots.names):
            if self.taken["lot", name] < self.supply["lot", name]:
                dearest = max(dearest, abs(float(reserve_of(market, lot) or 0)))
        for each in self.winners.values():
            dearest = max([dearest, *(each.size / units for units in _lot_units(each))])
        sizes = [each.size for each in self.winners.values()]
        for each in self.losers.values():
            most = 10 * dearest * sum(_lot_units(each))
            sizes.append(min(each.size, most) if self.sign > 0 and each.price >= 0 else each.size)
        return max(sizes, default=0.0)

    def check(self) -> None:
        named = {f"Price vector {at}": each for at, each in enumerate(self.functions, 1)}
        for what, function in named.items():
            self._check_names(what, function)
        self._check_cuts()
        if self.ledger.faults:
            return
        for what, function in named.items():
            if self.prices.method == "lagrangian":
                check_lp_bound(self.ledger, self.prices.lp_bound, function, self.within)
                continue
            self._check_winners(what, function)
            self._check_surpluses(what, function)
            if self.prices.method == "cuts":
                self._check_whole_value(function)
            else:
                self._check_reserves(what, function)
        self._check_listing()

    def _check_names(self, what: str, function: PriceFunction) -> None:
        for kind, name in function.prices.keys() - self.supply.keys():
            self.fault(f"{what} has the unknown {kind} {name!r}.")
        for name in self.ledger.market.lots.names:
            if ("lot", name) not in function.prices:
                self.fault(f"{what} has no price for lot {name}.")

    def _check_cuts(self) -> None:
        """Only weights of the right sign make a cut that holds for every award."""
        known = set(self.supply)
        for number, cut in enumerate(self.prices.cuts, 1):
            sound = all(
                good in known and weight * (1 if good[0] in ("lot", "cut") else -self.sign) >= 0
                for good, weight in weights_of(cut).items()
            )
            if not sound or cut.divisor < 1 or cut.price < 0:
                self.fault(f"Cut {number} is not made from the market's limits and earlier cuts.")
            known.add(("cut", str(number)))

    def _check_winners(self, what: str, function: PriceFunction) -> None:
        groups = {f"winning {_called(name)}": [each] for name, each in self.winners.items()}
        if self.prices.aggregated:
            groups = {"award": list(self.winners.values())}
        for called, bundles in groups.items():
            price = total(each.price for each in bundles)
            value = total(function.value(each.goods) for each in bundles)
            if abs(price - value) > total(self.within + each.blur for each in bundles):
                self.fault(f"{what} values the {called} at {shown(value)}, not {shown(price)}.")

    def _check_surpluses(self, what: str, function: PriceFunction) -> None:
        for good, price in function.prices.items():
            if price and good[0] != "lot":
                unused = self.taken[good] < self.supply[good]
                if (abs(price) if unused else self.sign * price) > self.within:
                    self.fault(f"{what} gives {good[1]!r} a price that is no winner's surplus.")

    def _check_reserves(self, what: str, function: PriceFunction) -> None:
        market, excused = self.ledger.market, set(self.prices.off_reserve)
        for lot, name in enumerate(market.lots.names):
            price, reserve = function.prices["lot", name], reserve_of(market, lot)
            past = price - (reserve or ZERO)
            if not self.taken["lot", name] and abs(past) > self.within:
                fault = f"not {shown(reserve or ZERO)}, though it is unawarded"
            elif reserve is not None and self.sign * past > self.within and name not in excused:
                fault = "past its reserve, and does not say so"
            else:
                continue
            self.fault(f"{what} prices lot {name} at {shown(price)}, {fault}.")

    def _check_whole_value(self, function: PriceFunction) -> None:
        value, what = function.value(self.supply), "The price function's value of all lots"
        self.ledger.expect(what, self.prices.lp_bound, value, self.within + abs(value) / 10**9)

    def _check_listing(self) -> None:
        bundles = self.winners | self.losers
        listed = {(bid.bidder, bid.bid): bid for bid in self.prices.bids}
        stated: dict[Name, float] = {
            (bid.bidder, bid.bid): bid.distortion for bid in self.prices.unexplained
        }
        for name in bundles.keys() ^ listed.keys():
            self.fault(f"The prices list the {_called(name)} in error, or leave it out.")
        for name in stated.keys() - self.losers.keys():
            self.fault(f"The {_called(name)} is listed as unexplained, but is no losing bid.")
        for name, bundle in bundles.items():
            costs = [float(function.reduced_cost(bundle)) for function in self.functions]
            if name in listed and (fault := self._misstated(listed[name], bundle, costs)):
                self.fault(fault.format(_called(name)))
            distortion = max(-max(costs), 0.0)
            if name in self.losers and abs(distortion - stated.get(name, 0.0)) > self.slack:
                self.fault(
                    f"The distortion of the {_called(name)} is {shown(distortion)}, not as listed."
                    if name in stated
                    else f"The losing {_called(name)} beats every price vector by "
                    f"{shown(distortion)}, and is not listed as unexplained."
                )

    def _misstated(self, bid: PricedBid, bundle: Bundle, costs: list[float]) -> str | None:
        """What is wrong with a line of the listing, with a place for the bid's name."""
        won, cost = (bid.bidder, bid.bid) in self.winners, max(costs)
        slack = self.slack + (float(bundle.blur) if won else 1e-12 * bundle.size)
        if bid.won != won or not 0 <= bid.vector < len(costs) or bid.value is None:
            return "The prices misstate the {}."
        stated = (bid.reduced_cost, self.sign * (bid.price - bid.value), costs[bid.vector])
        if any(each is None or abs(each - cost) > slack for each in stated):
            return f"The reduced cost of the {{}} is misstated: it is {shown(cost)}."
        if not bundle.extras and abs(bid.price - float(bundle.price)) > slack:
            return f"The price of the {{}} is misstated: it is {shown(bundle.price)}."
        if self.prices.method != "reduced" or won:
            return None
        if not bid.deleted and min(costs) < -slack:
            return "The {} is kept in the reduced auction, yet beats one of its duals."
        best = bid.greatest_reduced_cost
        if best is None or best < cost - slack or (best > slack and cost <= 0):
            return "The vectors do not bear out the greatest reduced cost of the {}."
        return None


def _lot_units(bundle: Bundle) -> list[float]:
    held = [units for (kind, _), units in bundle.goods.items() if kind == "lot"]
    return [float(units) for units in (*held, *(units for _, units, _ in bundle.extras)) if units]


def _called(name: Name) -> str:
    bidder, bid = name
    return f"award of {bidder}" if bid is None else f"bid {bid!r} of {bidder}"
