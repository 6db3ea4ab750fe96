"""Read a market, or a result, from files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from lotwise.files.currencies import currency_in, may_agree
from lotwise.files.gather import FORMATS, gather, read_file
from lotwise.files.inputs import PathLike, Upload, flatten, folder_entries, load
from lotwise.files.json_form import parse_json
from lotwise.files.lanes import name_lanes
from lotwise.files.layouts.fields import find_headers
from lotwise.files.layouts.layout import Harvest, Options
from lotwise.files.limits import Limits
from lotwise.files.senders import bidders_in
from lotwise.files.sheet_choice import unknown_sheet
from lotwise.files.text import decode
from lotwise.market.award import Award
from lotwise.market.build import build_market
from lotwise.market.cells import parse_table, word
from lotwise.market.faults import Fault, InputError, Place, listing, suggestion
from lotwise.market.findings import Findings
from lotwise.market.lots import lots_from_bids
from lotwise.market.market import Market
from lotwise.market.names import Names, key
from lotwise.market.schema import TABLES
from lotwise.market.table import Table, concatenate

Input = PathLike | Upload
_RULES = ("rules", "adjustments")
_MARKS = {"point": "point", ".": "point", "dot": "point", "comma": "comma", ",": "comma"}


def read(
    *inputs: Input | Iterable[Input],
    format: str | None = None,
    sheet: str | Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    exclude: Iterable[str] = (),
    rules: Input | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    limits: Limits | None = None,
) -> Market:
    """Read one market from files and folders, or raise `InputError` with all of its faults.

    `format` is 'cats', 'scp', 'rail' or 'spp' where the content does not tell. `sheet` chooses a
    workbook's sheets of bids. `columns` maps a field to 'HEADER' or 'HEADER+HEADER'. The bids of
    those in `exclude` are dropped. `rules` is a further file of rules and adjustments. `decimal`
    ('point' or 'comma') and `encoding` settle what a text file leaves open. The market's `notes`
    say what was understood.
    """
    options = Options(
        format=_one_of("format", format, {each: each for each in FORMATS}),
        sheets=(sheet,) if isinstance(sheet, str) else tuple(sheet or ()),
        columns=_fields(columns or {}),
        exclude=(exclude,) if isinstance(exclude, str) else tuple(exclude),
        decimal=_one_of("decimal", decimal, _MARKS),
        encoding=encoding,
        limits=limits or Limits(),
    )
    files = flatten(inputs)
    if not files:
        raise InputError("there is nothing to read. Give a file or a folder.")
    harvest, extra = Harvest(), _rule_files(rules)
    seen = {os.path.realpath(each) for each in extra if not isinstance(each, Upload)}
    seen -= {os.path.realpath(each) for each in files if not isinstance(each, Upload)}
    unread = gather(files, options, harvest, seen)
    for each in extra:
        try:
            _read_rules(load(each, options.limits), options, harvest)
        except InputError as error:
            unread += error.faults
    unread = unread or _unused_options(options, harvest)
    if unread:  # without a file, the faults that the market would show are mostly false
        raise InputError([*unread, *harvest.faults])
    return _market(harvest, options)


def _one_of(option: str, given: str | None, choices: Mapping[str, str]) -> str | None:
    if given is not None and given.lower() not in choices:
        allowed = ", ".join(dict.fromkeys(choices.values()))
        raise InputError(f"{option} cannot be {given!r}. Give one of: {allowed}.")
    return None if given is None else choices[given.lower()]


def _fields(columns: Mapping[str, str]) -> dict[str, str]:
    known = dict.fromkeys(column.name for spec in TABLES.values() for column in spec.columns)
    for name, header in columns.items():
        if word(name) not in known:
            hint = (
                suggestion(word(name), known)
                or " The usual ones are bidder, lot, price and quantity."
            )
            raise InputError(f"--column names the unknown field {name!r}.{hint}")
        if not header.strip(" +"):
            raise InputError(f'--column names no header for {name}. Write it as "{name}=HEADER".')
    return {word(name): header for name, header in columns.items()}


def _rule_files(rules: Input | None) -> Sequence[Input]:
    if rules is None or isinstance(rules, Upload) or not os.path.isdir(rules):
        return [] if rules is None else [rules]
    files = [each for each in folder_entries(rules) if word(each.stem) in _RULES]
    if not files:
        raise InputError(
            Fault("this folder has no rules.csv or adjustments.csv.", Place(str(rules)))
        )
    return files


def _read_rules(file: Upload, options: Options, harvest: Harvest) -> None:
    before = len(harvest.tables)
    own = replace(options, format=None, sheets=(), columns={})
    read_file(file, own, harvest, _RULES)
    if not any(map(len, harvest.tables[before:])):
        harvest.warnings.append(f"{file.name}: it holds no rules.")


def _unused_options(options: Options, harvest: Harvest) -> list[Fault]:
    """An option that matches nothing is a slip, and going on would read something else."""
    faults, headers = list[Fault](), list(harvest.headers)
    for name in options.sheets:
        if key(name) not in map(key, harvest.sheets):
            faults += unknown_sheet(name, list(harvest.sheets), None).faults
    for name, wanted in options.columns.items():
        if name not in harvest.mapped:
            part = next((p for p in wanted.split("+") if not find_headers(p, headers)), wanted)
            there = f" The columns are {listing(map(repr, headers), 25)}." if headers else ""
            hint = suggestion(part, [each for each in headers if each != part]) or there
            faults.append(
                Fault(f"--column {name}: no table with a {name} has a column {part!r}.{hint}")
            )
    return faults


def _market(harvest: Harvest, options: Options) -> Market:
    name_lanes(harvest)
    tables = list(harvest.tables)
    if not any(table.name == "lots" and len(table) for table in tables):
        harvest.warnings += harvest.if_no_lots
        if harvest.listed:
            tables.append(_listed_lots(harvest))
    if silent := _silent_bidders(harvest):  # listed, so that rules and `exclude` may name them
        tables.append(Table("bidders", {"bidder": silent}))
        harvest.warnings.append(f"No prices came from {listing(map(repr, silent))}.")
    _add_findings(harvest, tables)
    market = build_market(
        tables,
        exclude=options.exclude,
        faults=harvest.faults,
        warnings=harvest.warnings,
        notes=harvest.notes,
    )
    stated = currency_in(market.settings.currency)
    if stated and not may_agree([stated, *harvest.currencies]):
        currency, place = next(iter(harvest.currencies.items()))
        raise InputError(
            f"{place}: prices are in {currency}, and the market's currency is {stated}. Convert them."
        )
    return market


def _silent_bidders(harvest: Harvest) -> list[str]:
    """Those that a sheet names and no table does, because they gave no price."""
    if not harvest.bidders:
        return []
    named = bidders_in(harvest.tables)
    return [name for name in Names(harvest.bidders) if name not in named]


def _add_findings(harvest: Harvest, tables: list[Table]) -> None:
    """What only shows once all files are read."""
    filled = {table.name for table in tables if len(table)}
    if not any("quantity" in map(word, table.columns) for table in tables):
        harvest.warnings += harvest.if_no_quantities[:1]
    bidding = harvest.bidders or any(TABLES[name].by_bidder for name in filled)
    if harvest.headers and not bidding and not {"prices", "costs"} <= filled:
        harvest.warnings.append(
            "No bids were found. If columns of the lots hold bidders' prices, name them with "
            '--column "bidder=HEADER+HEADER".'
        )
    if not may_agree(harvest.currencies):
        where = "; ".join(f"{each} in {place}" for each, place in harvest.currencies.items())
        message = f"prices are in several currencies: {where}. Convert them to one."
        harvest.faults.append(Fault(message))


def _listed_lots(harvest: Harvest) -> Table:
    """Lots from all rows that name one, so that a lot without a bid is not lost."""
    unheeded = Findings()  # `build_market` finds the faults of these cells

    def stacked(name: str, *more: Table) -> Table:
        raw = [*more, *(table for table in harvest.tables if table.name == name)]
        return concatenate([parse_table(t, unheeded) for t in raw if len(t)] or [Table(name, {})])

    tables = {name: stacked(name) for name in ("packages", "costs")}
    tables["bids"] = stacked("bids", *(replace(each, name="bids") for each in harvest.listed))
    findings = Findings()
    lots = lots_from_bids(tables, findings)
    harvest.faults += findings.faults
    return lots


def read_result(path: Input) -> Award:
    """Read a result.json. Nothing is rechecked: `verify` does that."""
    file = load(path, Limits())
    data = parse_json(decode(file)[0], file.name, Limits())
    try:
        return Award.from_dict(data)
    except InputError as error:
        raise InputError(Fault(each.message, Place(file.name)) for each in error.faults) from None
