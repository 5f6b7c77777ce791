"""The three flows in real Chromium. Set EVENHAND_SCREENSHOTS to a folder to keep pictures."""

import os
import shutil
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

from evenhand.examples import example
from tests.web.server import Server

ROOMS = ["Attic", "Garden room", "Box room"]
BIDS = {"Ann": [1150, 1100, 750], "Bo": [1000, 1250, 750], "Cy": [1050, 1050, 900]}
DESKTOP, PHONE = {"width": 1000, "height": 700}, {"width": 360, "height": 700}


@pytest.fixture(scope="module")
def browser():
    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None:
        stop = pytest.fail if os.environ.get("EVENHAND_REQUIRE_BROWSER") else pytest.skip
        stop("the browser tests need Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def visitor(browser, server):
    """Each call is another person's browser. None may hit a script error or another site."""
    contexts, faults = [], []

    def visit(address="/", **options):
        contexts.append(browser.new_context(base_url=server.url, viewport=DESKTOP, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(90_000)
        page.on("pageerror", faults.append)
        page.on(
            "console", lambda line: "Content Security" in line.text and faults.append(line.text)
        )
        page.on("request", lambda sent: sent.url.startswith(server.url) or faults.append(sent.url))
        page.on("request", lambda sent: sent.headers.get("referer") and faults.append(sent.headers))
        page.goto(address)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not faults


def look(page, name):
    """The page fits a phone, and every control has a name."""
    page.wait_for_load_state()
    for size in (PHONE, DESKTOP):
        page.set_viewport_size(size)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
        if folder := os.environ.get("EVENHAND_SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{name}-{size['width']}.png", full_page=True)
    unnamed = "all => all.filter(one => !one.labels.length && !one.ariaLabel).length"
    assert page.eval_on_selector_all("input, textarea, select", unnamed) == 0


def new_house(page, mode):
    page.get_by_role("link", name="Split the rent").click()
    page.get_by_label("Rooms").fill("\n".join(ROOMS))
    page.get_by_label("People").fill("\n".join(BIDS))
    page.get_by_label("Rent for the whole home").fill("3,000")
    page.get_by_label(mode).check()
    look(page, "new-house")
    page.get_by_role("button", name="Continue").click()


def test_three_housemates_bid_in_private_across_a_restart(visitor, server):
    organiser = visitor()
    look(organiser, "home")
    new_house(organiser, "Send each person a private link")
    links = {name: organiser.get_by_label(f"Link for {name}").input_value() for name in BIDS}
    pages = {name: visitor(link) for name, link in links.items()}
    for name, page in pages.items():
        for room, bid in zip(ROOMS[:2], BIDS[name], strict=False):
            page.get_by_label(room).fill(str(bid))
        expect(page.locator("output")).to_have_text(f"{BIDS[name][2]} left to allot")
        look(page, "bid")
        page.get_by_role("button", name="Balance").click()
        expect(page.locator("output")).to_have_text("That adds up to the rent")
        page.get_by_label("Budget").fill("1777")
        page.keyboard.press("Enter")
        page.wait_for_url(lambda url, name=name: url != links[name])
        if name == "Bo":
            expect(page.get_by_role("status").first).to_contain_text("Still to bid: Cy")
            server.crash_and_restart()
            organiser.reload()
            expect(organiser.get_by_text("Has bid")).to_have_count(2)
            look(organiser, "invitations")
    for (name, page), room, rent in zip(
        pages.items(), ROOMS, ("1,050", "1,150", "800"), strict=True
    ):
        page.goto(links[name])
        expect(page.locator("h1")).to_have_text(f"{name}, you get {room} for {rent}.00")
        expect(page.get_by_text("no other room is a better deal")).to_be_visible()
    look(pages["Ann"], "division")
    organiser.goto(links["Bo"])
    expect(organiser.get_by_text("No one would swap")).to_be_visible()
    assert not any(secret in organiser.content() for secret in ("1,250", "1250", "1777"))
    organiser.go_back()
    organiser.get_by_text("Delete this house").click()
    organiser.get_by_role("button", name="Delete for good").click()
    organiser.wait_for_url(server.url + "/")
    assert pages["Ann"].reload().status == 404
    assert not any(link[-20:] in server.log.read_text() for link in links.values())


def test_one_table_without_javascript(visitor):
    page = visitor(java_script_enabled=False)
    new_house(page, "Type everyone's bids here")
    for name, bids in BIDS.items():
        for room, bid in zip(ROOMS, bids, strict=True):
            page.get_by_role("group", name=name).get_by_label(room).fill(
                str(bid + 10 * (name == "Bo"))
            )
    page.get_by_role("button", name="Split the rent").click()
    expect(page.get_by_role("alert")).to_contain_text("add up to 3030")
    look(page, "table")
    page.get_by_role("button", name="Balance").click()
    expect(page.get_by_role("group", name="Bo").get_by_label("Attic")).to_have_value("1000")
    page.get_by_role("button", name="Split the rent").click()
    expect(page.get_by_role("row", name="Bo Garden room 1,150.00")).to_be_visible()


def test_arrivals_by_keyboard_in_japanese_across_a_restart(visitor, server):
    page = visitor("/arrivals", locale="ja-JP")
    page.get_by_label("受け取る人").fill("シェルター\n学校\n<b>食堂</b>")
    look(page, "new-ledger")
    page.get_by_role("button", name="台帳を作る").press("Enter")
    for number, line in enumerate(example("donations.csv").decode().splitlines()[1:7], 1):
        expect(page.get_by_label("品名")).to_be_focused()
        for cell in line.split(","):
            page.keyboard.type(cell)
            page.keyboard.press("Tab")
        page.keyboard.press("Enter")
        page.wait_for_url(f"**?item={number}")
        if number == 1:
            expect(page.get_by_role("status")).to_have_text("riceの行き先は<b>食堂</b>です。")
            server.crash_and_restart()
            page.reload()
    expect(page.locator(".chart polyline")).to_have_count(3)
    look(page, "ledger")
    page.get_by_role("link", name="English").click()
    expect(page.get_by_role("row", name="1 rice")).to_contain_text("食堂")


def test_a_market_from_an_example_and_from_an_upload(visitor, server, tmp_path):
    page = visitor("/market")
    look(page, "new-market")
    page.get_by_role("button", name="Equipment in a shared studio").click()
    page.get_by_text("Confirmed by a separate checker").wait_for()
    look(page, "market")
    page.goto("/market")
    upload = {"name": "papers.csv", "mimeType": "text/csv", "buffer": example("papers.csv")}
    page.get_by_label("Your file").set_input_files(upload)
    page.get_by_role("button", name="Clear the market").click()
    page.get_by_text("The total value is 42").wait_for()
    server.crash_and_restart()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the spreadsheet").click()
    download.value.save_as(tmp_path / "allocation.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "allocation.xlsx").active.values)
    assert rows[0] == ("bidder", "item", "price")
    assert ("Cy", "Voting") in [row[:2] for row in rows]
