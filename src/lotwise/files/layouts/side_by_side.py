"""Sheets where bidders stand side by side: a column for each, or a block under each name."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from lotwise.files.currencies import without_currency
from lotwise.files.layouts.amounts import read_amount
from lotwise.files.layouts.fields import candidates, field_of, settle, with_minimum
from lotwise.files.layouts.heading import one_line, top_rows
from lotwise.files.layouts.layout import PRICES, Block, Fields
from lotwise.files.layouts.vocabulary import (
    ESTIMATE,
    FIRM,
    NO_FIRM,
    PER_MILE,
    is_common,
    is_header,
    is_no_bid,
    meaning,
    spoken,
)
from lotwise.files.sheets.grid import Broken, Cell, Grid, Shown, letters, shown_text
from lotwise.market.arrays import Floats
from lotwise.market.cells import LARGEST
from lotwise.market.faults import Fault, InputError, figure
from lotwise.market.names import key
from lotwise.market.schema import TABLES

_SAMPLE = 300
_PLACEHOLDER = re.compile(
    r"((apparent|low|lowest|second|third|[0-9](st|nd|rd|th)|bid|bidder|vendor|contractor|supplier|"
    r"carrier|rank|name|no|[0-9]+|[a-z])\b[ .#:]*)+",
    re.I,
)
_DATE = re.compile(r"[0-9]{1,4}([-/.:])[0-9]{1,2}\1[0-9]{2}")
_LABEL = re.compile(r"^(bidder|vendor|contractor|supplier|carrier)[ #0-9]*: (?=.)", re.I)
_FIGURE = re.compile(r"\b(price|rate|cost|paid|spend|amount)\b", re.I)
# Columns of prices for the same lots do not differ by this factor throughout.
_UNLIKE = 8.0
_APART = 3.0


def rough_number(cell: Cell) -> float:
    """A cell's number under either decimal mark, or NaN. For telling layouts apart only."""
    number = _number(cell)
    return number if not abs(number) > LARGEST else LARGEST


def _number(cell: Cell) -> float:
    if isinstance(cell, Shown):
        return cell.number if cell.kind != "percent" else np.nan
    if isinstance(cell, float):
        return cell
    amount = read_amount(shown_text(cell))
    if amount is None or amount.percent:
        return np.nan
    if amount.ambiguous:
        return max(amount.point or 0.0, amount.comma or 0.0)
    return amount.point or amount.comma or 0.0


def sample(grid: Grid, header_row: int, column: int) -> Floats:
    rows = np.arange(header_row + 1, grid.height)
    return grid.columns[column].take(rows[:: len(rows) // _SAMPLE + 1]).map(rough_number, float)


def holds_prices(grid: Grid, header_row: int, column: int) -> bool:
    """Whether much of what the column holds is numbers, or says that there is no bid."""
    strip = grid.columns[column].take(np.arange(header_row + 1, grid.height))
    counts = np.bincount(strip.codes, minlength=len(strip.values))[:_SAMPLE].tolist()
    numbers = words = refusals = 0
    for cell, count in zip(strip.values, counts, strict=False):
        if isinstance(cell, Broken) or not np.isnan(rough_number(cell)):
            numbers += count
        elif text := shown_text(cell):
            refusals += count * (is_no_bid(text) and "bid" in text.lower())
            words += count * (not is_no_bid(text))
    return numbers + refusals > 0 and 3 * (numbers + refusals) >= words


def blocks_under_names(
    grid: Grid, row: int, headers: list[str], prices: list[int], chosen: Mapping[str, str]
) -> tuple[list[Block], set[int]]:
    """A bid tabulation's blocks, one around each of the `prices`, and all the columns in them."""
    lead = 0
    while (
        lead + 1 < prices[1] - prices[0]
        and lead < prices[0]
        and headers[prices[0] - lead - 1] == headers[prices[1] - lead - 1] != ""
    ):
        lead += 1
    starts = [price - lead for price in prices]
    ends = [*starts[1:], min(2 * starts[-1] - starts[-2], len(headers))]
    spans = [range(start, end) for start, end in zip(starts, ends, strict=True)]
    blocks = []
    for span, price, name in zip(spans, prices, _names_above(grid, row, spans), strict=True):
        fields = settle(candidates(headers, "bids", chosen, span), headers, grid.place(row))
        if not any(each in fields for each in PRICES):
            fields["(total)"] = (price,)
            # Under a bidder's name, 'Unit' and 'Total' are short for the two prices.
            for at in span:
                if headers[at].lower() in ("unit", "each", "bid") and holds_prices(grid, row, at):
                    fields = {n: ats for n, ats in fields.items() if ats != (at,)} | {
                        "price": (at,)
                    }
        if name:
            blocks.append(Block(name, fields))
        elif np.nan_to_num(sample(grid, row, price)).any():
            message = (
                f"several columns are headed {headers[price]!r}, and no bidder's name stands above "
                f"column {letters(price)}. Write the name there, or remove the column."
            )
            raise InputError(Fault(message, grid.place(row)))
    return blocks, {at for span in spans for at in span}


def _names_above(grid: Grid, header_row: int, spans: list[range]) -> list[str]:
    """Names come before addresses, so the top row that has a different one for each block wins."""
    lines = []
    for row in [each for each in top_rows(grid) if each < header_row][-15:]:
        texts = [one_line(text) for text in grid.texts(row)]
        names = [max((_LABEL.sub("", texts[at]) for at in span), key=_name_merit) for span in spans]
        names = [name if _name_merit(name) else "" for name in names]
        labelled = any(meaning(text)[0] == "bidder" for text in texts[: spans[0].start] if text)
        real = {key(name) for name in names if _name_merit(name) == 2 and not ESTIMATE.search(name)}
        lines.append((labelled and bool(real), len(real), len(set(names) - {""}), names))
    if not lines:
        return [""] * len(spans)
    most = max(line[1] for line in lines)
    best = max(
        lines,
        key=lambda line: (line[0], line[1] >= max(most - 1, min(most, 2)), line[2] * (not most)),
    )
    # An estimate's label often stands a row higher or lower than the bidders' names.
    return [
        name or next((each[3][at] for each in lines if ESTIMATE.search(each[3][at])), "")
        for at, name in enumerate(best[3])
    ]


def _name_merit(text: str) -> int:
    """2 for a name, 1 for a stand-in such as 'Bidder 2', 0 for what cannot be one."""
    if not any(map(str.isalnum, text)) or read_amount(text) or _DATE.match(text):
        return 0
    if len(text) > 1 and is_header(text):
        return 0
    return 1 if _PLACEHOLDER.fullmatch(text[:60]) else 2


def blocks_by_header(headers: list[str], free: list[int]) -> list[Block]:
    """Blocks from headers that join a name and a field, as 'Acme Rate' and 'Capacity - Acme'."""
    found: dict[str, Block] = {}
    for at in free:
        name, field = _split_header(headers[at])
        if name:
            block = found.setdefault(key(name), Block(name, {}))
            if field in block.fields:
                return []
            block.fields[field] = (at,)
    priced = [block for block in found.values() if any(each in block.fields for each in PRICES)]
    priced = [Block(block.bidder, with_minimum(block.fields)) for block in priced]
    return priced if len(priced) > 1 else []


def _split_header(header: str) -> tuple[str, str]:
    cuts = [found.start() for found in re.finditer(r"[\s_:(]+", header[:120])]
    splits = [(header[:cut], header[cut:]) for cut in cuts]
    # The longest field comes first, but 'Acme Freight Rate' is Acme Freight's.
    for name, rest in (*splits, *((rest, name) for name, rest in reversed(splits))):
        field = field_of(rest.strip(" _:-–"), "bids")[0]
        name = name.strip(" _:-–()")
        own = field in ("(total)", "(minimum)") or (
            TABLES["bids"].column(field) and field not in ("lot", "bidder")
        )
        in_name = re.match(r"(?i)\W*(freight|carrier|lane)\b", rest) and header.startswith(name)
        if own and field != "bid" and name and not in_name and may_be_bidder(name):
            return name, field
    return "", ""


def may_be_bidder(header: str) -> bool:
    numbered = re.fullmatch(r"(?i)(bid|bidder|carrier|supplier|vendor)[ _#]*([a-z]|[0-9]+)", header)
    if numbered and not is_header(header):
        return True
    worded = any(map(str.isalnum, header)) and not read_amount(header) and "%" not in header
    worded = worded and not _DATE.match(header)
    return worded and not is_common(header) and not meaning(header)[0]


def blocks_by_column(
    grid: Grid, row: int, headers: list[str], free: list[int], exclude: tuple[str, ...]
) -> list[Block]:
    """A block for each column of prices whose header can be a bidder's name."""
    named = [at for at in free if may_be_bidder(headers[at]) or ESTIMATE.search(headers[at])]
    firms = {at for at in named if FIRM.search(spoken(headers[at]))}
    named = [at for at in named if at in firms or not NO_FIRM.search(spoken(headers[at]))]
    found = [at for at in named if holds_prices(grid, row, at)]
    # Between two bidders stands a bidder, whatever it has typed.
    found = [
        at
        for at in free
        if found
        and found[0] <= at <= found[-1]
        and (at in named or (headers.count(headers[at]) == 1 and like_prices(grid, row, at, found)))
    ]
    # Beside bare names, a 'Spot Rate' or 'Should Cost' is the buyer's own figure.
    bare = [at for at in found if at in firms or not _FIGURE.search(headers[at])]
    found = bare if len(bare) > 1 else found
    found += [at for at in free if key(headers[at]) in map(key, exclude)]
    return price_blocks(grid, row, headers, sorted(set(found)))


def like_prices(grid: Grid, row: int, column: int, prices: list[int]) -> bool:
    """Whether the column's numbers are mostly of the size of the prices in their rows."""
    own = sample(grid, row, column)
    if not (own > 0).any():
        return False
    others = np.array([sample(grid, row, at) for at in prices[:10]])
    near = ((own < 1.6 * others) & (1.6 * own > others)).any(axis=0)
    compared = int(((own > 0) & (others > 0).any(axis=0)).sum())
    return compared > 0 and near.sum() >= 0.8 * compared


def price_blocks(grid: Grid, row: int, headers: list[str], columns: list[int]) -> list[Block]:
    above = " ".join(text for each in top_rows(grid) if each < row for text in grid.texts(each))
    small = all(not (sample(grid, row, at) > 50).any() for at in columns[:5])
    field = "rate_per_mile" if PER_MILE.search(above) and small else "price"
    return [Block(without_currency(headers[at]), {field: (at,)}) for at in columns]


def refuse_unlike_columns(
    grid: Grid, row: int, blocks: list[Block], exclude: tuple[str, ...]
) -> None:
    """A column of weights or days taken for a bidder would win every lot, or spoil the comparison."""
    blocks = [block for block in blocks if key(block.bidder) not in map(key, exclude)]
    typical = {}
    for block in blocks:
        values = sample(grid, row, next(iter(block.fields.values()))[0])
        if (values > 0).any():
            typical[block.bidder] = np.where(values > 0, values, np.nan)
    if len(typical) < 2:
        return
    prices = np.array(list(typical.values()))
    prices = prices[:, (~np.isnan(prices)).sum(axis=0) > 1]
    if prices.shape[1] < 2:
        return
    middle = np.nanmedian(prices, axis=0)
    for at, name in enumerate(typical):
        if doubt := _doubt(prices[at], np.delete(prices, at, axis=0), middle):
            message = (
                f"this column {doubt}, so it may be no bidder's. Name the bidders' columns, as in "
                f'--column "bidder=HEADER+HEADER", or leave it out with --exclude "{name}".'
            )
            raise InputError(Fault(message, grid.place(row, name)))


def _doubt(own: Floats, others: Floats, middle: Floats) -> str:
    given = ~np.isnan(own)
    own, others, ratios = own[given], others[:, given], (own / middle)[given]
    if len(own) > 1 and ((ratios < 1 / _UNLIKE).all() or (ratios > _UNLIKE).all()):
        return f"holds numbers near {figure(float(np.median(own)))}, unlike the prices beside it"
    # Bids on one lot lie close together, as a volume or a weight does only by chance.
    shared = (~np.isnan(others)).sum(axis=0) > 1
    if shared.sum() > 3:
        low, high = np.nanmin(others[:, shared], axis=0), np.nanmax(others[:, shared], axis=0)
        apart = (own[shared] * _APART < low) | (own[shared] > high * _APART)
        if (apart & (high < 1.5 * low)).mean() > 0.6:
            return "is far from the prices beside it in most rows"
    # Equal to one other column throughout, it may as well be a second bidder at a list price.
    lowest = len(own) > 3 and given.all() and (own == np.fmin.reduce(others)).all()
    if lowest and not (own == others).all(axis=1).any():
        return "repeats the lowest of the other prices in every row"
    return ""


def shared_fields(fields: Fields) -> Fields:
    """Beside bidders' columns, a 'Group' is a group of lots, unless the rows are volume tiers."""
    tiers = "min_quantity" in fields or "max_quantity" in fields
    own = ("min_quantity", "max_quantity", "group") if tiers else ()
    return {
        name: columns
        for name, columns in fields.items()
        if TABLES["lots"].column(name) or name in (*own, "(basis)", "(currency)")
    }
