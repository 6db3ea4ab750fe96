"""The bundled samples, saved in each of the ways that people save them."""

import csv
from decimal import Decimal

import pytest

import lotwise
from lotwise.market.schema import NUMERIC, TABLES

USUAL = {"bidder": "Carrier", "lot": "Lane ID", "price": "Rate", "quantity": "Est. Loads"}


def sheets_of(market):
    sheets = {}
    for name, records in market.to_tables().items():
        if name == "settings":
            records = [{"setting": setting, "value": value} for setting, value in records.items()]
        header = list(dict.fromkeys(column for record in records for column in record))
        sheets[name] = [header, *([record.get(each) for each in header] for record in records)]
    return sheets


def with_numbers(spell):
    def change(name, rows):
        numeric = [(c := TABLES[name].column(each)) and c.kind in NUMERIC for each in rows[0]]
        body = [
            [
                spell(Decimal(str(cell)), header) if number and cell is not None else cell
                for cell, number, header in zip(row, numeric, rows[0], strict=True)
            ]
            for row in rows[1:]
        ]
        return [rows[0], *body]

    return change


def european(number, _):
    return f"{number:,.2f}".translate(str.maketrans(",.", ".,"))


def dollars(number, header):
    return f"${number:,.2f}" if header == "price" else str(number)


def shouted(name, rows):
    header = [f" {each.upper().replace('_', ' ')} " for each in rows[0]]
    return [
        header,
        *([f" {c}\u00a0" if isinstance(c, str) else c for c in row] for row in rows[1:]),
    ]


def usual_headers(name, rows):
    return [[USUAL.get(each, each) for each in rows[0]], *rows[1:]]


def decorated(name, rows):
    sums = [
        round(sum(row[at] or 0 for row in rows[1:]), 2) if header in ("price", "quantity") else None
        for at, header in enumerate(rows[0])
    ]
    total = [["Total", *sums[1:]]] if any(sums) else []
    top = [["Spring tender, Zürich"], ["Exported:", "2026-03-01"], []]
    return [*top, *rows[:2], [], *rows[2:], *total, [], ["* All figures are provisional"]]


def shifted(name, rows):
    return [[], *([None, *row] for row in rows)]


CHANGES = {
    "clean": lambda name, rows: rows,
    "case and spaces": shouted,
    "usual headers": usual_headers,
    "titles, totals and footnotes": decorated,
    "all at once": lambda name, rows: shifted(name, decorated(name, rows)),
    "currency signs": with_numbers(dollars),
    "decimal commas": with_numbers(european),
}
TEXT_FORMS = {
    "csv": (",", "utf-8", {"lineterminator": "\n"}),
    "csv with a mark": (",", "utf-8-sig", {"quoting": csv.QUOTE_ALL}),
    "semicolons in cp1252": (";", "cp1252", {}),
    "unicode text": ("\t", "utf-16", {}),
}


def content(market):
    tables = market.to_tables()
    return {
        name: rows if name == "settings" else [{k.lower(): v for k, v in r.items()} for r in rows]
        for name, rows in tables.items()
    }


@pytest.mark.parametrize("change", CHANGES)
def test_a_sample_reads_the_same_however_it_is_saved(kit, tmp_path, sample, change):
    clean = lotwise.read(sample)
    sheets = {name: CHANGES[change](name, rows) for name, rows in sheets_of(clean).items()}
    for form, (delimiter, encoding, settings) in TEXT_FORMS.items():
        (folder := tmp_path / form).mkdir()
        for name, rows in sheets.items():
            suffix = "tsv" if delimiter == "\t" else "csv"
            text = kit.csv(rows, delimiter, **settings)
            (folder / f"{name}.{suffix}").write_bytes(text.encode(encoding))
        assert content(lotwise.read(folder)) == content(clean), form
    for form in ("xlsx", "xls", "ods"):
        market = kit.read(getattr(kit, form)(sheets), f"tender.{form}")
        assert content(market) == content(clean), form


@pytest.mark.parametrize("layout", ["column each", "tabulation", "file each"])
def test_westvaco_in_the_other_layouts_has_the_same_award(kit, examples, tmp_path, layout):
    clean = lotwise.read(examples / "westvaco")
    prices, bidders = kit.prices(clean), list(clean.bidders.names)
    lots = [[lot["lot"], lot["day"], lot["quantity"]] for lot in clean.to_tables()["lots"]]
    header = ["Lane", "Day", "Loads"]
    if layout == "file each":
        for name in bidders:
            rows = [[*lot, prices.get((name, lot[0]), "N/A")] for lot in lots]
            (tmp_path / f"{name}.xls").write_bytes(kit.xls({"Quote": [[*header, "Rate"], *rows]}))
    elif layout == "column each":
        rows = [[*lot, *(prices.get((name, lot[0]), "-") for name in bidders)] for lot in lots]
        (tmp_path / "rates.ods").write_bytes(kit.ods({"Sheet1": [[*header, *bidders], *rows]}))
    else:
        rows = [[None] * 3 + [cell for name in bidders for cell in (name, None)]]
        rows.append(header + ["Unit Price", "Total Price"] * len(bidders))
        for lot in lots:
            own = [prices.get((name, lot[0])) for name in bidders]
            rows.append(lot + [c for p in own for c in ((p, p * lot[2]) if p else ("No Bid", 0))])
        (tmp_path / "tab.xlsx").write_bytes(kit.xlsx({"Bid Tab": rows}))
    market = lotwise.read(tmp_path, rules=examples / "westvaco" / "rules.csv")
    assert (kit.prices(market), kit.quantities(market)) == (prices, kit.quantities(clean))
    assert lotwise.solve(market).total == lotwise.solve(clean).total
