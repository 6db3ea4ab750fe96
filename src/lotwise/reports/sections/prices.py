"""The prices that explain the award, and the bids against them."""

from __future__ import annotations

from collections.abc import Sequence

from lotwise.market.award import Award
from lotwise.market.market import Market
from lotwise.market.results.prices import Cut, PricedBid, Prices, Unexplained
from lotwise.reports.content import (
    Bars,
    Cell,
    Chart,
    Figure,
    Kind,
    Ranges,
    Section,
    Series,
    Table,
    Tone,
)
from lotwise.reports.lot_columns import described
from lotwise.reports.wording import Wording, counted

ORDER = 70
_TITLES = {
    "linear": "Linear prices",
    "nonlinear": "Non-linear prices",
    "reduced": "Prices of the reduced auction",
    "cuts": "Price function",
    "marginal": "Marginal values",
    "lagrangian": "Lagrangian prices",
}
_CHARTED_VECTORS = 3


def section(market: Market, award: Award) -> Section | None:
    prices = award.prices
    if prices is None:
        return None
    tables = [_lots(market, prices), _surpluses(prices), _cuts(market, prices), _rules(prices)]
    tables += [_unexplained(prices), _bids(prices)]
    return Section(
        _TITLES[prices.method],
        [_meaning(market, prices), *_finding(market, prices)],
        figures=_figures(prices),
        charts=_charts(market, prices),
        tables=[table for table in tables if table.rows],
        notes=prices.notes,
    )


def _meaning(market: Market, prices: Prices) -> str:
    selling = market.settings.selling
    loses = "offers less" if selling else "asks more"
    exact = "The award as a whole" if prices.aggregated else "Each winning bid"
    match prices.method:
        case "linear":
            return (
                f"{exact} equals its value: the sum of the prices of what it holds. A losing bid "
                f"that {loses} than its value is priced out."
            )
        case "nonlinear":
            return (
                f"{exact} equals its value under every price vector. A bid's value is the "
                f"{'greatest' if selling else 'least'} that any vector gives it, and a losing bid "
                f"that {loses} is priced out."
            )
        case "reduced":
            return (
                f"With {counted(sum(bid.deleted for bid in prices.bids), 'losing bid')} set aside, "
                "linear prices support the award. A bid's greatest reduced cost is how far it must "
                f"{'rise' if selling else 'fall'} to meet every such set of prices."
            )
        case "cuts":
            return (
                "A bid's value is the sum of the prices of what it holds, plus each cut's price "
                f"times its count in that cut. {exact} equals its value, and a losing bid that "
                f"{loses} is priced out."
            )
        case "marginal":
            return (
                f"What the last unit of each lot {'earns' if selling else 'costs'}, and what one "
                "more would, found by clearing the market again. These do not add up to the total."
            )
    return (
        "What one more unit of each lot would be worth if bids could be accepted in part. These "
        "prices take in every rule and kind of bid, but need not match the winning bids."
    )


def _finding(market: Market, prices: Prices) -> list[str]:
    losers = [bid for bid in prices.bids if not bid.won]
    if prices.method in ("marginal", "lagrangian") or not losers:
        return []
    if prices.unexplained:
        worst = Wording.of(market).money(prices.unexplained[0].distortion)
        text = (
            f"{len(prices.unexplained):,} of {counted(len(losers), 'losing bid')} cannot be "
            f"explained this way, and beat the prices by up to {worst}."
        )
        other = "--prices nonlinear may explain more." if prices.method == "linear" else ""
        return [f"{text} {other}".rstrip()]
    tied = sum(bid.reduced_cost == 0 for bid in losers)
    ties = f", {tied:,} of them with nothing to spare" if tied else ""
    return [f"Every losing bid is priced out{ties}."]


def _figures(prices: Prices) -> list[Figure]:
    if prices.method == "lagrangian":
        return [Figure("Bound from the LP", prices.lp_bound)]
    if prices.method == "marginal":
        return []
    losers, missed = sum(not bid.won for bid in prices.bids), len(prices.unexplained)
    tone: Tone = "caution" if missed else "good"
    figures = [Figure("Losing bids priced out", losers - missed, "count", f"of {losers:,}", tone)]
    if len(prices.vectors) > 1:
        figures.append(Figure("Price vectors", len(prices.vectors), "count"))
    if prices.cuts:
        figures.append(Figure("Cuts", len(prices.cuts), "count"))
    return figures


def _vector_names(prices: Prices) -> list[str]:
    if prices.method == "marginal":
        return ["Last unit", "One unit more"]
    count = len(prices.vectors)
    return ["Unit price"] if count == 1 else [f"Vector {at + 1}" for at in range(count)]


def _label(bidder: str, bid: str | None) -> str:
    return f"{bidder}, bid {bid}" if bid else bidder


def _charts(market: Market, prices: Prices) -> list[Chart]:
    charts: list[Chart] = []
    lots = list(market.lots.names)
    if len(prices.vectors) > _CHARTED_VECTORS:
        low, high = (
            [end(each.lots[lot] for each in prices.vectors) for lot in lots] for end in (min, max)
        )
        span = "From the lowest vector to the highest"
        charts.append(Ranges("Prices of the lots", lots, low, high, "price", span_name=span))
    else:
        series = [
            Series(name, [vector.lots.get(lot) for lot in lots])
            for name, vector in zip(_vector_names(prices), prices.vectors, strict=True)
        ]
        charts.append(Bars("Prices of the lots", lots, series, "price"))
    losers = [bid for bid in prices.bids if not bid.won and bid.reduced_cost is not None]
    if losers and prices.method != "lagrangian":
        losers = sorted(losers, key=_shortfall)[:12]
        charts.append(
            Bars(
                "Losing bids that came closest",
                [_label(bid.bidder, bid.bid) for bid in losers],
                [Series("Falls short by", [_shortfall(bid) for bid in losers])],
                note="A bid below zero beats the prices." * bool(prices.unexplained),
            )
        )
    return charts


def _shortfall(bid: PricedBid) -> float:
    return bid.greatest_reduced_cost or bid.reduced_cost or 0.0


def _lots(market: Market, prices: Prices) -> Table:
    names = market.lots.names
    columns: list[tuple[str, Kind, Sequence[Cell] | None]] = [
        (name, "price", [vector.lots.get(lot) for lot in names])
        for name, vector in zip(_vector_names(prices), prices.vectors, strict=True)
    ]
    errors = [each.error for each in prices.marginal_values]
    if any(error != 0 for error in errors):
        columns.append(("Good to", "money", ["not known" if e is None else e for e in errors]))
    blank = any(len(vector.lots) < len(names) for vector in prices.vectors)
    return Table.of(
        "Prices",
        [*described(market, range(len(names))), *columns],
        note="A blank means that no award exists with that quantity, or none was found." * blank,
        brief=10 if len(prices.vectors) <= 5 else 0,
    )


def _surpluses(prices: Prices) -> Table:
    parts = [[vector.groups, vector.bids or {}] for vector in prices.vectors]
    rows = sorted(
        {(at, name) for each in parts for at in (0, 1) for name in each[at] if each[at][name]}
    )
    columns: list[tuple[str, Kind, Sequence[Cell] | None]] = [
        (
            title.replace("Unit price", "Price"),
            "price",
            [each[at].get(name, 0.0) for at, name in rows],
        )
        for title, each in zip(_vector_names(prices), parts, strict=True)
    ]
    return Table.of(
        "Group prices",
        [
            ("Of", "text", [name for _, name in rows]),
            ("Kind", "text", [("group", "bid")[at] for at, _ in rows]),
            *columns,
        ],
        note="A group counts as a lot of its own: its price is part of the value of each bid in it.",
        brief=5 if len(prices.vectors) <= 5 else 0,
    )


def _formula(cut: Cut) -> str:
    earlier = {f"cut {number}": weight for number, weight in cut.cuts.items()}
    terms = [
        name if weight == 1 else f"{weight} × {name}"
        for part in (cut.lots, cut.groups, cut.bids, earlier)
        for name, weight in part.items()
    ]
    return f"({' + '.join(terms).replace('+ -', '- ')}) / {cut.divisor}"


def _cuts(market: Market, prices: Prices) -> Table:
    return Table.of(
        "Cuts",
        [
            ("Cut", "count", range(1, len(prices.cuts) + 1)),
            ("Price", "price", [cut.price for cut in prices.cuts]),
            ("Count", "text", [_formula(cut) for cut in prices.cuts]),
        ],
        note=f"Put in a bid's units of each lot, and round {'down' if market.settings.selling else 'up'}.",
        brief=3,
    )


def _rules(prices: Prices) -> Table:
    rules = sorted((prices.rules or {}).items(), key=lambda rule: -rule[1])
    return Table.of(
        "Prices of rules",
        [
            ("Rule", "text", [name for name, _ in rules]),
            ("Price", "price", [price for _, price in rules]),
        ],
        note="What the LP would gain for each unit by which the rule were eased.",
        brief=5,
    )


def _given(cells: Sequence[Cell]) -> Sequence[Cell] | None:
    return cells if any(cell not in (None, "") for cell in cells) else None


def _basis(bid: Unexplained) -> str:
    words = {"total": "in all", "unit": "per unit", "lines": "for its lines"}
    return "" if bid.winning_level is None else words.get(bid.basis, "")


def _unexplained(prices: Prices) -> Table:
    bids = prices.unexplained if prices.method != "lagrangian" else ()
    return Table.of(
        "Unexplained bids",
        [
            ("Bidder", "text", [bid.bidder for bid in bids]),
            ("Bid", "text", [bid.bid for bid in bids]),
            ("As bid", "money", [bid.price for bid in bids]),
            ("Beats the prices by", "money", [bid.distortion for bid in bids]),
            ("Winning level", "money", _given([bid.winning_level for bid in bids])),
            ("Level is", "text", _given([_basis(bid) for bid in bids])),
        ],
        brief=5,
    )


def _bids(prices: Prices) -> Table:
    bids = sorted(prices.bids, key=lambda bid: (not bid.won, _shortfall(bid)))
    several = len(prices.vectors) > 1 and prices.method != "marginal"
    results = ["won" if bid.won else "lost, set aside" if bid.deleted else "lost" for bid in bids]
    return Table.of(
        "Bids and prices",
        [
            ("Bidder", "text", [bid.bidder for bid in bids]),
            ("Bid", "text", [bid.bid or "(whole award)" for bid in bids]),
            ("Result", "text", results),
            ("As bid", "money", [bid.price for bid in bids]),
            ("Value", "money", _given([bid.value for bid in bids])),
            ("Reduced cost", "money", _given([bid.reduced_cost for bid in bids])),
            ("By vector", "count", [bid.vector + 1 for bid in bids] if several else None),
            ("Greatest reduced cost", "money", _given([bid.greatest_reduced_cost for bid in bids])),
            ("LP takes it whole at", "money", _given([bid.lp_level for bid in bids])),
        ],
        brief=10 if prices.method == "reduced" else 0,
    )
