"""A food bank's daily work, on two phones."""

import datetime
import io

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.web.browser.phone import fill, follow, look, press, unfold

YEAR = datetime.date.today().year - 1


def start(visitor, lines="North\nSouth\nEast", **options):
    page = visitor("/arrivals", **options)
    page.locator("[name=name]").fill("Town food bank")
    for k, line in enumerate(lines.splitlines()):
        page.locator(f'[name="agents.{k}.name"]').fill(line)
    with page.expect_navigation():
        page.locator("[name=name]").press("Enter")
    return page


def enter(page, item, amount, date=None):
    page.locator("[name=item]").fill(item)
    page.locator("[name=amount]").fill(amount)
    if date:
        page.locator("[name=date]").evaluate("(field) => field.closest('details').open = true")
        page.locator("[name=date]").fill(date)


def record(page, item, amount, date=None):
    enter(page, item, amount, date)
    with page.expect_navigation():
        page.locator("#typed > button").click()
    return page.get_by_role("status").first


def send_twice(page, button):
    """The first tap reaches the server, and the browser shows the answer to the second."""

    def twice(route):
        assert route.fetch(max_redirects=0).status == 303
        route.continue_()

    page.route("**/arrivals/**", twice, times=1)
    press(page, button)


def totals(page):
    rows = page.locator("#totals tbody tr").all_inner_texts()
    return [" ".join(row.split()) for row in rows]


def test_a_months_download_is_that_month_in_the_pages_language(visitor):
    page = start(visitor, locale="ja-JP")
    record(page, "Rice", "10 kg", f"{YEAR}-10-30")
    record(page, "Ham", "400", f"{YEAR}-11-02")
    page.locator("[name=amended]").fill("40")
    press(page, "量を保存する")
    page.locator("[name=month]").select_option(f"{YEAR}-11")
    press(page, "表示")
    look(page, "arrivals-month")
    with page.expect_download() as download:
        page.get_by_role("link", name=f"{YEAR}-11 の表をダウンロード").click()
    assert download.value.suggested_filename == f"donations-{YEAR}-11.xlsx"
    book = openpyxl.load_workbook(io.BytesIO(download.value.path().read_bytes()))
    sums, donations, corrections, summary = (list(sheet.values) for sheet in book)
    assert sums[-1][1:3] == (1, 40)
    assert [row[1:5] for row in donations] == [
        ("日付", "品名", "受け取り手", "価値（kg）"),
        (f"{YEAR}-11-02", "Ham", "South", 40),
    ]
    assert len(corrections) == 2 and "400" in corrections[1][2]
    assert "Town food bank" in summary[0][0] and f"{YEAR}-11" in summary[0][0]


def test_undo_on_a_page_that_is_out_of_date_says_what_is_true(visitor):
    first = start(visitor)
    expect(record(first, "Ham", "5")).to_contain_text("Ham goes to North.")
    second = visitor(first.url)
    unfold(second, "Give it to someone else")
    press(second, "East")
    press(first, "Undo")
    expect(first.get_by_role("alert")).to_contain_text("was moved from North to East")
    expect(first.get_by_role("status").first).to_contain_text("Ham goes to East.")
    assert totals(first) == ["North 0 0", "South 0 0", "East 1 5"]
    look(first, "arrivals-overtaken")
    second.go_back()
    second.reload()
    expect(second.get_by_role("status").first).to_contain_text("Ham goes to East.")
    press(first, "Undo")
    expect(first.get_by_role("status").first).to_contain_text("taken out of the totals")
    assert totals(first) == ["North 0 0", "South 0 0", "East 0 0"]


def test_a_double_tap_keeps_the_warning_and_a_slip_is_mended_in_place(visitor):
    page = start(visitor)
    record(page, "Rice", "30 kg")
    enter(page, "Pasta", "4000", f"{YEAR}-04-13")
    send_twice(page, "Decide and record")
    status = page.get_by_role("status").first
    for words in ("Pasta goes to South.", "far above all earlier", "counts once"):
        expect(status).to_contain_text(words)
    look(page, "arrivals-decided")
    fill(page, {"The right amount": 40})
    press(page, "Save the amount")
    for words in ("Pasta goes to South.", f"40 kg · {YEAR}-04-13"):
        expect(status).to_contain_text(words)
    expect(status).not_to_contain_text("far above")
    expect(page.locator("#list")).to_contain_text("it is worth 40, and not 4,000")
    assert totals(page) == ["North 1 30", "South 1 40", "East 0 0"]


def test_two_lots_of_bread_are_two_donations_even_after_back(visitor):
    page = start(visitor)
    record(page, "Bread", "5")
    record(page, "Bread", "5")
    page.go_back()
    record(page, "Bread", "6")
    assert totals(page) == ["North 1 5", "South 1 5", "East 1 6"]


def test_a_refusal_names_the_next_fairest_and_a_rule_is_stated_once(visitor):
    page = start(visitor, "North\nSouth\nEast\nWest")
    follow(page, "Names, shares and rules")
    page.get_by_label("More columns").check()
    page.get_by_label("No fridge 2").check()
    look(page, "arrivals-settings")
    press(page, "Save")
    page.get_by_label("Chilled").check()
    expect(record(page, "Milk", "8")).to_contain_text("Milk goes to North.")
    send_twice(page, "North turned it down")
    expect(page.get_by_role("status").first).to_contain_text("East is the next fairest")
    assert page.locator("[name=other]").all_text_contents() == ["West"]


def test_shares_are_read_from_names_and_can_be_changed(visitor):
    page = start(visitor, "North, 120 families\nSuoth, 80 families")
    expect(page.get_by_role("heading", name="Town food bank")).to_be_visible()
    unfold(page, "Someone joins or leaves")
    fill(page, {"Who joins?": "Lakeside, 2"})
    send_twice(page, "Add")
    expect(page.get_by_role("status").first).to_contain_text(
        "Lakeside is a receiver, with a share of 2."
    )
    assert totals(page) == ["North 120 0 0", "Suoth 80 0 0", "Lakeside 2 0 0"]
    stale = visitor(page.url.partition("?")[0] + "/settings")
    follow(page, "Change the shares")
    page.locator('[name="agents.1.name"]').fill("South")
    page.locator('[name="agents.2.share"]').fill("20")
    send_twice(page, "Save")
    assert totals(page) == ["North 120 0 0", "South 80 0 0", "Lakeside 20 0 0"]
    press(stale, "Save")
    expect(stale.get_by_role("alert")).to_contain_text("nothing was changed")
    expect(stale.locator('[name="agents.1.name"]')).to_have_value("South")


def test_receivers_join_and_leave_and_each_has_their_own_values(visitor):
    page = start(visitor, "Shelter, 2\nSchool")
    fill(page, {"Item": "Milk", "Shelter": 9, "School": 4})
    page.get_by_label("Cannot take: Shelter").check()
    press(page, "Decide and record")
    expect(page.get_by_role("status").first).to_contain_text("Milk goes to School.")
    unfold(page, "Someone joins or leaves")
    fill(page, {"Who joins?": "Pantry 2"})
    press(page, "Add")
    look(page, "arrivals-members")
    page.get_by_label("Part of the name").check()
    press(page, "Add")
    unfold(page, "Someone joins or leaves")
    page.get_by_label("Who leaves?").select_option("School")
    press(page, "Mark as left")
    assert totals(page) == ["Shelter 2 0 0", "School Left 1 1 4", "Pantry 2 1 0 0"]
    expect(page.get_by_role("textbox", name="School")).to_have_count(0)
    expect(page.locator(".chart polyline")).to_have_count(3)


def test_a_donation_has_the_phones_date(visitor):
    page = start(visitor, timezone_id="Asia/Tokyo")
    page.clock.set_fixed_time(f"{YEAR}-11-30T22:00:00Z")
    expect(record(page, "Rice", "5")).to_contain_text(f"{YEAR}-12-01")


@pytest.mark.parametrize("year", ["0026", YEAR + 37])
def test_a_strange_year_is_asked_about(visitor, year):
    page = start(visitor)
    record(page, "Rice", "5", f"{year}-03-01")
    expect(page.get_by_role("alert")).to_contain_text("a long way from today")
    assert totals(page)[0] == "North 0 0"
    page.get_by_label(f"{year}-03-01 is right").check()
    press(page, "Decide and record")
    assert totals(page)[0] == "North 1 5"
