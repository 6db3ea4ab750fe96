import io
import shutil

import openpyxl
import pytest

import lotwise
from lotwise.reports.documents import award_document
from lotwise.reports.render.sheets import to_workbook
from lotwise.samples import demo


@pytest.fixture(scope="session")
def freight():
    market = demo()
    return market, lotwise.solve(market, backups=2)


@pytest.fixture(scope="session")
def hostile():
    """Every name that reaches a report is one that some format would run."""
    market = lotwise.Market.from_tables(
        settings={"name": "</title><img src=x onerror=alert(1)>", "currency": '"<b>'},
        lots=[
            {
                "lot": "<script>",
                "baseline": 9,
                "origin": "<svg onload=alert(1)>",
                "destination": "B",
            },
            {"lot": "</script><script>alert(1)</script>", "baseline": 9},
            {"lot": "00501", "baseline": 9},
        ],
        bids=[
            {"bidder": "=1+1", "lot": "<script>", "price": 5},
            {"bidder": "{=A1}", "lot": "</script><script>alert(1)</script>", "price": 6},
            {"bidder": "[red]x[/red]", "lot": "00501", "price": 7},
        ],
        rules=[{"rule": "@SUM(A1) {{ 7*7 }}", "measure": "winners", "max": 3}],
        locations=[
            {"location": "<svg onload=alert(1)>", "x": 0, "y": 0},
            {"location": "B", "x": 5, "y": 5},
        ],
    )
    return market, lotwise.solve(market)


@pytest.fixture(scope="session")
def book_of():
    def load(market, award):
        return openpyxl.load_workbook(io.BytesIO(to_workbook(award_document(market, award))))

    return load


@pytest.fixture(scope="module")
def chromium():
    from playwright.sync_api import Error, sync_playwright

    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        except Error:
            pytest.skip("no Chromium; install it, or run `playwright install chromium`")
        yield browser
        browser.close()
