"""An estate on the belongings pages: what is refused, what is private, and what can change."""

import pytest

from tests.web.rounds import Round, numbered, words_of

ITEMS = "House\t\t400000\nMortgage\t-250000\t\tHouse\nSavings\t60000\nCar\nLoan\t-6000\t\tcar"
ALEX, SAM = [420000, "", "", 14000, ""], [380000, "", "", 18000, ""]


def divorce(client, budget, **changes):
    setup = {"items": ITEMS, "people": "Alex\nSam", "cash": "on", "currency": "£"} | changes
    round_ = Round(client, "belongings", **setup)
    return round_, round_.answer(0, ALEX, budget=budget), round_.answer(1, SAM)


def test_a_budget_is_as_private_as_the_prices(client):
    round_, alex, sam = divorce(client, "15123")
    assert "To be sold or paid off: House, Mortgage" in words_of(sam)
    assert "The estate Alex £111,000 The estate Sam £99,000" in words_of(sam)
    for page in (sam, client.get(round_.path), client.get(f"/api/divisions/{round_.token}")):
        assert not any(x in page.text for x in ("15123", "15,123", "420000", "420,000"))
    assert round_.view(alex).people[0]["answer"]["budget"] == "15123"
    assert round_.view(sam).summary["verified"]


def test_budgets_that_cannot_cover_a_debt_are_not_given_away(client):
    round_ = Round(client, "belongings", items="Debt\t-9000", people="Alex\nSam", cash="on")
    round_.answer(0, [""], budget="1234")
    page = round_.answer(1, [""], budget="1000")
    for seen in (page, client.get(round_.path)):
        assert "No division keeps to the budgets" in words_of(seen)
        assert not any(x in seen.text for x in ("1234", "2234", "2,234"))


def test_answers_survive_a_new_price_and_a_draft_hides_the_payments(client):
    round_, *_ = divorce(client, "45000")
    items = round_.state()["terms"]["items"]
    assert [person["pays"] for person in round_.state()["people"]] == ["45000", "-105000"]
    items[0]["price"] = "500000"
    draft = round_.revise(items=items)
    assert [(x["items"], x["pays"]) for x in draft["people"]] == [([], None), ([3, 4], None)]
    assert "161,000" not in client.get(round_.path).text


def test_bequests_earlier_gifts_limits_and_what_someone_cannot_take(client):
    round_ = Round(
        client,
        "belongings",
        items="Ring\t\t\t\tbo\nCat\nRug\nVase\nSavings\t100",
        people="Ann\t1\t40\t1\nBo\t1",
        extra_bequests="on",
    )
    round_.answer(0, ["", 90, 30, 20, ""], **numbered("cannot", ["", "on"]))
    round_.answer(1, ["", 10, 10, 10, ""])
    lots = [(person["items"], person["pays"]) for person in round_.state()["people"]]
    assert lots == [([2], "-25"), ([0, 1, 3], "-75")]


@pytest.mark.parametrize(
    ("changes", "cell", "said"),
    [
        ({"items": "Ring\t\t\t\tAnne"}, "items.0.to", "no “Anne” here"),
        ({"items": "Car\nLoan\t-5\t\tCart"}, "items.1.with", "no “Cart” here"),
        ({"items": "Car\t\t900\nKeys\t\t\tCar"}, "items.1.price", "both a price"),
        ({"items": "Cash\t5\nTax\t-1\t\tCash"}, "items.1.with", "is money"),
        ({"items": "Cash\t150", "unit": "100"}, "items.0.amount", "steps of 100"),
        ({"items": "Bins\t5", "chores": "on"}, "items.0.amount", "Chores have no"),
    ],
)
def test_a_slip_in_the_set_up_is_shown_at_its_cell(client, changes, cell, said):
    page = client.post("/belongings", data={"people": "Ann\nBo"} | changes)
    assert said in words_of(page)
    assert f'name="{cell}" aria-invalid' in page.text


def test_the_api_takes_an_estate_and_its_terms(client):
    values = {
        "Car": {"A": 9, "B": "x", "price": 4},
        "Savings": {"A": 2, "divisible": "yes"},
        "budget": {"A": 3},
    }
    terms = {"cash": True, "per_person": "0-1", "carry": {"A": 1, "B": 0}}
    answer = client.post("/api/share", json={"values": values, **terms}).json()
    assert (answer["running"], answer["verification"]["complete"]) == ({"A": 7, "B": 5}, True)
    answer = client.post("/api/share", json={"values": [[1, 1]], "per_person": 1}).json()
    assert (answer["status"], answer["verification"]["complete"]) == ("impossible", True)
