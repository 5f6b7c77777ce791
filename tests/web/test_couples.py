"""A couple in a house with shared rooms and beds to spare."""

import pytest

from tests.web.rounds import START, Round, words_of

HOUSE = {"items": "Big, 2\nLoft, 2\nBox", "people": "A & D\nB\nC\nE"}
SINGLES = [[1200, 1200, 600]] * 2 + [[1000, 1000, 1000]]


def rooms_in(view):
    return [view.terms.item_names[one["items"][0]] for one in view.people]


def divided(client, couple, singles=SINGLES, house=HOUSE, budget=""):
    round_ = Round(client, "rent", **house)
    pages = [round_.answer(k + 1, bids) for k, bids in enumerate(singles)]
    page = round_.answer(0, couple, budget=budget)
    return round_.view(page), words_of(page), words_of(client.get(pages[0].url))


@pytest.mark.parametrize(
    ("bids", "room", "other"),
    [([1700, 1000, 300], "Big", "Loft"), ([1000, 1700, 300], "Loft", "Big")],
)
def test_a_couple_takes_all_of_the_double_that_they_prefer(client, bids, room, other):
    view, theirs, singles = divided(client, bids)
    assert rooms_in(view) == [room, other, other, "Box"]
    assert view.summary["verified"]
    # The bids that count come to 3,900, and nobody envies when all four are 225 ahead.
    assert f"A & D, you get {room} for 1,475.00" in theirs
    assert f"B, you get a bed in {other} for 375.00" in singles


def test_a_spare_room_and_a_budget_never_put_a_couple_in_with_someone(client):
    house = {"items": "Big, 2\nLoft, 2\nBox\nHut", "people": "A & D\nB\nC"}
    singles = [[2000, 2000, 1000, 900]] * 2
    view, _, _ = divided(client, [2400, 2000, 1000, 900], singles, house, budget="1000")
    rooms = rooms_in(view)
    assert rooms.count(rooms[0]) == 1
    assert float(view.people[0]["pays"]) <= 1000
    view, _, _ = divided(client, [2400, 2000, 1000, 900], singles, house, budget="1")
    assert view.status == "impossible"


def test_a_couple_is_refused_only_if_the_others_would_lack_beds(client):
    house = START["rent"] | HOUSE | {"items": "Big, 2\nLoft, 2"}
    assert "leaves too few beds" in words_of(client.post("/rent", data=house))


def test_with_a_room_for_every_party_each_pays_for_a_whole_one(client):
    round_ = Round(client, "rent", items="Attic, 2\nGarden\nBox", people="Ann & Bo\nCy\nDi")
    round_.answer(0, [1300, 1100, 600])
    round_.answer(1, [1400, 900, 700])
    view = round_.view(round_.answer(2, [1300, 900, 800], budget="900"))
    assert rooms_in(view) == ["Garden", "Attic", "Box"]
    assert [one["pays"] for one in view.people] == ["1000.00", "1300.00", "700.00"]
    assert view.summary["verified"]
