"""How quick the reports are on big awards. Needs Chromium, and takes about a minute."""

import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import sync_playwright

import lotwise
from lotwise.reports.documents import award_document
from lotwise.reports.render.page import to_html
from lotwise.reports.render.sheets import to_workbook
from lotwise.samples import generate

# The most seconds for opening the page, and for one search or sort.
TARGETS = {5_000: (1.0, 0.2), 50_000: (3.0, 1.0)}

_SEARCH = "(box) => { box.value = 'L01'; box.dispatchEvent(new Event('input')); }"
_SORT = "(head) => head.click()"


def timed(action, *arguments):
    started = time.perf_counter()
    result = action(*arguments)
    return time.perf_counter() - started, result


def in_browser(page, path):
    opening, _ = timed(page.goto, path.as_uri())
    table = page.locator(".table", has_text="Awards by lot")
    sorting, _ = timed(table.locator("th", has_text="Origin").evaluate, _SORT)
    searching, _ = timed(table.locator("input").evaluate, _SEARCH)
    assert "match" in table.get_by_role("status").inner_text()
    return opening, searching, sorting


def row(page, folder, lots):
    # With no rules the award is quick to find, and its report is no smaller.
    market = replace(generate("tender", lots=lots, bidders=12, packages=1), all_rules=())
    document = award_document(market, lotwise.solve(market, gap=0.01), audited=True)
    sheets, _ = timed(to_workbook, document)
    writing, text = timed(to_html, document)
    path = Path(folder, f"{lots}.html")
    path.write_text(text, encoding="utf-8")
    opening, searching, sorting = in_browser(page, path)
    to_open, to_act = TARGETS[lots]
    met = opening <= to_open and max(searching, sorting) <= to_act
    seconds = " | ".join(f"{each:.2f} s" for each in (sheets, writing, opening, searching, sorting))
    target = f"open in {to_open:g} s, search and sort in {to_act:g} s"
    return (
        f"| {lots:,} | {len(text) / 1e6:.1f} MB | {seconds} | {target} | {'yes' if met else 'no'} |"
    )


def main():
    print("| Lots | Page | Write workbook | Write page | Open | Search | Sort | Target | Met |")
    print("|---:|---:|---:|---:|---:|---:|---:|---|---|")
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        for lots in TARGETS:
            print(row(page, folder, lots), flush=True)


if __name__ == "__main__":
    main()
