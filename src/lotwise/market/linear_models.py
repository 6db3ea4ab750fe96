"""Bids that are a linear model of the bidder's own."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from lotwise.market.arrays import Flags, Floats, Ints, blank_as
from lotwise.market.faults import Place, figure
from lotwise.market.findings import Findings
from lotwise.market.market import Market
from lotwise.market.owned import OwnNames, joint, reserve_bid_name
from lotwise.market.table import Table

BID_NAME = "model"


@dataclass(frozen=True, eq=False)
class Variables:
    """`lot` is -1 for a variable that supplies nothing, and `record` is the row of its table."""

    names: tuple[str, ...]
    record: Ints
    lot: Ints
    cost: Floats
    min: Floats
    max: Floats
    integer: Flags


@dataclass(frozen=True, eq=False)
class Constraints:
    """The first three are by constraint, and the others by term."""

    names: tuple[str, ...]
    min: Floats
    max: Floats
    constraint: Ints
    variable: Ints
    coefficient: Floats


@dataclass(frozen=True, eq=False)
class LinearModel:
    bidder: int
    variables: Variables
    constraints: Constraints

    @property
    def lots(self) -> Ints:
        return np.unique(self.variables.lot[self.variables.lot >= 0])

    def place(self, market: Market, variable: int, column: str) -> Place:
        return market.tables["model_variables"].place(self.variables.record[variable], column)


@dataclass(frozen=True, eq=False)
class LinearModels:
    each: tuple[LinearModel, ...]

    def offers(self) -> tuple[Ints, Ints]:
        bidders = [np.full(len(model.lots), model.bidder) for model in self.each]
        return np.concatenate(bidders), np.concatenate([model.lots for model in self.each])


def read_linear_models(market: Market, findings: Findings) -> LinearModels | None:
    listed, limits, terms = (
        market.tables[f"model_{name}"] for name in ("variables", "constraints", "terms")
    )
    if not (len(listed) or len(limits) or len(terms)):
        return None
    reserve_bid_name(BID_NAME, listed, market, findings)
    variables = OwnNames(listed, "variable", market, findings)
    constraints = OwnNames(limits, "constraint", market, findings)
    lot = findings.look_up(listed, "lot", market.lots.names, "lot")
    ranges = _ranges(listed, lot, market, findings)
    row, column = constraints.look_up(terms, findings), variables.look_up(terms, findings)
    keys = joint(row, column)
    findings.refuse_repeats(
        terms, keys, "variable", lambda _: "this term is also on {earlier}. Add the two up."
    )
    low, high = _limits(limits, ~np.isin(np.argsort(constraints.records), row), findings)
    order = np.argsort(keys)
    row, column, coefficient = row[order], column[order], terms.numbers("coefficient")[order]
    models = []
    for bidder in np.unique(variables.bidder).tolist():
        own, rows = (
            slice(*np.searchsorted(each.bidder, [bidder, bidder + 1]).tolist())
            for each in (variables, constraints)
        )
        records, inside = variables.records[own], (row >= rows.start) & (row < rows.stop)
        if not any(listed.texts("lot")[record] for record in records.tolist()):
            findings.fault(
                listed.place(records[0], "lot"),
                f"the model of {listed.texts('bidder')[records[0]]} supplies nothing. Give at "
                "least one of its variables a lot.",
            )
        models.append(
            LinearModel(
                bidder,
                Variables(
                    variables.names[own],
                    records,
                    lot[records],
                    blank_as(listed.numbers("cost"), 0.0)[records],
                    ranges[0][records],
                    ranges[1][records],
                    ranges[2][records],
                ),
                Constraints(
                    constraints.names[rows],
                    low[constraints.records[rows]],
                    high[constraints.records[rows]],
                    row[inside] - rows.start,
                    column[inside] - own.start,
                    coefficient[inside],
                ),
            )
        )
    return LinearModels(tuple(models))


def _ranges(
    table: Table, lot: Ints, market: Market, findings: Findings
) -> tuple[Floats, Floats, Flags]:
    """Each variable's least and greatest value, and whether it is whole."""
    low, high = blank_as(table.numbers("min"), 0.0), table.numbers("max")
    _refuse_crossed(table, low, high, findings)
    findings.fault_rows(
        table,
        (lot >= 0) & (low < 0),
        "min",
        lambda row: (
            f"{figure(low[row])} is negative, and units of a lot cannot be. Write 0 or more."
        ),
    )
    default = np.where(lot >= 0, np.maximum(market.lots.quantity[lot], low), np.inf)
    whole = table.texts("integer").map(lambda flag: flag == "yes", bool)
    return low, blank_as(high, default), whole | ((lot >= 0) & ~market.lots.divisible[lot])


def _limits(table: Table, empty: Flags, findings: Findings) -> tuple[Floats, Floats]:
    low, high = table.numbers("min"), table.numbers("max")
    _refuse_crossed(table, low, high, findings)
    findings.fault_rows(
        table, np.isnan(low) & np.isnan(high), "max", lambda _: "blank. Give a min, a max or both."
    )
    names = table.texts("constraint")
    findings.fault_rows(
        table,
        empty,
        "constraint",
        lambda row: f"{names[row]!r} has no terms. Add them to the model_terms table.",
    )
    return blank_as(low, -np.inf), blank_as(high, np.inf)


def _refuse_crossed(table: Table, low: Floats, high: Floats, findings: Findings) -> None:
    findings.fault_rows(
        table,
        low > high,
        "max",
        lambda row: f"{figure(high[row])} is below the min, {figure(low[row])}. Correct one.",
    )
