"""Join the rows of `bids` and `packages` into named bids, in an order that the rows do not set."""

from __future__ import annotations

from decimal import Decimal

import numpy as np

from lotwise.market.arrays import Floats, Ints, blank_as, spans
from lotwise.market.bidders import Bidders
from lotwise.market.bids import Bids, Lines, Sets
from lotwise.market.cells import as_text, as_time
from lotwise.market.findings import Findings
from lotwise.market.lots import Lots
from lotwise.market.names import Names, key, split_list
from lotwise.market.offers import package_lines, unit_lines
from lotwise.market.table import Table, Texts, concatenate


def read_bids(
    units: Table, packages: Table, lots: Lots, bidders: Bidders, findings: Findings
) -> Bids | None:
    """None if the market has faults, which are then in `findings`."""
    unit, packed = unit_lines(units, lots, findings), package_lines(packages, lots, findings)
    shared = ("bidder", "bid", "group", "plan", "submitted")
    rows = concatenate([_only(units, shared), _only(packages, shared)])
    bidder = rows.texts("bidder").map(bidders.names.find)
    _refuse_repeats(units, packages, unit, rows, bidder, findings)
    _refuse_mixed_plans(units, bidder[: len(units)], findings)
    if findings.faults:
        return None

    lump_sum = np.concatenate(
        [blank_as(units.numbers("fixed_cost"), 0.0), packages.numbers("price")]
    )
    row_names = _row_names(rows, bidder, units, packages, unit, packed, lots)
    names = Names(row_names.values)
    code = row_names.map(names.find)
    _, first, bid = np.unique(bidder * len(names) + code, return_index=True, return_inverse=True)

    line_bid = bid[np.concatenate([unit.bid, packed.bid + len(units)])]
    order = np.argsort(line_bid * len(lots) + np.concatenate([unit.lot, packed.lot]), kind="stable")
    lot, price, low, high, record = (
        np.concatenate([getattr(unit, field), getattr(packed, field)])[order]
        for field in ("lot", "price", "low", "high", "record")
    )
    return Bids(
        bidder=bidder[first],
        names=Texts(code[first], list(names)),
        package=first >= len(units),
        lump_sum=_lump_sums(bid, lump_sum, len(first)),
        arrival=_arrival(rows, first),
        lines=Lines(line_bid[order], lot, price, low, high, record),
        groups=_sets(rows.texts("group"), bidder, bid),
        plans=_sets(rows.texts("plan"), bidder, bid),
    )


def _only(table: Table, columns: tuple[str, ...]) -> Table:
    return Table(table.name, {column: table.texts(column) for column in columns})


def _ranks(cells: Texts) -> Ints:
    """Equal for equal names, and -1 for blank."""
    return cells.map(Names(cells.values).find)


def _classes(*columns: Ints | Floats) -> Ints:
    """Equal for the rows that agree in all these columns."""
    label = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        values, rank = np.unique(column, return_inverse=True)
        if len(values) > 1:
            label = np.unique(label * len(values) + rank, return_inverse=True)[1]
    return label


def _refuse_repeats(
    units: Table, packages: Table, unit: Lines, rows: Table, bidder: Ints, findings: Findings
) -> None:
    count = len(units)
    who, names, lot = rows.texts("bidder"), rows.texts("bid"), units.texts("lot")
    name, group, plan = (_ranks(rows.texts(column)) for column in ("bid", "group", "plan"))
    named, known = name[:count] >= 0, (unit.lot >= 0) & (bidder[:count] >= 0)
    findings.refuse_repeats(
        units,
        np.where(named & known, _classes(bidder[:count], name[:count], unit.lot), -1),
        "lot",
        lambda row: (
            f"bid {names[row]!r} of {who[row]!r} has lot {lot[row]!r} twice, also on "
            "{earlier}. Remove one, or make them two bids."
        ),
    )
    # Rows in a group are alternatives, and rows with other ranges are steps: neither is in doubt.
    terms = _classes(bidder[:count], unit.lot, unit.low, unit.high, plan[:count])
    findings.refuse_repeats(
        units,
        np.where(~named & known & (group[:count] < 0), terms, -1),
        "price",
        lambda row: (
            f"{who[row]!r} has several prices for lot {lot[row]!r}: "
            f"{as_text(unit.price[row])} here, and another on {{earlier}}. Remove one; or, if both are "
            "meant, give each its own name in a 'bid' column."
        ),
    )
    keys = np.where(name >= 0, _classes(bidder, name), -1)
    message = "duplicate bid name {!r} of {!r}, also {}. Give each bid its own name."
    findings.refuse_repeats(
        packages,
        keys[count:],
        "bid",
        lambda row: message.format(names[count + row], who[count + row], "on {earlier}"),
    )
    findings.fault_rows(
        packages,
        (keys[count:] >= 0) & np.isin(keys[count:], keys[:count]),
        "bid",
        lambda row: message.format(names[count + row], who[count + row], "among its unit bids"),
    )


def _refuse_mixed_plans(units: Table, bidder: Ints, findings: Findings) -> None:
    names, plans = units.texts("bid"), units.texts("plan")
    name, plan = _ranks(names), _ranks(plans)
    rows = np.flatnonzero((name >= 0) & (plan >= 0))
    _, first, bid = np.unique(_classes(bidder[rows], name[rows]), True, True)
    mixed = np.zeros(len(units), dtype=bool)
    mixed[rows] = plan[rows] != plan[rows[first[bid]]]
    findings.fault_rows(
        units,
        mixed,
        "plan",
        lambda row: (
            f"bid {names[row]!r} has the plan {plans[row]!r} here and another on an earlier "
            "row. Give all its rows one plan."
        ),
    )


def _row_names(
    rows: Table, bidder: Ints, units: Table, packages: Table, unit: Lines, packed: Lines, lots: Lots
) -> Texts:
    """Each row's bid. One without a name is called after its lots, and numbered if need be."""
    given, count = rows.texts("bid"), len(units)
    values = [*given.values, *lots.names]
    codes = given.codes.copy()
    nameless = ~given.map(bool, bool)
    codes[:count][nameless[:count]] = len(given.values) + unit.lot[nameless[:count]]
    starts = np.searchsorted(packed.bid, np.arange(len(packages) + 1)).tolist()
    for row in np.flatnonzero(nameless[count:]).tolist():
        part = slice(starts[row], starts[row + 1])
        codes[count + row] = len(values)
        values.append(_package_name(packed.lot[part], packed.low[part], lots))

    keys = _classes(bidder, _ranks(Texts(codes, values).take(np.arange(len(codes)))))
    clashing = np.flatnonzero(nameless & (np.bincount(keys)[keys] > 1))
    if not len(clashing):
        return Texts(codes, values).take(np.arange(len(codes)))
    zeros = np.zeros(len(packages))
    terms = [
        _ranks(rows.texts("plan")),
        _ranks(rows.texts("group")),
        np.concatenate([blank_as(units.numbers("fixed_cost"), 0.0), zeros]),
        np.concatenate([unit.price, packages.numbers("price")]),
        np.concatenate([unit.high, zeros]),
        np.concatenate([unit.low, zeros]),
        np.arange(len(codes)) >= count,
        keys,
    ]
    taken = set(map(key, values))
    number, last = 0, -1
    for row in clashing[np.lexsort([term[clashing] for term in terms])].tolist():
        number, last = (number if keys[row] == last else 0) + 1, keys[row]
        while key(name := f"{values[codes[row]]} #{number}") in taken:
            number += 1
        codes[row] = len(values)
        values.append(name)
    return Texts(codes, values).take(np.arange(len(codes)))


def _package_name(lot: Ints, units: Floats, lots: Lots) -> str:
    return "; ".join(
        lots.names[each] + ("" if amount == lots.quantity[each] else f"*{as_text(amount)}")
        for each, amount in sorted(zip(lot.tolist(), units.tolist(), strict=True))
    )


def _lump_sums(bid: Ints, amounts: Floats, count: int) -> Floats:
    """Added in decimal, so that the order of a bid's rows cannot change the last digit."""
    rows = np.flatnonzero(amounts)
    alone = np.bincount(bid[rows], minlength=count)[bid[rows]] == 1
    sums = np.zeros(count)
    sums[bid[rows[alone]]] = amounts[rows[alone]]
    exact: dict[int, Decimal] = {}
    for each, amount in zip(
        bid[rows[~alone]].tolist(), amounts[rows[~alone]].tolist(), strict=True
    ):
        exact[each] = exact.get(each, Decimal(0)) + Decimal(repr(amount))
    sums[list(exact)] = [float(amount) for amount in exact.values()]
    return sums


def _arrival(rows: Table, first: Ints) -> Ints:
    """Bids with a time come first, and share a rank when their times are equal."""
    times = rows.texts("submitted").map(as_time, float)[first]
    untimed = np.isnan(times)
    return _classes(untimed.astype(np.int64), np.where(untimed, first, times))


def _sets(cells: Texts, bidder: Ints, bid: Ints) -> Sets:
    lists = [split_list(text) for text in cells.values]
    names = Names(name for each in lists for name in each)
    sizes = np.array([len(each) for each in lists], dtype=np.int64)
    codes = np.array([names.find(name) for each in lists for name in each], dtype=np.int64)
    code = codes[spans((np.cumsum(sizes) - sizes)[cells.codes], sizes[cells.codes])]
    row = np.repeat(np.arange(len(cells)), sizes[cells.codes])
    _, first, member_of = np.unique(bidder[row] * len(names) + code, True, True)
    members, sets = np.divmod(np.unique(bid[row] * len(first) + member_of), max(len(first), 1))
    return Sets(
        bidder[row[first]], tuple(names[each] for each in code[first].tolist()), members, sets
    )
