"""Reviewers, a form's export and a market, each from the home page to its answer."""

from playwright.sync_api import expect

from evenhand.examples import example
from tests.web.browser.phone import (
    choose,
    fill,
    follow,
    look,
    press,
    spreadsheet,
    table,
    unfold,
    upload,
)

FORM = b"""Timestamp,Name,1st choice,2nd choice
2026/09/01 9:00:01,Ann,Pottery,Chess
2026/09/01 9:02:11,Bo,Pottery,Drama
2026/09/01 9:05:41,Cy,Chess,Pottery
"""


SUBMISSIONS = b"""#,Title,Authors,Pages
1,Fair rents,Ann,12
2,Cake cutting,Bo,9
3,Kidney swaps,Cy,14
4,Voting,Di,11
"""


def pairs(page):
    return {row[:2] for row in spreadsheet(page, "for yourself")[1:]}


def chair(visitor):
    page = visitor()
    press(page, "Try an example: Assign reviewers")
    return page


def test_a_chair_checks_the_reading_compares_and_forbids_a_pair(visitor):
    page = visitor()
    follow(page, "Assign reviewers")
    upload(page, "bids.csv", example("bids.csv"))
    fill(page, {"Reviews for each paper": 2})
    look(page, "reviewers-new")
    press(page, "Continue")
    expect(page.get_by_label("maybe", exact=True)).to_have_value("2")
    look(page, "reviewers-question")
    page.locator(".question [type=radio]").first.check()
    press(page, "Continue")
    expect(page.get_by_text("Read 6 people")).to_be_visible()
    expect(page.get_by_label("What Auctions holds")).to_be_visible()
    look(page, "reviewers-reading")
    press(page, "Assign reviewers")
    expect(page.get_by_role("heading", name="16 reviews for 8 papers")).to_be_visible()
    look(page, "reviewers-result")

    unfold(page, "Compare objectives")
    press(page, "Compare")
    look(page, "reviewers-compare")
    press(page, "Use this: Fair to papers")
    press(page, "Publish")
    person, paper = min(pairs(page))
    unfold(page, "Fix or forbid a pair")
    choose(page.locator("#pair"), {"Reviewer": person, "Paper": paper})
    press(page, "Forbid it")
    press(page, "Publish")
    assert (person, paper) not in pairs(page)


def test_undoing_a_drop_out_or_running_again_gives_the_earlier_assignment(visitor):
    page = chair(visitor)
    before = pairs(page)
    unfold(page, "Someone has dropped out")
    choose(page, {"Who has dropped out?": "Flo"})
    press(page, "Reassign")
    look(page, "reviewers-drop-out")
    press(page, "Publish")
    assert before - pairs(page) == {pair for pair in before if pair[0] == "Flo"}
    press(page, "Undo")
    press(page, "Publish")
    assert pairs(page) == before
    follow(page, "Change a setting")
    press(page, "Run again")
    expect(page.get_by_text("Nothing was altered")).to_be_visible()
    assert pairs(page) == before


def test_loads_that_are_too_high_get_the_librarys_arithmetic_beside_their_control(visitor):
    page = chair(visitor)
    follow(page, "Change a setting")
    fill(page, {"Papers for each reviewer": "5-6"})
    press(page, "Run again")
    expect(page.get_by_role("alert")).to_contain_text("30")
    expect(page.get_by_role("alert")).to_contain_text("16")
    expect(page.get_by_label("Papers for each reviewer")).to_have_attribute("aria-invalid", "true")
    look(page, "reviewers-impossible")
    fill(page, {"Papers for each reviewer": "2-4"})
    press(page, "Run again")
    expect(page.locator("#draft")).to_contain_text("Nobody's result changes.")


def test_a_bad_file_is_replaced_and_the_settings_stay(visitor):
    page = visitor("/reviewers")
    upload(page, "scan.pdf", b"%PDF-1.4\n\x00\x01")
    fill(page, {"Reviews for each paper": 1, "Papers for each reviewer": "1-2"})
    press(page, "Continue")
    expect(page.get_by_role("alert")).to_contain_text("PDF")
    upload(page, "bids.csv", b"who,a,b\nAnn,10,1O\nBo,7,5\n")
    press(page, "Continue")
    expect(page.locator("#typed")).to_contain_text("1O")
    look(page, "reviewers-typo")
    upload(page, "bids.csv", b"who,a,b\nAnn,10,20\nBo,7,5\n")
    press(page, "Continue")
    expect(page.get_by_label("Papers for each reviewer")).to_have_value("1-2")
    unfold(page, "More settings")
    upload(page, "conflicts.csv", b"reviewer,paper\nAnn,b\n", "File of conflicts")
    press(page, "Assign reviewers")
    assert pairs(page) == {("Ann", "a"), ("Bo", "b")}


def test_a_list_of_submissions_is_not_taken_for_bids(visitor):
    page = visitor("/reviewers")
    upload(page, "submissions.csv", SUBMISSIONS)
    press(page, "Continue")
    expect(page.locator(".question, [role=alert]").first).to_be_visible()
    expect(page.get_by_role("button", name="Assign reviewers")).to_have_count(0)


def test_a_teacher_uploads_a_forms_export(visitor):
    page = visitor()
    follow(page, "Give out choices")
    follow(page, "Upload its export")
    upload(page, "clubs.csv", FORM)
    table(
        page, "Options with other places", *((x, 1) for x in ("Pottery", "Chess", "Drama", "Choir"))
    )
    table(page, "Class list", "Ann", "Bo", "Cy", "Di")
    look(page, "survey-new")
    press(page, "Continue")
    press(page, "Give out the places")
    look(page, "survey-result")
    assert pairs(page) == {("Ann", "Pottery"), ("Bo", "Drama"), ("Cy", "Chess"), ("Di", "Choir")}


def test_a_market_asks_its_question_as_a_control(visitor):
    page = visitor(locale="ja-JP")
    follow(page, "入札で割り当てる")
    upload(page, "ticks.csv", b"who,a,b,c\nAnn,X,,\nBo,X,X,\nCy,,X,X\n", "ファイル")
    press(page, "次へ")
    page.locator(".question [type=radio]").first.check()
    look(page, "market-question-ja")
    press(page, "English")
    press(page, "Continue")
    press(page, "Clear the market")
    expect(page.locator(".figures dd")).to_have_text("3")
    look(page, "market-result")
    assert spreadsheet(page, "for yourself")[0] == ("Bidder", "Item", "Price")


def test_the_example_of_arrivals_is_one_tap_away(visitor):
    page = visitor()
    press(page, "Try an example: Share arrivals")
    expect(page.get_by_role("status").first).to_contain_text("Bread goes to")
    look(page, "example-arrivals")
