"""The bidders' private costs, as a market in which everyone bids them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from lotwise.bidding.position import Position, Supply, units
from lotwise.clearing import build, clear
from lotwise.market.arrays import Floats
from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.rounds.book import Bid, Book, Row, Tables, books_of
from lotwise.rounds.submission import read_submission
from lotwise.rounds.tender import Tender
from lotwise.solver import Options

_MONEY = {
    "bids": ("price", "rate_per_mile", "min_charge", "fixed_cost"),
    "packages": ("price",),
    "carriers": ("loaded_rate", "empty_rate"),
    "carrier_loads": ("cost",),
    "carrier_moves": ("cost",),
    "model_variables": ("cost",),
}


def scaled(tables: Tables, factor: float) -> Tables:
    """The tables with every price and rate multiplied. Costs below zero are left as they are."""
    return {
        name: [
            row | {c: round(row[c] * factor, 4) for c in _MONEY.get(name, ()) if row.get(c, 0) > 0}
            for row in rows
        ]
        for name, rows in tables.items()
    }


@dataclass(frozen=True)
class Secret:
    """`truth` is the bidder's honest bid. Its `costs` rows are there only if the market had them.

    Without them, `truth` is the opening bid times `factor`.
    """

    opening: Book
    truth: Book
    costs: list[Row]
    factor: float


def draw_secrets(
    market: Market, tender: Tender, margins: tuple[float, float], rng: np.random.Generator
) -> dict[str, Secret]:
    """Opening bids hold a random margin over cost; whichever of the two is missing follows."""
    costs: dict[int, list[Row]] = {}
    for row in market.to_tables().get("costs", ()):
        costs.setdefault(market.bidders.names.find(row["bidder"]), []).append(row)
    secrets = {}
    for index, (name, opening) in enumerate(books_of(market, 1, None).items()):
        factor = float(1 - rng.uniform(*margins)) ** market.settings.sign
        if index in costs:
            truth = _book(tender, name, _at_cost(Position(market, name), opening))
            opening = opening or _book(tender, name, scaled(truth.tables(), 1 / factor))
        elif opening:
            truth = _book(tender, name, scaled(opening.tables(), factor))
        else:
            continue
        secrets[name] = Secret(opening, truth, costs.get(index, []), factor)
    return secrets


def _book(tender: Tender, bidder: str, tables: Tables) -> Book:
    return books_of(read_submission(tender.market, bidder, tables), 1, None)[bidder]


def _at_cost(position: Position, opening: Book) -> Tables:
    """Unit bids for all that the bidder could supply, at what it would cost."""
    tables = {name: rows for name, rows in opening.tables().items() if name != "packages"}
    tables.pop("discounts", None)
    if opening.bids and not any(bid.package for bid in opening.bids):
        tables["bids"] = []
        for function in position.functions():
            rows = [row | position.sets_of(function.bid) for row in _rows(position, function)]
            rows[0]["fixed_cost"] = float(position.market.bids.lump_sum[function.bid])
            tables["bids"] += rows
        return tables
    scenarios = position.scenarios()
    shared = {"group": "one"} if scenarios[0].name else {}
    tables["bids"] = [row | shared for supply in scenarios for row in _rows(position, supply)]
    tables["bidders"] = [{"fixed_cost": opening.terms.get("fixed_cost", 0)}]
    return tables


def _rows(position: Position, supply: Supply) -> list[Row]:
    names = position.market.lots.names
    return [
        {
            "bid": supply.name,
            "lot": names[lot],
            "price": position.sign * cost,
            "min_quantity": units(low),
            "max_quantity": units(max(low, high)),
        }
        for lot, cost, low, high in zip(
            supply.lot.tolist(), supply.cost.tolist(), supply.low, supply.high, strict=True
        )
    ]


def true_money(secret: Secret, bid: Bid, sign: int) -> Floats | None:
    """A bid's `money` at no profit, or None if the bidder could not supply it."""
    if not secret.costs:
        return np.array([each * secret.factor for each in bid.money])
    if not bid.package:
        same = next((each for each in secret.truth.bids if each.name == bid.name), None)
        return np.array(same.money) if same and len(same.lines) == len(bid.lines) else None
    varying = any(each.groups for each in secret.truth.bids)
    totals = []
    for options in [[each] for each in secret.truth.bids] if varying else [list(secret.truth.bids)]:
        terms = {
            line[0]: (*line[1:], price)
            for each in options
            for line, price in zip(each.lines, each.prices, strict=True)
        }
        if all(lot in terms and terms[lot][0] <= q <= terms[lot][1] for lot, q, _ in bid.lines):
            totals.append(sign * sum(terms[lot][2] * q for lot, q, _ in bid.lines))
    return np.array([sign * min(totals)]) if totals else None


class Truth:
    """The best award at true costs, and what any other award truly costs."""

    def __init__(self, market: Market, options: Options, *, allow_shortfall: bool) -> None:
        self.market, self.options = market, options
        self.best = clear(market, options, allow_shortfall=allow_shortfall).award
        self._model = build(market, allow_shortfall=True)

    def value(self, award: Award) -> tuple[float | None, dict[str, float]] | None:
        """The award's objective and each winner's amount at true costs.

        None if some winner could not supply what it won. The objective is None if the award leaves
        more unfilled than the best one, as the two cannot then be compared.
        """
        market, model, draft = self.market, self._model, self._model.draft
        pairs, slot = np.unique(
            draft.slot_bidder * len(market.lots) + draft.slot_lot, return_inverse=True
        )
        wanted = np.zeros(len(pairs))
        for line in award.awards:
            pair = market.bidders.names.find(line.bidder) * len(market.lots)
            pair += market.lots.names.find(line.lot)
            at = min(int(pairs.searchsorted(pair)), len(pairs) - 1)
            if pairs[at] != pair:
                return None
            wanted[at] += line.quantity
        supplied = draft.sum_slots(model.units, np.arange(len(slot)), slot, len(pairs))
        fixed = replace(model, program=model.program.with_rows(supplied, wanted, wanted))
        solution = fixed.solve(self.options)
        if solution.x is None:
            return None
        amounts = dict(zip(market.bidders.names, model.amounts(solution.x).tolist(), strict=True))
        comparable = self._unfilled(award) <= self._unfilled(self.best) + 1e-6
        objective = market.settings.sign * solution.objective if comparable else None
        return objective, amounts

    def efficiency(self, objective: float | None) -> float | None:
        """1 for the best award: least cost over cost in a purchase, value over most in a sale."""
        best = self.best.objective
        if (
            objective is None
            or best is None
            or min(objective, best) < 0
            or not max(objective, best)
        ):
            return None
        if abs(objective - best) <= 0.005:
            return 1.0
        return objective / best if self.market.settings.selling else best / objective

    def _unfilled(self, award: Award) -> float:
        find, required = self.market.lots.names.find, self._model.coverage.required
        return sum(each.quantity for each in award.unawarded if required[find(each.lot)])
