"""An organiser and three bidders run a tender in Chromium.

With LOTWISE_PICTURES set to a folder, each page is saved there at desktop and phone width.
"""

import os
import re
from pathlib import Path

import openpyxl
import pytest

import lotwise
from benchmarks.server_process import TOKEN, ServerProcess
from lotwise.server.history.offline import verify_log
from tests.server.driving import LOTS, Driver, prices

DESKTOP, PHONE = {"width": 1280, "height": 860}, {"width": 390, "height": 844}
pytestmark = pytest.mark.slow


@pytest.fixture
def expect(browser):
    from playwright.sync_api import expect

    expect.set_options(timeout=40_000)
    return expect


@pytest.fixture(scope="module")
def running(browser, tmp_path_factory):
    with ServerProcess(tmp_path_factory.mktemp("browser")) as server:
        yield server


@pytest.fixture
def visit(browser, running):
    """Opens a link in a browser of its own. A script error or a blocked resource fails the test."""
    complaints, contexts = [], []

    def complain(message):
        if message.type == "error" and "status of 4" not in message.text:
            complaints.append(message.text)

    def opened(link, size=DESKTOP):
        contexts.append(browser.new_context(viewport=size, timezone_id="America/Chicago"))
        page = contexts[-1].new_page()
        page.set_default_timeout(40_000)
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("console", complain)
        page.on("request", lambda r: r.url.startswith(running.url) or complaints.append(r.url))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(link)
        return page

    yield opened
    for context in contexts:
        context.close()
    assert complaints == []


def look(page, name):
    """No page may be wider than its window, and every field needs a name that can be read out."""
    size = page.viewport_size
    for kind, tried in (("desktop", DESKTOP), ("phone", PHONE)):
        page.set_viewport_size(tried)
        if folder := os.environ.get("LOTWISE_PICTURES"):
            # As tall as the page, or what sticks to the window's edge would be drawn in its middle.
            height = page.evaluate("() => document.documentElement.scrollHeight")
            page.set_viewport_size({**tried, "height": height})
            page.screenshot(path=Path(folder, f"{name}-{kind}.png"), full_page=True)
        assert page.evaluate("() => document.documentElement.scrollWidth") <= tried["width"], name
    page.set_viewport_size(size)
    fields = page.locator("input:not([type=hidden]), select, textarea")
    assert fields.evaluate_all("all => all.every(each => each.labels.length || each.ariaLabel)")


def press(page, name, *, sure=False):
    page.locator("main").get_by_role("button", name=name, exact=True).click()
    if sure:
        page.locator("dialog .primary").click()


def tab(page, name):
    page.get_by_role("tab", name=name).click()


def download(page, name, to):
    with page.expect_download() as coming:
        page.get_by_role("link", name=name).click()
    coming.value.save_as(to)
    return to


def upload_sheet(page, folder, amounts):
    tab(page, "Sheet")
    book = openpyxl.load_workbook(download(page, "Download the bid sheet", folder / "bid.xlsx"))
    header = next(cell for row in book["bids"] for cell in row if cell.value == "price")
    for row, price in enumerate(amounts, 1):
        header.offset(row).value = price
    book.save(folder / "bid.xlsx")
    page.get_by_label("Your filled sheet").set_input_files(folder / "bid.xlsx")
    press(page, "Upload and submit")


def test_a_three_round_tender_from_upload_to_award(running, visit, expect, tmp_path):
    lots = [
        {"lot": lot, "quantity": 10, "origin": "Chicago IL", "destination": city, "buyer": buyer}
        for lot, city, buyer in (("A", "Atlanta", "N"), ("B", "Boston", "N"), ("C", "Cary", "S"))
    ]
    lotwise.write(lotwise.Market.from_tables(lots=lots), tmp_path / "tender.xlsx")
    (tmp_path / "lots.csv").write_text("lot,quantity\nA,lots\n")

    boss = visit(running.url)
    look(boss, "sign-in")
    boss.get_by_label("Your link or token").fill(TOKEN)
    boss.keyboard.press("Enter")
    boss.get_by_label("Workbook or CSV files").set_input_files(tmp_path / "lots.csv")
    press(boss, "Check and create")
    expect(boss.get_by_text("row 2, column 'quantity'")).to_be_visible()
    look(boss, "auctions-fault")
    boss.get_by_label("Workbook or CSV files").set_input_files(tmp_path / "tender.xlsx")
    boss.get_by_label("Title").fill("Spring lanes")
    press(boss, "Check and create")
    boss.get_by_role("link", name="Format").click()
    boss.get_by_label("Start from").select_option(label="Rounds with rank by lot")
    boss.get_by_label("At most this many").fill("3")
    boss.get_by_label("Winning levels The").check()
    look(boss, "format")
    press(boss, "Save the format")

    links = {}
    for name in ("Acme", "Bolt", "Crow"):
        boss.get_by_label("Invite a bidder").fill(name)
        press(boss, "Invite")
        links[name] = boss.get_by_role("textbox", name=f"Link for {name}").input_value()
        expect(boss.get_by_role("rowheader", name=name)).to_be_visible()
    press(boss, "Make link for N")
    buyer = visit(boss.get_by_role("textbox", name="Link for N").input_value())
    look(boss, "overview-invited")
    acme, bolt, crow = visit(links["Acme"]), visit(links["Bolt"]), visit(links["Crow"], PHONE)
    expect(acme.get_by_text("Boston")).to_be_visible()
    assert "#" not in acme.url
    assert acme.evaluate("() => document.cookie") == ""
    look(acme, "bidder-waiting")

    # Round 1: Acme by keyboard, Bolt by sheet, Crow with a package on a phone. Each slips first.
    boss.get_by_label("Deadline").fill("2099-01-01T12:00")
    press(boss, "Open round 1")
    acme.get_by_label("Unit price for A").focus()
    acme.keyboard.type("100\n1,5\n100")
    acme.get_by_role("button", name="Submit my bid").press("Enter")
    wrong = acme.get_by_label("Unit price for B")
    expect(wrong).to_be_focused()
    expect(wrong).to_have_accessible_description(re.compile("'1,5' is not"))
    look(acme, "bidder-fault")
    wrong.fill("100")
    acme.reload()
    expect(acme.get_by_text("Changes not yet submitted")).to_be_visible()
    acme.get_by_role("button", name="Submit my bid").press("Enter")
    expect(acme.locator("#receipt")).to_be_focused()
    receipt = acme.locator("#receipt code").inner_text()

    upload_sheet(bolt, tmp_path, [90, "call us", 120])
    expect(bolt.locator("td.wrong")).to_contain_text("call us")
    look(bolt, "bidder-sheet-fault")
    upload_sheet(bolt, tmp_path, [90, 110, 120])
    expect(bolt.locator("#receipt")).to_contain_text("3 rows")

    for lot in "BC":
        crow.get_by_label(f"Pick {lot} for a package").check()
    press(crow, "Make a package of 2 lots")
    crow.keyboard.type("1950")
    look(crow, "bidder-package")
    press(crow, "Submit my bid")
    expect(crow.locator("#receipt")).to_contain_text("1 row")

    expect(boss.locator("#standing")).to_contain_text("3 of 3")
    expect(boss.locator("#standing")).to_contain_text("12:00 PM CST")
    press(boss, "Extend")
    expect(boss.locator("#standing")).to_contain_text("12:15 PM CST")
    look(boss, "overview-open")
    press(boss, "Close the round", sure=True)
    expect(boss.locator("#standing")).to_contain_text("2,850")

    # Round 2: Acme adds a tier, and the round closes because all are ready.
    press(boss, "Open round 2")
    expect(acme.get_by_text("Round 2 is open")).to_be_visible()
    press(acme, "Add a tier for A")
    acme.keyboard.type("6")
    acme.get_by_label("Unit price, tier 1").fill("80")
    look(acme, "bidder-tiers")
    tab(acme, "More")
    look(acme, "bidder-more")
    press(acme, "Submit my bid")
    expect(acme.locator("#receipt")).to_contain_text("round 2")
    expect(acme.locator("#feedback")).to_contain_text("Ranked first on")
    look(acme, "bidder-open")
    for page in (acme, bolt, crow):
        expect(page.get_by_text("Round 2 is open")).to_be_visible()
        press(page, "I am ready")
    expect(boss.locator("#standing")).to_contain_text("2,750")

    # Round 3: Bolt's first step is too small. Crow loses its link.
    press(boss, "Open round 3")
    expect(bolt.get_by_text("Round 3 is open")).to_be_visible()
    upload_sheet(bolt, tmp_path, [90, 109, 120])
    expect(bolt.locator("td.wrong")).to_contain_text("107.8")
    tab(bolt, "Lots")
    press(bolt, "Copy my earlier bids")
    expect(bolt.get_by_label("Unit price for B")).to_have_value("110")
    bolt.get_by_label("Unit price for B").fill("85")
    press(bolt, "Submit my bid")
    expect(bolt.locator("#receipt")).to_contain_text("round 3")
    press(boss, "Revoke the link of Crow", sure=True)
    expect(crow.get_by_text("Open your latest link again")).to_be_visible()
    crow.reload()
    look(crow, "refusal")
    press(boss, "Close the round", sure=True)
    expect(boss.locator("#standing")).to_contain_text("2,650")
    look(boss, "overview-closed")

    boss.get_by_role("link", name="Scenarios").click()
    press(boss, "Add a rule")
    boss.keyboard.type("One winner")
    boss.get_by_label("Measure, rule 1").select_option("winners")
    boss.get_by_label("Max, rule 1").fill("1")
    press(boss, "Compare")
    expect(boss.locator("#studies")).to_contain_text("2,800")
    look(boss, "scenarios")
    press(boss, "Adopt these rules", sure=True)
    expect(boss.locator("#standing")).to_contain_text("2,800")
    boss.get_by_role("link", name="Rules", exact=True).click()
    expect(boss.get_by_label("Name, rule 1")).to_have_value("One winner")
    look(boss, "rules")
    press(boss, "Remove rule 1")
    press(boss, "Save and clear again")
    expect(boss.locator("#standing")).to_contain_text("2,650")

    press(boss, "Publish the award", sure=True)
    book = openpyxl.load_workbook(download(boss, "Download the workbook", tmp_path / "a.xlsx"))
    assert any(2650 in row for sheet in book for row in sheet.values)
    assert "2,650" in download(boss, "Download the report", tmp_path / "r.html").read_text()
    log = download(boss, "Download the log", tmp_path / "log.jsonl")
    assert verify_log(log, receipts=[receipt]).faults == []
    look(boss, "overview-ended")
    expect(acme.get_by_text("Acme is awarded business on 2 lots.")).to_be_visible()
    look(acme, "bidder-notice")
    buyer.reload()
    expect(buyer.get_by_text("Your statement")).to_be_visible()
    expect(buyer.locator("main")).not_to_contain_text("Cary")
    look(buyer, "buyer")
    boss.get_by_role("link", name="Award", exact=True).click()
    expect(boss.get_by_text("Proven optimal")).to_be_visible()
    look(boss, "award")
    boss.get_by_role("link", name="All auctions").click()
    look(boss, "auctions")
    boss.get_by_role("button", name="Sign out").click()
    expect(boss.get_by_role("heading", name="Sign in")).to_be_visible()


def test_5000_lots_are_searched_and_prices_on_other_pages_are_sent(running, visit, expect):
    lots = [{"lot": f"L{n}", "destination": f"Town {n % 700} <b>"} for n in range(5000)]
    auction = Driver(running.client()).auction({"lots": lots}, "X")
    auction.open()
    page = visit(f"{running.url}/join#{auction.tokens['X']}")
    page.get_by_label("Unit price for L24", exact=True).focus()
    page.keyboard.type("24\n25")
    expect(page.get_by_text("26 to 50 of 5,000")).to_be_visible()
    page.get_by_label("Search the lots").fill("town 99 l4999")
    expect(page.get_by_role("cell", name="Town 99 <b>")).to_have_count(1)
    page.get_by_label("Unit price for L4999").fill("4999")
    press(page, "Submit my bid")
    expect(page.locator("#receipt")).to_contain_text("3 rows")
    assert auction.get("/bids", "X")["bids"] == [
        {"lot": f"L{n}", "price": n} for n in (24, 25, 4999)
    ]


def test_a_colleagues_newer_submission_is_not_replaced_unasked(running, visit, expect):
    auction = Driver(running.client()).auction(LOTS, "X")
    auction.open()
    page = visit(f"{running.url}/join#{auction.tokens['X']}")
    page.get_by_label("Unit price for A").fill("5")
    auction.bid("X", prices(B=7))
    expect(page.locator("#receipt")).to_be_visible()
    press(page, "Submit my bid")
    expect(page.locator("dialog")).to_contain_text("Another submission was stored")
    page.keyboard.press("Escape")
    assert auction.get("/bids", "X")["bids"] == prices(B=7)["bids"]
