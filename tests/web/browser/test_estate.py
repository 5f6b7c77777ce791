"""A divorce, from the set-up table to the payments, on two phones."""

from playwright.sync_api import expect

from tests.web.browser.phone import fill, links, look, press, spreadsheet, table, unfold


def test_a_couple_settle_a_house_savings_and_a_car(visitor):
    organiser = visitor("/belongings")
    organiser.get_by_label("More columns: Sells for").check()
    table(
        organiser,
        "Items",
        ("House", "", "400k"),
        ("Mortgage", "-250,000", "", "House"),
        ("Savings", "60000"),
        "Car",
        ("Car loan", "-6000", "", "Car"),
    )
    table(organiser, "People", "Alex", "Sam")
    organiser.get_by_label("Cash evens things out").check()
    fill(organiser, {"Currency": "£"})
    look(organiser, "estate-new")
    press(organiser, "Continue")
    expect(organiser.get_by_text("House may be sold for £400,000.")).to_be_visible()
    press(organiser, "Make the links")
    alex, sam = map(visitor, links(organiser, ["Alex", "Sam"]).values())
    expect(alex.locator(".amounts input")).to_have_count(2)
    fill(alex, {"House": 420000, "Budget": "45,000"})
    unfold(alex, "Any that you cannot take")
    alex.get_by_label("Not Car").check()
    look(alex, "estate-answer")
    press(alex, "Check my answer")
    expect(alex.get_by_text("You will not pay more than £45,000.")).to_be_visible()
    press(alex, "Send")
    fill(sam, {"House": 380000, "Car": 18000})
    press(sam, "Check my answer")
    press(sam, "Send")
    expect(sam.locator("h1")).to_have_text("Sam, you get Car, Car loan, and receive £105,000")
    expect(sam.get_by_role("row", name="Alex Sam £45,000")).to_be_visible()
    look(sam, "estate-result")
    assert ("Alex", "(cash)", 45000) in spreadsheet(sam)
