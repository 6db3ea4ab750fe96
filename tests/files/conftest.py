import csv
import io
import textwrap
import zipfile
from pathlib import Path

import pytest

import lotwise
from lotwise.files import Upload


def _workbook(sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def _xlsx(sheets, change=None):
    book, file = _workbook(sheets), io.BytesIO()
    if change:
        change(book)
    book.save(file)
    return file.getvalue()


def _xls(sheets):
    import xlwt

    book, file = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell)
    book.save(file)
    return file.getvalue()


def _ods(sheets):
    from odf import opendocument, table, text

    book, file = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for row in rows:
            sheet.addElement(line := table.TableRow())
            for value in row:
                number = isinstance(value, int | float)
                kind = {"valuetype": "float", "value": value} if number else {}
                line.addElement(cell := table.TableCell(**kind))
                if value is not None:
                    cell.addElement(text.P(text=str(value)))
    book.write(file)
    return file.getvalue()


class Kit:
    """Ways to make files, by libraries that share no code with the readers, and to look at markets."""

    xlsx, xls, ods = staticmethod(_xlsx), staticmethod(_xls), staticmethod(_ods)

    @staticmethod
    def csv(rows, delimiter=",", **settings):
        file = io.StringIO()
        csv.writer(file, delimiter=delimiter, **settings).writerows(rows)
        return file.getvalue()

    @staticmethod
    def read(text, name="quotes.csv", **options):
        data = text if isinstance(text, bytes) else textwrap.dedent(text).lstrip("\n").encode()
        return lotwise.read(Upload(name, data), **options)

    @classmethod
    def refusal(cls, *arguments, **options):
        with pytest.raises(lotwise.InputError) as caught:
            cls.read(*arguments, **options)
        return str(caught.value)

    @staticmethod
    def prices(market):
        bids, lines = market.bids, market.bids.lines
        return {
            (market.bidders.names[bids.bidder[bid]], market.lots.names[lot]): price
            for bid, lot, price in zip(lines.bid, lines.lot, lines.price.tolist(), strict=True)
            if not bids.package[bid]
        }

    @staticmethod
    def quantities(market):
        return dict(zip(market.lots.names, market.lots.quantity.tolist(), strict=True))

    @staticmethod
    def parts(data):
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            return {name: package.read(name) for name in package.namelist()}

    @staticmethod
    def packed(parts):
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as package:
            for name, data in parts.items():
                package.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
        return file.getvalue()

    @staticmethod
    def samples():
        folder = Path(__file__).parents[2] / "examples"
        return [*sorted(folder.glob("*.json")), folder / "westvaco"]


@pytest.fixture(scope="session")
def kit():
    return Kit


def pytest_generate_tests(metafunc):
    if "sample" in metafunc.fixturenames:
        metafunc.parametrize("sample", Kit.samples(), ids=lambda path: path.stem)
