"""What a person does with a page, and what every page must pass."""

import io
import os
from pathlib import Path

import openpyxl
from axe_playwright_python.sync_playwright import Axe

PHONE = {"width": 360, "height": 700}
#: Axe would fetch the style sheets again, which the pages' security policy reports.
_AXE = f"""{Axe().axe_script};
axe.run({{resultTypes: ["violations"], preload: false}}).then((found) => found.violations)"""


def look(page, name):
    """The page fits a phone, and axe-core has no serious finding."""
    page.wait_for_load_state()
    if folder := os.environ.get("EVENHAND_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    # Chromium's own protocol keeps the compiled script, so this takes a third of evaluate's time.
    session = page.context.new_cdp_session(page)
    call = {"expression": _AXE, "awaitPromise": True, "returnByValue": True}
    findings = session.send("Runtime.evaluate", call)["result"]["value"]
    session.detach()
    serious = [one for one in findings if one["impact"] in ("serious", "critical")]
    assert [(one["id"], one["nodes"][0]["html"]) for one in serious] == []


def press(page, name):
    """Tap a button that sends a form, and wait for the next page."""
    with page.expect_navigation():
        page.get_by_role("button", name=name).first.click()


def follow(page, name):
    with page.expect_navigation():
        page.get_by_role("link", name=name).click()


def unfold(page, text):
    page.locator("summary", has_text=text).first.click()


def fill(page, fields):
    for label, text in fields.items():
        page.get_by_role("textbox", name=label).or_(
            page.get_by_role("combobox", name=label)
        ).first.fill(str(text))


def table(page, label, *rows):
    """Type into a set-up table. A row is a name, or a name and the cell beside it."""
    cells = page.get_by_role("group", name=label).first.locator("tbody tr")
    for k, row in enumerate(rows):
        for column, text in enumerate([row] if isinstance(row, str) else row):
            cells.nth(k).get_by_role("textbox").nth(column).fill(str(text))


def choose(page, fields):
    for label, text in fields.items():
        field = page.get_by_role("combobox", name=label).first
        field.select_option(field.get_by_text(text).first.get_attribute("value"))


def send(page):
    press(page, "Check my answer")
    press(page, "Send")


def links(organiser, names):
    return {x: organiser.get_by_role("textbox", name=f"Link for {x}").input_value() for x in names}


def upload(page, name, content, label="Your file"):
    page.get_by_label(label).first.set_input_files(
        {"name": name, "mimeType": "text/csv", "buffer": content}
    )


def spreadsheet(page, name="Download spreadsheet"):
    """The rows of the first sheet of the page's download."""
    with page.expect_download() as download:
        page.get_by_role("link", name=name).click()
    content = io.BytesIO(download.value.path().read_bytes())
    return list(openpyxl.load_workbook(content).worksheets[0].values)
