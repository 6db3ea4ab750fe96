"""The synergies, resources and linear models behind the winners' amounts."""

from __future__ import annotations

from collections import defaultdict

from lotwise.market.award import Award
from lotwise.market.linear_models import LinearModels
from lotwise.market.market import Market
from lotwise.market.names import key
from lotwise.market.resources import Resources
from lotwise.market.synergies import Synergies
from lotwise.reports.content import Cell, Column, Section, Table

ORDER = 37
Units = dict[tuple[int, int], float]


def section(market: Market, award: Award) -> Section | None:
    return _section(market, award, "Bidders' terms", None)


def notice(market: Market, award: Award, bidder: str) -> Section | None:
    return _section(market, award, "Your terms", bidder)


def _section(market: Market, award: Award, title: str, only: str | None) -> Section | None:
    if not market.parts:
        return None
    units: Units = defaultdict(float)
    for line in award.awards:
        if only is None or key(line.bidder) == key(only):
            pair = market.bidders.names.find(line.bidder), market.lots.names.find(line.lot)
            units[pair] += line.quantity
    found = _synergies(market, units), _resources(market, units), _models(market, award, units)
    tables = [table for table in found if table is not None and table.rows]
    return Section(title, tables=tables) if tables else None


def _synergies(market: Market, units: Units) -> Table | None:
    synergies, lots = market.part(Synergies), market.lots.names
    if synergies is None:
        return None
    stated = (synergies.bidder, synergies.lot, synergies.other_lot, synergies.value)
    rows = [
        (market.bidders.names[bidder], lots[lot], lots[other], value)
        for bidder, lot, other, value in zip(*(each.tolist() for each in stated), strict=True)
        if (bidder, lot) in units and (bidder, other) in units
    ]
    rows.sort(key=lambda row: -abs(row[3]))
    columns = [Column("Bidder"), Column("Lot"), Column("Other lot"), Column("Value", "money")]
    total = ["Total", None, None, sum(row[3] for row in rows)] if len(rows) > 1 else None
    note = "These are in the winners' amounts, and not in those of single lots."
    return Table("Synergies", columns, rows, total=total, note=note, brief=5)


def _resources(market: Market, units: Units) -> Table | None:
    resources = market.part(Resources)
    if resources is None:
        return None
    bidders, used = resources.bidder.tolist(), [0.0] * len(resources.names)
    stated = (resources.resource, resources.lot, resources.per_unit)
    for resource, lot, per_unit in zip(*(each.tolist() for each in stated), strict=True):
        used[resource] += per_unit * units.get((bidders[resource], lot), 0.0)
    every = zip(bidders, resources.names, used, resources.available.tolist(), strict=True)
    rows = [
        (market.bidders.names[bidder], name, amount, available, amount / available)
        for bidder, name, amount, available in every
        if amount and available
    ]
    rows.sort(key=lambda row: -row[4])
    columns = [Column("Bidder"), Column("Resource"), Column("Used", "quantity")]
    columns += [Column("Available", "quantity"), Column("Share used", "percent")]
    return Table("Resources", columns, rows, brief=5)


def _models(market: Market, award: Award, units: Units) -> Table | None:
    models = market.part(LinearModels)
    if models is None:
        return None
    winners, stated = {bidder for bidder, _ in units}, (award.details or {}).get("models", {})
    rows: list[list[Cell]] = []
    for model in models.each:
        name = market.bidders.names[model.bidder]
        values = stated.get(name, {}) if model.bidder in winners else {}
        for variable, cost in zip(
            model.variables.names, model.variables.cost.tolist(), strict=True
        ):
            if variable in values:
                rows.append([name, variable, values[variable], cost * values[variable]])
    columns = [Column("Bidder"), Column("Variable"), Column("Value", "quantity")]
    note = "Variables at zero are left out."
    return Table("Model values", [*columns, Column("Amount", "money")], rows, note=note, brief=10)
