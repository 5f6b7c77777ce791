"""Rent, belongings and choices, each from the home page to its answer."""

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

ROOMS = ["Attic", "Garden room", "Box room"]
BIDS = {"Ann": [1150, 1100, 750], "Bo": [1000, 1250, 750], "Cy": [1050, 1050, 900]}


def new_house(page, mode):
    follow(page, "Split the rent")
    table(page, "Rooms", *ROOMS)
    table(page, "People", *BIDS)
    fill(page, {"whole home": "€3,000"})
    page.get_by_label(mode).check()


def test_housemates_bid_in_private_across_a_restart(visitor, server):
    organiser = visitor()
    look(organiser, "home")
    new_house(organiser, "Send each person a private link")
    look(organiser, "rent-new")
    press(organiser, "Continue")
    look(organiser, "rent-check")
    press(organiser, "Start the bidding")
    invitations = links(organiser, BIDS)
    pages = {name: visitor(link) for name, link in invitations.items()}
    ann, bo, cy = pages.values()

    ann.get_by_label("Slider for Attic").fill("1150")
    ann.get_by_label("Slider for Garden room").fill("1100")
    expect(ann.get_by_role("textbox", name="Box room")).to_have_value("750")
    fill(ann, {"Budget": 1777})
    look(ann, "rent-bid")
    press(ann, "Check my answer")
    expect(ann.get_by_text("€400.00 more for Attic than for Box room")).to_be_visible()
    look(ann, "rent-review")
    ann.get_by_role("button", name="Send").dblclick()
    expect(ann.locator("h1")).to_contain_text("Thank you, Ann")
    look(ann, "rent-waiting")

    fill(bo, {"Attic": 999.5})
    expect(bo.locator("output")).to_have_text("€2,000.50 left to share out")
    fill(bo, {"Attic": 1000, "Garden room": 1250})
    expect(bo.locator("output")).to_have_text("€750 left to share out")
    press(bo, "Balance")
    send(bo)
    server.crash_and_restart()
    expect(organiser.get_by_role("status").first).to_contain_text("Still to answer: Cy.")
    unfold(organiser, "Show QR code")
    look(organiser, "rent-invitations")

    fill(cy, dict(zip(ROOMS, BIDS["Cy"], strict=True)))
    send(cy)
    rents = ("1,050", "1,150", "800")
    for (name, page), room, rent in zip(pages.items(), ROOMS, rents, strict=True):
        expect(page.locator("h1")).to_have_text(f"{name}, you get {room} for €{rent}.00")
    ann.goto(invitations["Ann"])
    expect(ann.get_by_text("you come out €100.00 ahead")).to_be_visible()
    look(ann, "rent-result")
    assert spreadsheet(ann)[1:] == [
        ("Ann", "Attic", 1050),
        ("Bo", ROOMS[1], 1150),
        ("Cy", ROOMS[2], 800),
    ]
    ann.emulate_media(media="print")
    expect(ann.get_by_role("row", name="Bo Garden room")).to_be_visible()
    expect(ann.get_by_label("Keep this link")).to_be_hidden()

    expect(organiser.get_by_text("No one would swap")).to_be_visible()
    unfold(organiser, "Delete this round")
    press(organiser, "Delete for good")
    assert ann.reload().status == 404
    assert not any(link[-20:] in server.log.read_text() for link in invitations.values())


def test_one_table_without_scripts(visitor):
    page = visitor(java_script_enabled=False)
    new_house(page, "Type everyone's bids here")
    press(page, "More rows")
    expect(page.get_by_role("textbox", name="People: Name 4")).to_be_visible()
    press(page, "Continue")
    press(page, "Start the bidding")
    for name, bids in BIDS.items():
        typed = [bid + 10 * (name == "Bo") for bid in bids]
        fill(page.get_by_role("group", name=name), dict(zip(ROOMS, typed, strict=True)))
    press(page, "Split the rent")
    expect(page.get_by_role("alert")).to_contain_text("add up to €3,030")
    press(page, "Balance")
    expect(page.get_by_role("group", name="Bo").get_by_label("Attic")).to_have_value("1000")
    press(page, "Split the rent")
    expect(page.get_by_role("row", name="Bo Garden room €1,150")).to_be_visible()


def test_a_change_of_language_keeps_the_form_and_copy_needs_no_https(visitor):
    page = visitor("/rent", permissions=["clipboard-read", "clipboard-write"])
    table(page, "Rooms", "和室", "洋室、2")
    table(page, "People", "佐藤", "鈴木", "高橋")
    fill(page, {"whole home": "12万円"})
    press(page, "日本語")
    expect(page.locator("#total")).to_have_value("12万円")
    look(page, "rent-new-ja")
    press(page, "次へ")
    page.locator("#typed button").first.click()
    # On plain HTTP a browser has no navigator.clipboard.
    page.locator(".people .link button").first.wait_for()
    page.evaluate("window.kept = navigator.clipboard; delete Navigator.prototype.clipboard")
    page.locator(".people .link button").first.click()
    expect(page.locator(".people .link button").first).to_have_text("コピー済み")
    page.goto(page.evaluate("window.kept.readText()"))
    fill(page, {"和室": "5万円", "洋室": "６万円"})
    expect(page.locator("output")).to_contain_text("10,000円")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("110,000円")
    look(page, "rent-bid-ja")


def test_heirs_with_unequal_shares_settle_in_cash(visitor):
    organiser = visitor()
    follow(organiser, "Share belongings or chores")
    table(organiser, "Items", "Piano", "Clock", "Painting")
    table(organiser, "People", ("Ann", 2), "Bo")
    organiser.get_by_label("Cash evens things out").check()
    fill(organiser, {"Currency": "£"})
    look(organiser, "belongings-new")
    press(organiser, "Continue")
    press(organiser, "Make the links")
    ann, bo = map(visitor, links(organiser, ["Ann", "Bo"]).values())
    fill(ann, {"Piano": "£1,200", "Clock": 150, "Painting": 450})
    look(ann, "belongings-prices")
    press(ann, "Check my answer")
    look(ann, "belongings-review")
    press(ann, "Send")
    fill(bo, {"Piano": 900, "Clock": 300})
    press(bo, "Check my answer")
    bo.locator("#typed").dispatch_event("submit")  # As while the answer is being worked out.
    expect(bo.locator("output progress")).to_be_visible()
    bo.locator("#typed").evaluate("form => form.submit()")
    expect(bo.locator("h1")).to_have_text("Bo, you get Clock, and receive £350")
    expect(bo.get_by_text("You would not swap")).to_be_visible()
    unfold(bo, "Show the mathematics")
    look(bo, "belongings-result")
    rows = spreadsheet(bo)
    assert [row[1] for row in rows if row[0] == "Ann"] == ["Piano", "Painting", "(cash)"]
    assert sum(row[2] or 0 for row in rows[1:]) == pytest.approx(0)


def test_a_household_spreads_points_over_its_chores(visitor):
    organiser = visitor("/belongings")
    organiser.get_by_role("radio", name="Chores").check()
    table(organiser, "Items", "Dishes", "Bins", "Laundry", "Shopping")
    table(organiser, "People", "Ann", "Bo")
    press(organiser, "Continue")
    press(organiser, "Make the links")
    ann, bo = map(visitor, links(organiser, ["Ann", "Bo"]).values())
    ann.get_by_label("Slider for Dishes").fill("50")
    ann.get_by_label("Slider for Bins").fill("30")
    look(ann, "belongings-points")
    send(ann)
    fill(bo, {"Dishes": 1, "Bins": 1, "Laundry": 4, "Shopping": 4})
    press(bo, "Balance")
    send(bo)
    expect(bo.locator("h1")).to_have_text("Bo, you do Dishes, Bins")
    look(bo, "belongings-chores")


def test_a_class_chooses_from_one_link_though_one_never_answers(visitor):
    teacher = visitor()
    follow(teacher, "Give out choices")
    fill(teacher, {"What is it for?": "Friday clubs"})
    table(teacher, "Names", "Ann", "Bo", "Cy")
    table(teacher, "Options", ("Pottery", 1), ("Drama", 1), ("Chess", 1))
    look(teacher, "choices-new")
    press(teacher, "Continue")
    press(teacher, "Make the links")
    link = teacher.get_by_role("textbox", name="The link for everyone").input_value()
    assert teacher.get_by_role("img", name="QR code").evaluate("x => x.decode().then(() => true)")
    orders = {"Ann": ["Pottery", "Drama", "Chess"], "Bo": ["Drama", "Chess", "Pottery"]}
    pupils = {"Ann": visitor(link), "Bo": visitor(link, java_script_enabled=False)}
    for name, page in pupils.items():
        page.get_by_label("Your name").select_option(label=name)
        for nth, option in zip(("First", "Second", "Third"), orders[name], strict=True):
            choose(page, {f"{nth} choice": f"{option} (1 place)"})
        if name == "Ann":
            look(page, "choices-answer")
        send(page)
    joker = visitor(link)
    joker.get_by_label("Your name").select_option(label="Ann")
    choose(joker, {"First choice": "Chess"})
    press(joker, "Check my answer")
    expect(joker.get_by_role("alert")).to_contain_text("Ann has answered already")

    expect(teacher.get_by_role("status").first).to_contain_text("2 of 3 answered")
    look(teacher, "choices-open")
    press(teacher, "Close and give out the places")
    expect(teacher.get_by_text("2 of 2 got their first choice")).to_be_visible()
    look(teacher, "choices-result")
    assert spreadsheet(teacher, "for yourself")[3] == ("Cy", "Chess", "Did not answer")
    expect(pupils["Ann"].locator("h1")).to_have_text("Ann, you get Pottery")
    look(pupils["Ann"], "choices-pupil")


def test_the_examples_are_one_tap_away(visitor):
    page = visitor()
    for flow, answer in (
        ("Split the rent", "No one would swap"),
        ("Share belongings or chores", "Who gets what"),
        ("Give out choices", "got their first choice"),
    ):
        page.goto("/")
        press(page, f"Try an example: {flow}")
        expect(page.get_by_role("heading", name=answer)).to_be_visible()
    look(page, "example-choices")
