"""Typos, latecomers and second thoughts."""

import re

import httpx
import pytest
from playwright.sync_api import expect

from tests.web.browser.phone import (
    choose,
    fill,
    follow,
    links,
    look,
    press,
    send,
    spreadsheet,
    table,
    unfold,
)

HOUSE = {"items": ["Attic", "Garden", "Box"], "people": ["Ann", "Bo", "Cy"], "total": "€3000"}
BIDS = [[1150, 1100, 750], [1000, 1250, 750], [1050, 1050, 900]]
CLUBS = {
    "items": [{"name": name, "places": 2} for name in ("Art", "Chess", "Drama")],
    "people": ["Ann", "Bo", "Cy", "Di", "Ed"],
}
ORDERS = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1]]


@pytest.fixture
def made(server):
    """Makes a division through the API. Gives its page, and each person's own or invitation."""

    def make(kind, terms, answers=(), close=False):
        with httpx.Client(
            base_url=f"{server.url}/api/divisions/", trust_env=False, timeout=120
        ) as api:
            start = api.post(
                f"{server.url}/api/divisions", json={"kind": kind, "terms": terms}
            ).json()
            tokens = [start["shared"] or person["link"] for person in start["people"]]
            pages = [api.get(token).json()["page"] for token in tokens]
            for k, answer in enumerate(answers):
                body = {"answer": answer, "version": 1, "person": k}
                pages[k] = api.put(f"{tokens[k]}/answer", json=body).json()["page"]
            if close:
                api.post(f"{start['token']}/close", json={"revision": 0}).raise_for_status()
        return start["page"], pages

    return make


def house(made, count=3, budgets=(None,) * 3, **terms):
    answers = [{"bids": bids, "budget": most} for bids, most in zip(BIDS, budgets, strict=True)]
    return made("rent", HOUSE | terms, answers[:count])


def clubs(made, **terms):
    return made("choices", CLUBS | terms, [{"order": order} for order in ORDERS], close=True)


def bid(page, bids):
    fill(page, dict(zip(HOUSE["items"], bids, strict=True)))


def changes(page):
    rows = page.locator("#draft tbody tr").all_inner_texts()
    return [tuple(row.split("\t")) for row in rows]


def test_a_number_after_a_name_is_a_limit_or_a_question(visitor):
    page = visitor("/choices")
    table(page, "Options", "Pottery 3", "Drama, max 12", "将棋：15名")
    page.get_by_role("textbox", name="Names: Name 1").evaluate(
        """(cell) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", "Ann\\t7A\\nBo\\t7B\\nCy\\t7A\\nDi\\t7B\\n");
            cell.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }"""
    )
    press(page, "Continue")
    look(page, "choices-question")
    page.get_by_role("group", name='number in "Pottery 3"').get_by_label("Places").check()
    press(page, "Continue")
    for row in ("Pottery 3 places", "Drama 12 places", "将棋 15 places"):
        expect(page.get_by_role("row", name=row)).to_be_visible()
    expect(page.get_by_text("Ann (7A), Bo (7B), Cy (7A), Di (7B)")).to_be_visible()
    look(page, "choices-check")


def test_shares_are_read_as_they_were_meant(visitor):
    page = visitor("/belongings")
    table(page, "Items", "Piano")
    table(page, "People", "Ann 2", "Bo", "Cy")
    press(page, "Continue")
    page.get_by_role("radio", name="Share").check()
    press(page, "Continue")
    expect(page.get_by_text("Ann 50%, Bo 25%, Cy 25%")).to_be_visible()
    press(page, "Go back and change it")
    table(page, "People", ("Ann", "25"), ("Bo", "50%"), ("Cy", "25"))
    press(page, "Continue")
    expect(page.get_by_text("Ann 25%, Bo 50%, Cy 25%")).to_be_visible()


def test_a_rent_is_read_as_it_was_meant_and_back_keeps_the_set_up(visitor):
    page = visitor("/rent")
    table(page, "Rooms", "Attic", "Box")
    table(page, "People", "Ann", "Bo")
    for typed, shown in (("€3.000", "€3,000"), ("3k", "3,000")):
        fill(page, {"whole home": typed})
        press(page, "Continue")
        page.reload()
        expect(page.get_by_role("heading", name=f"A rent of {shown}", exact=True)).to_be_visible()
        page.go_back()
        expect(page.get_by_role("textbox", name="Rooms: Name 2")).to_have_value("Box")


def test_a_name_and_a_bid_are_mended_after_the_result_is_out(visitor, made):
    path, own = house(made)
    organiser, bo = visitor(path), visitor(own[1])
    follow(organiser, "Change the terms")
    table(organiser, "People", "Anne")
    table(organiser, "Rooms", "Loft")
    look(organiser, "rent-edit")
    press(organiser, "See what changes")
    expect(organiser.locator("#draft")).to_contain_text("Nobody's result changes.")
    bo.reload()
    expect(bo.get_by_role("row", name="Ann Attic €1,050")).to_be_visible()
    press(organiser, "Publish")

    unfold(organiser, "Answers and links")
    organiser.get_by_label("Mend… Bo").click()
    look(organiser, "rent-mend")
    press(organiser, "Let Bo answer")
    bo.reload()
    expect(bo.get_by_role("row", name="Anne Loft €1,050")).to_be_visible()
    follow(bo, "Answer now")
    fill(bo, {"Loft": 1400, "Garden": 850})
    send(bo)
    expect(bo.get_by_text("is with the organiser")).to_be_visible()
    organiser.reload()
    assert [row[0] for row in changes(organiser)] == ["Anne", "Bo", "Cy"]
    assert "1,400" not in organiser.content()
    look(organiser, "rent-draft")
    press(organiser, "Publish")
    bo.reload()
    expect(bo.locator("h1")).to_contain_text("Bo, you get Loft")
    expect(bo.get_by_text("Before, you had: Garden (€1,150.00)")).to_be_visible()
    look(bo, "rent-changed")


def test_pupils_are_moved_added_and_removed_and_the_teacher_goes_back(visitor, made):
    path, own = clubs(made)
    teacher = visitor(path)
    first = spreadsheet(teacher, "to hand out")
    unfold(teacher, "Move someone")
    choose(teacher.locator("#pair"), {"Name": "Ed", "Option": "Art"})
    press(teacher, "Move them there")
    assert changes(teacher) == [("Bo", "Art", "Drama"), ("Ed", "Drama", "Art")]
    assert spreadsheet(teacher, "sheet of changes")[1:] == changes(teacher)
    look(teacher, "choices-draft")
    press(teacher, "Publish")
    expect(visitor(own[1]).get_by_text("Your own result has changed.")).to_be_visible()

    follow(teacher, "Change the terms")
    table(teacher, "Names", "Ann", "Bo", "", "Di", "Ed", "Flo")
    press(teacher, "See what changes")
    assert {row[0] for row in changes(teacher)} == {"Cy", "Flo"}
    press(teacher, "Publish")
    late = visitor(teacher.get_by_role("textbox", name="The link for everyone").input_value())
    follow(late, "Answer now")
    choose(late, {"Your name": "Flo", "First choice": "Drama"})
    send(late)
    teacher.reload()
    expect(teacher.locator("#draft")).to_contain_text("New answers: Flo.")
    press(teacher, "Publish")
    late.reload()
    expect(late.locator("h1")).to_have_text("Flo, you get Drama")

    unfold(teacher, "Versions")
    follow(teacher, "Version 1")
    look(teacher, "choices-version")
    press(teacher, "Go back to this version")
    press(teacher, "Publish")
    assert spreadsheet(teacher, "to hand out") == first


def test_rounding_that_breaks_a_budget_is_explained_beside_its_control(visitor, made):
    path, _ = house(made, budgets=(1050, 1150, 850), unit=100)
    page = visitor(path)
    expect(page.get_by_role("status").first).to_contain_text("not in multiples of 100")
    expect(page.get_by_role("status").first).to_contain_text("“Round rents to”")
    look(page, "rent-rounding")
    fill(page, {"Round rents to": 50})
    press(page, "See what changes")
    press(page, "Publish")
    expect(page.get_by_role("row", name="Ann Attic €1,050")).to_be_visible()


@pytest.mark.parametrize("scripts", [True, False])
def test_back_gives_the_numbers_and_after_sending_the_result(visitor, made, scripts):
    page = visitor(house(made, 2)[1][2], java_script_enabled=scripts)
    bid(page, BIDS[2])
    press(page, "Check my answer")
    page.reload()
    page.go_back()
    expect(page.get_by_role("textbox", name="Box")).to_have_value("900")
    send(page)
    for _ in range(2):
        page.go_back()
        expect(page.locator("h1")).to_contain_text("Cy, you get Box")


def test_a_change_that_comes_after_the_last_answer_is_too_late(visitor, made):
    _, pages = house(made, 2)
    ann, bo, cy = (
        visitor(page) for page in (f"{pages[0]}?editing=1", f"{pages[1]}?editing=1", pages[2])
    )
    for page in (ann, bo, cy):
        bid(page, BIDS[2])
    press(bo, "Check my answer")
    send(cy)
    for page, button in ((ann, "Check my answer"), (bo, "Send")):
        press(page, button)
        expect(page.get_by_role("alert")).to_contain_text("Too late")
        expect(page.locator("h1")).to_contain_text("you get")


def test_a_stale_clear_wipes_no_new_bid(visitor, made):
    path, own = house(made, budgets=(900,) * 3)
    stale, fresh = visitor(path), visitor(path)
    press(fresh, "Clear all answers")
    ann = visitor(own[0])
    bid(ann, BIDS[0])
    send(ann)
    press(stale, "Clear all answers")
    expect(stale.get_by_role("alert")).to_contain_text("nothing was changed")
    expect(stale.get_by_role("status").first).to_contain_text("1 of 3 answered")


def test_after_an_answer_in_anothers_name_is_cleared_both_answer_as_themselves(visitor, made):
    path, pages = made("choices", CLUBS)
    joker, ann = visitor(pages[0]), visitor(pages[0])
    choose(joker, {"Your name": "Ann", "First choice": "Art"})
    send(joker)
    teacher = visitor(path)
    teacher.get_by_label("Mend… Ann").click()
    press(teacher, "Clear Ann's answer")
    for page, name in ((joker, "Bo"), (ann, "Ann")):
        expect(page.get_by_label("Your name")).to_be_visible()
        choose(page, {"Your name": name, "First choice": "Chess"})
        send(page)
        expect(page.locator("h1")).to_contain_text(f"Thank you, {name}")


def test_personal_links_are_printed_and_the_handout_shows_no_choice(visitor, made):
    path, _ = clubs(made, personal=True)
    teacher = visitor(path)
    assert spreadsheet(teacher, "for yourself")[:2] == [
        ("Name", "Option", "Which choice"),
        ("Ann", "Art", 1),
    ]
    assert spreadsheet(teacher, "to hand out")[:2] == [("Name", "Option"), ("Ann", "Art")]
    unfold(teacher, "Answers and links")
    link = links(teacher, ["Ann"])["Ann"]
    assert re.search(f"Ann,,{link}", teacher.request.get(f"{path}/links.csv").text())
    follow(teacher, "Sheet of QR codes")
    expect(teacher.get_by_role("img", name="QR code for")).to_have_count(5)
    expect(teacher.get_by_text(link)).to_be_visible()
    look(teacher, "choices-codes")


def test_the_footer_leads_to_a_page_about_the_api(visitor):
    page = visitor()
    follow(page, "API")
    unfold(page, "POST /api/divisions")
    expect(page.get_by_text("For an upload:")).to_be_visible()
    look(page, "docs")
